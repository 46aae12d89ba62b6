"""Biological age by Klemera and Doubal, Mechanisms of Ageing and Development 127, 2006."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from epivane.arrays import Floats, Ints, ratio
from epivane.errors import InputError
from epivane.estimate import SCORE_95
from epivane.surveillance.reading.listing import Listing, Names
from epivane.tables.table import folded, quoted
from epivane.wording import counted
from epivane.workers.indices.columns import numeric_columns, read_people

_LEAST_REFERENCE = 20
_AGE = ("age", "age_years", "chronological_age", "возраст", "вік")


@dataclass(frozen=True)
class AgeModel:
    """Each marker is a line in biological age, with scatter."""

    intercepts: Floats
    slopes: Floats
    sds: Floats
    variance: float = np.inf
    """Of biological about calendar age: the paper's s²BA."""

    def from_markers(self, markers: Floats) -> tuple[Floats, Floats]:
        """The paper's BA_E, by the markers that each row has, and 1 over its variance."""
        precision = ~np.isnan(markers) @ (self.slopes / self.sds) ** 2
        total = np.nan_to_num(markers - self.intercepts) @ (self.slopes / self.sds**2)
        return ratio(total, precision), precision

    def with_age(self, markers: Floats, ages: Floats) -> tuple[Floats, Floats]:
        """The paper's BA_EC, and its standard error."""
        alone, precision = self.from_markers(markers)
        trust = precision * self.variance / (1 + precision * self.variance)
        return ages + trust * (alone - ages), np.sqrt(self.variance * (1 - trust))


def fit_ages(markers: Floats, ages: Floats, names: Sequence[str], place: str) -> AgeModel:
    lines = []
    for name, own in zip(names, markers.T, strict=True):
        known = ~np.isnan(own + ages)
        if known.sum() < _LEAST_REFERENCE or not np.ptp(ages[known]):
            raise InputError(
                f"{place} has {quoted(name)} for {counted(int(known.sum()), 'person', 'people')}; "
                f"give at least {_LEAST_REFERENCE} of different ages, or choose with --marker."
            )
        slope, intercept = np.polyfit(ages[known], own[known], 1)
        sd = (own - intercept - slope * ages)[known].std(ddof=2)
        if sd <= 1e-9 * np.abs(own[known]).max() or abs(slope) > sd:
            raise InputError(
                f"{place}: {quoted(name)} is constant or only restates age; choose with --marker."
            )
        lines.append((intercept, slope, sd))
    intercepts, slopes, sds = np.array(lines).T
    alone, precision = AgeModel(intercepts, slopes, sds).from_markers(markers)
    excess = (alone - ages) ** 2 - ratio(np.ones(len(ages)), precision)
    return AgeModel(intercepts, slopes, sds, max(float(np.nanmean(excess)), 0))


def read_ages(
    people: Listing, reference: Listing, chosen: Sequence[str], by: str | None
) -> dict[str, pl.DataFrame]:
    """The rows of ages.csv and markers.csv. `reference` may be `people`'s own table."""
    names, _ = read_people(people), read_people(reference)
    ages = people.numbers(people.require(*_AGE), 0, 130, required=True)
    known_ages = reference.numbers(reference.require(*_AGE), 0, 130)
    groups, theirs, own = _groups(people, reference, by)
    reference.find("sex", "gender")
    columns = [reference.table.require(name, "--marker") for name in dict.fromkeys(chosen)]
    columns = columns or numeric_columns(reference)
    known = np.column_stack([reference.numbers(reference.require(name)) for name in columns])
    markers = np.column_stack([people.numbers(people.require(name)) for name in columns])
    people.note_unused()
    figures, lines = np.full((3, len(ages)), np.nan), list[tuple[object, ...]]()
    for number in np.unique(own):
        group, rows, theirs_too = groups[number], own == number, theirs == number
        place = reference.table.name + (f", group {quoted(group)}," if group else "")
        model = fit_ages(known[theirs_too], known_ages[theirs_too], columns, place)
        figures[:, rows] = (
            *model.with_age(markers[rows], ages[rows]),
            model.from_markers(markers[rows])[0],
        )
        weights = (model.slopes / model.sds) ** 2
        parts = columns, model.intercepts, model.slopes, model.sds, weights / weights.sum()
        lines += [(group, *line, model.variance**0.5) for line in zip(*parts, strict=True)]
        span = np.nanmin(known_ages[theirs_too]), np.nanmax(known_ages[theirs_too])
        if outside := int(((ages[rows] < span[0]) | (ages[rows] > span[1])).sum()):
            who = counted(outside, "person", "people")
            seen = f"{place} spans {span[0]:g} to {span[1]:g} years, which leaves out {who}."
            people.notes.assumed(seen, "Its lines are extended to them.")
        if not model.variance:
            seen = f"The markers in {place} share nothing but calendar age."
            people.notes.assumed(seen, "Biological age is then calendar age; add markers.")
    both, error, alone = figures
    rows_out = {
        "person": names,
        "group": pl.Series(groups, dtype=pl.String).gather(own),
        "age": ages,
        "biological_age": both,
        "biological_age_lower": both - SCORE_95 * error,
        "biological_age_upper": both + SCORE_95 * error,
        "years_older": both - ages,
        "age_by_markers_alone": alone,
        "markers": (~np.isnan(markers)).sum(axis=1),
    }
    header = ["group", "marker", "intercept", "slope", "sd", "weight", "sd_of_years_older"]
    return {
        "ages.csv": pl.DataFrame(rows_out),
        "markers.csv": pl.DataFrame(lines, header, orient="row"),
    }


def _groups(
    people: Listing, reference: Listing, by: str | None
) -> tuple[list[str | None], Ints, Ints]:
    """Their names, and the group of each row of the reference and of the people."""
    if by is None:
        return [None], np.zeros(len(reference), int), np.zeros(len(people), int)
    column = reference.require(by)
    labels = {folded(label): label for label in reference.table.labels(column)[0] if label}
    names = Names(list(labels.values()), f"a group in {reference.table.name}")
    theirs = np.array(
        [list(labels).index(folded(own)) if own else -1 for own in reference.texts(column)]
    )
    return list(names.names), theirs, people.positions(people.require(by), names)
