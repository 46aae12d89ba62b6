"""Coordinates and populations of countries and US states, offline."""

from epivane.surveillance.gazetteer.matching import with_known_places

__all__ = ["with_known_places"]
