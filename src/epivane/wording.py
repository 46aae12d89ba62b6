"""Small helpers for the sentences that users read."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """'1 region', '1,200 regions'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def opening(clause: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return clause[:1].upper() + clause[1:]


def listed(items: Sequence[str], most: int = 5, conjunction: str = "and") -> str:
    """'a, b and c', or 'a, b and 7 more' when there are over `most`."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


def choices(typed: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the names."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(typed.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    if not by_folded:
        return "There are none to choose from."
    return f"Choose from {listed([repr(name) for name in by_folded.values()], 12, 'or')}."
