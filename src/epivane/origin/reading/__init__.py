"""Tables of nodes, flows and observations to a Network and its Observations."""

from epivane.origin.reading.nodes import node_names, read_network, require_population
from epivane.origin.reading.reports import read_observations

__all__ = ["node_names", "read_network", "read_observations", "require_population"]
