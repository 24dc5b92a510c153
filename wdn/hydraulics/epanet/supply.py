"""What both kinds of EPANET solve need on top of EPANET: cut-off nodes, and service pressures."""

import numpy as np

from wdn.hydraulics.connectivity import unsupplied
from wdn.model.arrays import Bools, Floats
from wdn.model.network import Network
from wdn.model.solution import PressureDriven

MOST_REMEMBERED = 256
LEAST_REQUIRED_PRESSURE = 0.1001
"""EPANET refuses 0.1 m or less."""
MOST_DEMAND_ROUNDS = 200
DEMAND_TOLERANCE = 1e-5


class SupplyReach:
    """Remembers the answers of `unsupplied`, as most designs and steps repeat the question."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._known: dict[bytes, Bools] = {}

    def cut_off(self, forward: Bools, backward: Bools, demand: Floats) -> Bools:
        # Demands matter only where some of them are inflows.
        key = forward.tobytes() + backward.tobytes() + (demand.tobytes() * bool(demand.min() < 0))
        if key not in self._known:
            if len(self._known) >= MOST_REMEMBERED:
                self._known.clear()
            passable = forward[None], backward[None]
            self._known[key] = unsupplied(self._network, passable, demand[None])[0]
        return self._known[key].copy()


class Service:
    """EPANET has one required pressure for all nodes, so it is given the highest.

    A node that needs less asks for more, by just enough to get what its own curve gives at its
    pressure; that is repeated until the pressures settle.
    """

    def __init__(self, model: PressureDriven, consumers: Bools) -> None:
        self.exponent = model.exponent
        self._required = np.maximum(model.required, LEAST_REQUIRED_PRESSURE)
        self.highest = float(self._required[consumers].max(initial=LEAST_REQUIRED_PRESSURE))

    def boost(self, pressure: Floats, demand: Floats) -> Floats:
        """How many times its demand each node must ask for."""
        shortfall = np.maximum(self.highest / np.maximum(pressure, self._required), 1.0)
        return np.where(demand > 0, shortfall**self.exponent, 1.0)


def has_settled(boost: Floats, before: Floats) -> bool:
    return np.allclose(boost, before, rtol=DEMAND_TOLERANCE, atol=0)
