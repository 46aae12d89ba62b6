"""A stochastic renewal epidemic in regions, with immunity that builds and wanes."""

import numpy as np

from epivane.arrays import Floats

# The infectious period as this many stages, which makes the generation interval bell-shaped.
_STAGES = 2


def infections(
    reproduction: Floats,
    population: Floats,
    imports: Floats,
    generation_days: Floats | float,
    immunity_days: Floats | float,
    random: np.random.Generator,
) -> Floats:
    """Daily infections as regions x days. `reproduction` is R with nobody immune."""
    regions, days = reproduction.shape
    imports = np.broadcast_to(imports, reproduction.shape)
    # Each stage lasts a geometric time; together with the day of infection they add up to the mean.
    leaving = _STAGES / (generation_days + _STAGES - 1)
    stages, immune = np.zeros((_STAGES, regions)), np.zeros(regions)
    new = np.zeros((days, regions))
    for day in range(days):
        moving = np.zeros(regions)
        for stage in stages:
            stage += moving
            moving = stage * leaving
            stage -= moving
        force = (reproduction[:, day] * moving + imports[:, day]) / population
        new[day] = random.poisson((population - immune).clip(0) * -np.expm1(-force))
        stages[0] += new[day]
        immune += new[day] - immune / immunity_days
    return new.T
