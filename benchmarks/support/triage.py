"""A stronger peer for dispatch: real services also fetch the sickest first."""

import numpy as np

from epivane.dispatch.city import City
from epivane.dispatch.payoffs import Coalitions
from epivane.dispatch.rivals import nearest


def nearest_by_sickness(city: City) -> Coalitions:
    return nearest(city, np.argsort(-city.patients.score, kind="stable"))
