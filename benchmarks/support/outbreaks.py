"""Outbreaks with a known source, from a model that shares no code with the one that is fitted.

People pass through a latent period, places differ in transmission and reporting, reports are late
and noisy, the analyst's flows are wrong by a random factor, and her counts begin weeks late.
"""

from dataclasses import dataclass

import numpy as np

_KM_PER_DEGREE = 111.0
_LONGEST_DAYS = 300


@dataclass(frozen=True)
class Setting:
    nodes: tuple[int, int] = (30, 100)
    travelling: tuple[float, float] = (0.001, 0.02)
    """The range of the share of all people who travel on a day."""
    transmission_spread: float = 0.1
    reporting_ratio: float = 10.0
    """Between the best and the worst place, before the source's own shortfall."""
    quiet_sources: float = 0.5
    """The share of sources that report a further ten times less."""
    late_sources: float = 0.0
    """The share of sources that report nothing until five other places have."""
    flow_error: float = 0.3
    missed: tuple[float, float] = (0.02, 0.15)
    """Counts begin when this share of places has had a report, and no sooner than day 14."""
    reached: tuple[float, float] = (0.25, 0.6)
    """They last 14 days or more, and end `days_after` this share of places has had one."""
    days_after: int = 0


@dataclass(frozen=True)
class World:
    population: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    flows: np.ndarray


@dataclass(frozen=True)
class Outbreak:
    world: World
    """With the flows that the analyst has."""
    source: int
    first_day: int
    """Of the counts. The outbreak began on day 0."""
    counts: np.ndarray
    """New reports, places x days."""
    arrivals: np.ndarray
    """The day of each place's first report, even before the counts begin; NaN for none."""
    growth_rate: float
    travelling: float
    reporting: np.ndarray


def random_world(rng: np.random.Generator, size: int) -> World:
    """Clustered towns, each linked to its strongest partners by a noisy gravity law."""
    centres = rng.uniform(0, 1500, (max(size // 10, 1), 2))
    km = centres[rng.integers(len(centres), size=size)] + rng.normal(0, 150, (size, 2))
    population = np.round(rng.lognormal(np.log(300_000), 1.0, size))
    apart = np.linalg.norm(km[:, None] - km, axis=2) + 20
    noise = np.triu(rng.normal(0, 0.7, (size, size)))
    mass = population ** rng.uniform(0.7, 1.0)
    flows = np.outer(mass, mass) / apart ** rng.uniform(1, 2.5) * np.exp(noise + noise.T)
    np.fill_diagonal(flows, 0)
    partners = min(rng.integers(5, 25), size - 1)
    kept = flows >= np.sort(flows, axis=1)[:, [-partners]]
    lat, lon = km.T / _KM_PER_DEGREE
    return World(population, lat, lon, flows * (kept | kept.T))


def outbreak(seed: int, setting: Setting, world: World | None = None) -> Outbreak:
    """Outbreaks that die out or stay in a few places are drawn again."""
    rng = np.random.default_rng(seed)
    while True:
        chosen = world or random_world(rng, int(rng.integers(*setting.nodes, endpoint=True)))
        if (found := _attempt(rng, setting, chosen)) is not None:
            return found


def _attempt(rng: np.random.Generator, setting: Setting, world: World) -> Outbreak | None:
    people, size = world.population, len(world.population)
    source = int(rng.choice(np.flatnonzero(world.flows.sum(axis=1))))
    travelling = np.exp(rng.uniform(*np.log(setting.travelling)))
    moves = world.flows * (travelling * people.sum() / world.flows.sum()) / people[:, None]
    moves /= np.maximum(moves.sum(axis=1, keepdims=True) / 0.2, 1)
    latent_days, ill_days, usual_r0 = rng.uniform(2, 5), rng.uniform(3, 6), rng.uniform(1.8, 3)
    r0 = usual_r0 * rng.lognormal(0, setting.transmission_spread, size)
    reporting = rng.uniform(0.2, 0.8) / setting.reporting_ratio ** rng.uniform(size=size)
    reporting[source] /= 10 if rng.uniform() < setting.quiet_sources else 1
    is_late, delay_days = rng.uniform() < setting.late_sources, rng.uniform(2, 7, size)
    missed, wanted = rng.uniform(*setting.missed) * size, rng.uniform(*setting.reached) * size

    latent, ill, unreported = np.zeros((3, size), dtype=np.int64)
    susceptible, ill[source] = people.astype(np.int64), 1
    reports, totals, first_day, days_left = [], np.zeros(size), 14, setting.days_after
    for day in range(_LONGEST_DAYS):
        if not (latent.any() or ill.any()):
            return None
        force = r0 / ill_days * ill * rng.gamma(20, 1 / 20, size) / people
        infected = rng.binomial(susceptible, -np.expm1(-force))
        onsets, cured = rng.binomial(latent, 1 / latent_days), rng.binomial(ill, 1 / ill_days)
        susceptible -= infected
        latent = _travelled(rng, latent + infected - onsets, moves)
        ill = _travelled(rng, ill + onsets - cured, moves)
        unreported += rng.binomial(onsets, reporting)
        reported = rng.binomial(unreported, 1 / delay_days)
        unreported -= reported
        if is_late and np.count_nonzero(totals) < 5:
            reported[source] = 0
        reports.append(reported)
        totals += reported
        if np.count_nonzero(totals) < missed:
            first_day = max(first_day, day + 2)
        if np.count_nonzero(totals) >= wanted and day >= first_day + 14:
            days_left -= 1
        if days_left < 0:
            break
    else:
        return None
    counts = np.array(reports).T
    seen = world.flows * rng.lognormal(0, setting.flow_error, (size, size)) * rng.lognormal(0, 3)
    step = [[1 - 1 / latent_days, usual_r0 / ill_days], [1 / latent_days, 1 - 1 / ill_days]]
    return Outbreak(
        World(people, world.lat, world.lon, seen),
        source,
        first_day,
        counts[:, first_day:],
        np.where(counts.any(axis=1), (counts > 0).argmax(axis=1), np.nan),
        float(np.log(np.linalg.eigvals(step).real.max())),
        float(travelling),
        reporting,
    )


def _travelled(rng: np.random.Generator, people: np.ndarray, moves: np.ndarray) -> np.ndarray:
    leaving = moves.sum(axis=1)
    travellers = rng.binomial(people, leaving)
    origins = np.flatnonzero(travellers)
    arriving = rng.multinomial(travellers[origins], moves[origins] / leaving[origins, None])
    return people - travellers + arriving.sum(axis=0)
