"""Tables of patients, hospitals, CT centres, crews and travel times to a City."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from epivane.arrays import Floats, Ints, Mask, repeated
from epivane.dispatch.city import (
    AGREES,
    NONE,
    City,
    Drives,
    Patients,
    Players,
    Sites,
    drives_between,
)
from epivane.dispatch.policy import Policy
from epivane.dispatch.states import ADULT_AGE, Need, assess
from epivane.errors import InputError
from epivane.surveillance.reading.listing import Listing, Names
from epivane.tables import Table
from epivane.tables.table import quoted
from epivane.wording import counted, listed

MOST_PLAYERS = {"patients": 5_000, "crews": 5_000, "hospitals": 1_000, "ct_centres": 500}
# Other names for each sign's column, and what a living patient can have.
_SIGNS = {
    "pulse": (("heart_rate", "hr", "пульс"), 15, 300),
    "breathing_rate": (("respiratory_rate", "resp_rate", "rr", "чдд"), 2, 90),
    "spo2": (("oxygen_saturation", "saturation", "sats", "сатурация"), 30, 100),
    "systolic_bp": (("sbp", "systolic", "systolic_blood_pressure"), 30, 320),
    "temperature": (("temp", "temperature_c", "температура"), 24, 45),
}
_HINTS = {"temperature": " °C", "spo2": " percent"}
_ALERT = ("", "a", "alert", "0")
_OLDEST = 120
_LONGEST_DRIVE_MINUTES, _DAY_MINUTES, _PLENTY = 240, 1_440, 1_000_000


def read_city(tables: Mapping[str, Table], policy: Policy, simulated: bool = False) -> City:
    """`tables` has "hospitals", and any of "patients", "ct_centres", "crews" and "travel_times"."""
    lists = {kind: Listing(table) for kind, table in tables.items()}
    for kind, most in MOST_PLAYERS.items():
        if kind in lists and len(lists[kind]) > most:
            raise InputError(
                f"{tables[kind].name} has over {most:,} rows; plan one district at a time."
            )
    hospitals, centres = (
        _hospitals(lists["hospitals"], policy),
        _centres(lists.get("ct_centres"), policy),
    )
    crews = Players(*_players(lists["crews"], "crew", "available")) if "crews" in lists else None
    patients = _patients(lists["patients"], policy) if "patients" in lists else _nobody()
    if crews is not None and "patients" in lists:
        patients = replace(
            patients, crew=_crews_with(lists["patients"], patients, lists["crews"], crews)
        )
    drives = drives_between(patients, crews, hospitals, centres, policy.times)
    if "travel_times" in lists:
        _lay_over(drives, lists["travel_times"], patients, crews, hospitals, centres)
    if (far := drives.patient_to_hospital.min(axis=1) > _LONGEST_DRIVE_MINUTES).any():
        lists["patients"].notes.assumed(
            f"No hospital is within four hours of {_named(patients, far)}.",
            "The coordinates are used as given; check that lat and lon are not swapped.",
        )
    for own in lists.values():
        own.note_unused()
    findings = tuple(finding for own in lists.values() for finding in own.notes.findings)
    sources = tuple(replace(own.source(), simulated=simulated) for own in lists.values())
    return City(patients, crews, hospitals, centres, drives, policy, sources, findings)


def _players(listing: Listing, kind: str, *agreeing: str) -> tuple[NDArray[np.str_], Floats, Mask]:
    key = listing.require(kind, f"{kind}_id", f"{kind}_name", f"ct_{kind}", "center", "name", "id")
    names = np.array(listing.distinct_names(key))
    lat = listing.numbers(listing.require("lat", "latitude"), -90, 90, required=True)
    lon = listing.numbers(
        listing.require("lon", "longitude", "long", "lng"), -180, 360, required=True
    )
    agrees = _or(listing.chances(listing.find(*agreeing)), 1) > AGREES
    agrees &= ~listing.flags(
        listing.find("refuses", "refused") if kind == "patient" else listing.find("closed")
    )
    return names, np.c_[lat, lon], agrees


def _or(values: Floats, default: Floats | float) -> Floats:
    return np.where(np.isnan(values), default, values)


def _count(listing: Listing, column: str | None, lowest: int, default: int | None) -> Ints:
    values = listing.numbers(column, lowest, counts=True, required=default is None)
    if column is not None:
        listing.refuse(values % 1 > 0, column, "is not a whole number; correct it")
    return np.minimum(_or(values, default or 0), _PLENTY).astype(int)


def _hospitals(listing: Listing, policy: Policy) -> Sites:
    names, points, agrees = _players(listing, "hospital", "accepting", "open")
    return Sites(
        names,
        points,
        agrees,
        room=_count(
            listing,
            listing.require("free_beds", "beds_free", "available_beds", "beds_available"),
            0,
            None,
        ),
        queue=_or(listing.numbers(listing.find("queue_minutes"), 0, _DAY_MINUTES), 0),
        service=_or(
            listing.numbers(listing.find("admission_minutes"), 1, _DAY_MINUTES),
            policy.times.admission_minutes,
        ),
        servers=_count(listing, listing.find("desks"), 1, 1),
        cost=_or(
            listing.numbers(listing.find("treatment_cost"), 0, counts=True), policy.costs.treatment
        ),
        has_ct=listing.flags(listing.require("has_ct", "ct", "has_scanner"), required=True),
    )


def _centres(listing: Listing | None, policy: Policy) -> Sites:
    if listing is None:
        none, zeros = np.zeros(0, dtype=int), np.zeros(0)
        return Sites(none, np.zeros((0, 2)), zeros > 0, none, zeros, zeros, none, zeros, zeros > 0)
    names, points, agrees = _players(listing, "centre", "accepting", "open")
    return Sites(
        names,
        points,
        agrees,
        room=_count(listing, listing.find("free_scans", "capacity", "slots"), 0, _PLENTY),
        queue=_or(listing.numbers(listing.find("queue_minutes"), 0, _DAY_MINUTES), 0),
        service=_or(
            listing.numbers(listing.find("scan_minutes"), 1, _DAY_MINUTES),
            policy.times.scan_minutes,
        ),
        servers=_count(listing, listing.find("scanners"), 1, 1),
        cost=_or(listing.numbers(listing.find("scan_cost"), 0, counts=True), policy.costs.scan),
        has_ct=np.ones(len(names), dtype=bool),
    )


def _nobody() -> Patients:
    none, zeros = np.zeros(0, dtype=int), np.zeros(0)
    return Patients(
        none, np.zeros((0, 2)), zeros > 0, zeros, none, zeros, zeros, zeros > 0, zeros, none, none
    )


def _patients(listing: Listing, policy: Policy) -> Patients:
    names, points, agrees = _players(listing, "patient", "consent", "agrees")
    age = listing.numbers(listing.require("age", "возраст"), 0, _OLDEST)
    signs = {name: _sign(listing, name) for name in _SIGNS}
    on_oxygen, has_scan = (listing.flags(listing.find(name)) for name in ("on_oxygen", "has_scan"))
    confused = listing.flags(listing.find("confused"))
    if column := listing.find("consciousness", "avpu", "acvpu"):
        confused |= np.array([text.casefold() not in _ALERT for text in listing.texts(column)])
    score, need = assess(signs, age, on_oxygen, confused, policy.triage)
    need[has_scan & (need == Need.SCAN)] = Need.BED
    usual = np.where(
        listing.flags(listing.find("panic")), policy.states.panicking_patient, policy.states.patient
    )
    mental = listing.numbers(listing.find("mental_state"), 0, 1)
    patients = Patients(
        names,
        points,
        agrees,
        score,
        need,
        age,
        mental=_or(mental, usual),
        has_scan=has_scan,
        waited=_or(listing.numbers(listing.find("waited_minutes"), 0), 0),
        crew=np.full(len(names), NONE),
        unmeasured=np.isnan(list(signs.values())).sum(axis=0),
    )
    missing = (
        f"Each counts as {policy.triage.missing_sign_points:g} points, and no such patient "
        "stays home."
    )
    for chosen, seen, done in (
        (patients.unmeasured > 0, "A vital sign is missing for {}.", missing),
        (np.isnan(age), "The age is missing for {}.", "It counts as 1 point."),
        (
            age < ADULT_AGE,
            "NEWS2 is for adults, not for {}.",
            "A child is sent to a hospital, whatever the points.",
        ),
    ):
        if chosen.any():
            listing.notes.assumed(seen.format(_named(patients, chosen)), done)
    return patients


def _sign(listing: Listing, name: str) -> Floats:
    others, lowest, highest = _SIGNS[name]
    column = listing.require(name, *others)
    if name == "spo2" and (frame := listing.table.frame)[column].dtype == pl.String:
        bare = frame[column].str.strip_chars_end("% ")
        listing.table = replace(listing.table, frame=frame.with_columns(bare))
    hint = f"{_HINTS.get(name, '')}, or leave it empty if it was not measured"
    return listing.numbers(column, lowest, highest, hint=hint)


def _crews_with(
    of_patients: Listing, patients: Patients, of_crews: Listing, crews: Players
) -> Ints:
    """Either table may say who is already with whom. One whose patient stays home is free."""
    crew, twice = np.full(len(patients), NONE), "is already with another; name each once"
    if column := of_patients.find("crew"):
        crew = of_patients.positions(column, _names(crews, of_crews), required=False)
        of_patients.refuse(_repeats(crew), column, twice)
    if column := of_crews.find("patient", "with_patient"):
        patient = of_crews.positions(column, _names(patients, of_patients), required=False)
        rows, is_named = np.arange(len(crews)), patient != NONE
        differs = (
            is_named & (crew[patient] != rows) & ((crew[patient] != NONE) | np.isin(rows, crew))
        )
        of_crews.refuse(_repeats(patient) | differs, column, twice)
        crew[patient[is_named]] = rows[is_named]
    return np.where(patients.want_a_place, crew, NONE)


def _repeats(positions: Ints) -> Mask:
    return repeated(positions) & np.not_equal(positions, NONE)


def _names(players: Players, listing: Listing) -> Names:
    return Names(players.names.tolist(), f"in {listing.table.name}")


def _named(players: Players, chosen: Mask) -> str:
    return listed(list(map(quoted, players.names[chosen])))


def _lay_over(
    drives: Drives,
    listing: Listing,
    patients: Players,
    crews: Players | None,
    hospitals: Players,
    centres: Players,
) -> None:
    """Put the user's minutes in place of those from coordinates. A time holds both ways."""
    groups: list[list[str]] = [
        [] if own is None else own.names.tolist() for own in (crews, patients, centres, hospitals)
    ]
    every = [name for group in groups for name in group]
    if len(set(every)) < len(every):
        raise InputError(
            f"{listing.table.name} cannot be matched, as patients, crews, centres and hospitals "
            "share names; give each kind its own, such as P1 and H1."
        )
    names = Names(every, "a patient, crew, centre or hospital")
    starts, ends, minutes = listing.links(names, ("minutes", "travel_minutes", "time"))
    kind = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    row = np.concatenate([np.arange(len(group)) for group in groups])
    legs = {(0, 1): drives.crew_to_patient, (1, 2): drives.patient_to_centre}
    legs |= {(1, 3): drives.patient_to_hospital, (2, 3): drives.centre_to_hospital}
    guessed = 0
    for (first, second), matrix in legs.items():
        is_given = np.zeros(matrix.shape, dtype=bool)
        for a, b in ((ends, starts), (starts, ends)):
            own = (kind[a] == first) & (kind[b] == second) & ~np.isnan(minutes)
            matrix[row[a[own]], row[b[own]]], is_given[row[a[own]], row[b[own]]] = (
                minutes[own],
                True,
            )
        guessed += int((~is_given).sum())
    if guessed:
        seen = f"{listing.table.name} has no time for {counted(guessed, 'drive')}."
        listing.notes.assumed(seen, "Such times are taken from the coordinates and the speed.")
