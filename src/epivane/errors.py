"""The one error that users are meant to see."""

from numbers import Real


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place, the cause and the remedy."""


def check_range(flag: str, value: float | None, lowest: float, highest: float = 1e18) -> None:
    """None passes, as an option that was not given."""
    if value is not None and not isinstance(value, Real):
        raise InputError(f"{flag} takes one number, not {value!r}.")
    if value is not None and not lowest <= value <= highest:
        allowed = f"{lowest:g} or more" if highest >= 1e18 else f"{lowest:g} to {highest:,.10g}"
        hint = ", such as 0.25 for 25%" if highest <= 1 else ""
        raise InputError(f"{flag} {value:g} is out of range; give {allowed}{hint}.")
