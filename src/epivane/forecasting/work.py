"""What every task of one forecast needs."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from epivane.arrays import Ints
from epivane.errors import InputError
from epivane.forecasting.predict import STALEST_DAYS
from epivane.forecasting.request import (
    Request,
    Schedule,
    chosen_locations,
    precedent_rows,
    schedule_for,
)
from epivane.models.catalogue import PROPHET
from epivane.models.history import History
from epivane.models.prophet.settings import Settings
from epivane.surveillance.calendar import to_date
from epivane.surveillance.panel import Panel


@dataclass(frozen=True, eq=False)
class Work:
    whole: Panel
    panel: Panel
    """`whole` as it was known on `as_of`."""
    as_of: date
    shown: tuple[str, ...]
    """The locations asked for, which may include some that `panel` does not have yet."""
    request: Request
    history: History
    schedule: Schedule
    given: list[Settings | None]
    """Prophet's saved settings for each of the panel's regions."""

    @classmethod
    def of(cls, whole: Panel, request: Request) -> Self:
        as_of = request.as_of or whole.default_as_of
        shown = chosen_locations(whole, request.regions)
        panel = whole.known_on(as_of)
        if (as_of - to_date(panel.dates[-1])).days > STALEST_DAYS:
            raise InputError(
                f"{panel.label} ends on {panel.dates[-1]}, too long before {as_of} to forecast "
                "from; give an earlier --as-of, or leave it out."
            )
        schedule = schedule_for(panel, request, as_of)
        given: list[Settings | None] = [None] * len(panel.locations)
        if request.settings and request.model == PROPHET:
            given = request.settings.for_locations(panel.locations, panel.period, as_of)
        request = replace(request, as_of=as_of)
        return cls(whole, panel, as_of, shown, request, History.of(panel), schedule, given)

    @property
    def precedents(self) -> tuple[int, ...]:
        return precedent_rows(self.whole, self.panel, self.request)

    @cached_property
    def shown_rows(self) -> Ints:
        shown = set(self.shown)
        return np.flatnonzero([location in shown for location in self.panel.locations])
