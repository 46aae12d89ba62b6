"""What was noticed in the data, and what was done about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import Enum


class Kind(Enum):
    """A kind of finding. The lower-case name is its code in run.json; the value is its title."""

    NOT_REPORTING = "Probably not reporting"
    LATE = "Data end early"
    BACKLOG = "Backlog reported at once"
    BLIP = "One wrong total"
    REVISED_DOWN = "Counts revised down"
    DIP = "Holiday dip"
    INCOMPLETE = "Latest counts are incomplete"
    BATCHED = "Several periods reported together"
    GAP = "Missing counts"
    OPENING_TOTAL = "Series starts mid-epidemic"
    TOTAL_REGION = "Total of the other regions"
    REPEATED_ROW = "Repeated rows"
    LEFT_OUT = "Left out"
    ASSUMED = "Assumed"

    @property
    def code(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Finding:
    """One kind of trouble in one region, or in the whole file when `location` is None."""

    kind: Kind
    seen: str
    """A sentence that says what is in the data. It does not repeat the location."""
    done: str
    """A sentence that says what was done about it."""
    location: str | None = None
    last_date: date | None = None
    """The latest date concerned; recent trouble matters most to a forecast."""

    def __str__(self) -> str:
        where = "" if self.location is None else f"{self.location}: "
        return f"{where}{self.seen} {self.done}"


def concerning(findings: Iterable[Finding], locations: Iterable[str]) -> tuple[Finding, ...]:
    """Those about these regions, or about the whole file."""
    wanted = {None, *locations}
    return tuple(finding for finding in findings if finding.location in wanted)
