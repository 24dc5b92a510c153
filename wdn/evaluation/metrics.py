"""The plain form of each measure of a solved design: the readable twin of the kernel's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdn.model.arrays import Bools, Floats
from wdn.model.limits import Bounds
from wdn.model.measures import Objective
from wdn.model.network import Network, State
from wdn.model.solution import Solution

EDGE_MEMBERSHIP = 0.01
LOWEST_PRESSURE, HIGHEST_PRESSURE = -1000.0, 500.0
"""Where the shallow tails of the membership curve reach zero."""


def velocity(network: Network, state: State, solution: Solution) -> Floats:
    """The speed of the water, without sign. Zero in pumps and unbuilt pipes."""
    area = np.pi / 4 * state.diameter**2
    return np.divide(np.abs(solution.flow), area, out=np.zeros(len(area)), where=area > 0)


def shortfall(state: State, solution: Solution) -> Floats:
    """The demand that each node does not get."""
    requested = np.maximum(state.demand, 0)
    return np.clip(requested - solution.demand, 0, requested)


def membership(pressure: Floats, low: Floats | float, top: Floats | float) -> Floats:
    """How well a pressure suits the band from `low` to `top`: 1 midway, 0.01 at either edge."""
    inside = 1 - (1 - EDGE_MEMBERSHIP) * np.abs(2 * pressure - low - top) / (top - low)
    below = EDGE_MEMBERSHIP * (pressure - LOWEST_PRESSURE) / np.maximum(low - LOWEST_PRESSURE, 1e-9)
    above = (
        EDGE_MEMBERSHIP * (HIGHEST_PRESSURE - pressure) / np.maximum(HIGHEST_PRESSURE - top, 1e-9)
    )
    return np.maximum(np.where(pressure < low, below, np.where(pressure > top, above, inside)), 0)


def uniformity(network: Network, state: State) -> Floats:
    """Mean over greatest diameter of the open pipes at each node (Prasad and Park 2004)."""
    pipes = network.open_links(state) & network.is_pipe
    nodes = np.concatenate([network.start[pipes], network.end[pipes]])
    diameter = np.tile(state.diameter[pipes], 2)
    size = len(network.nodes)
    greatest = np.zeros(size)
    np.maximum.at(greatest, nodes, diameter)
    if_equal = np.bincount(nodes, minlength=size) * greatest
    total = np.bincount(nodes, diameter, minlength=size)
    return np.divide(total, if_equal, out=np.ones(size), where=if_equal > 0)


@dataclass(frozen=True, eq=False)
class FriFactors:
    """The fuzzy reliability index (Ghajarnia 2011) by node. NaN at nodes that do not count."""

    counted: Bools
    """The junctions that have a least pressure."""
    membership: Floats
    demand_weight: Floats
    uniformity: Floats

    @property
    def product(self) -> Floats:
        return self.membership * self.demand_weight * self.uniformity

    @property
    def index(self) -> float:
        product = self.product[self.counted]
        return float(product.sum() * product.min()) if product.size else np.nan

    @property
    def weakest(self) -> int | None:
        """The index of the node that sets the scale of the whole index."""
        return int(np.nanargmin(self.product)) if np.isfinite(self.product).any() else None

    def why_zero(self, network: Network) -> str | None:
        """A sentence on why the index is zero or unknown, if it is."""
        if self.weakest is None:
            return "FRI needs a least pressure, and no junction has one."
        node = network.nodes[self.weakest].id
        if self.demand_weight[self.weakest] == 0:
            return (
                f"FRI is zero because junction {node} has all the demand, which gives it no weight."
            )
        if self.membership[self.weakest] == 0:
            return f"FRI is zero because the pressure at junction {node} is far outside its band."
        return None


def fri_factors(network: Network, bounds: Bounds, state: State, solution: Solution) -> FriFactors:
    counted = np.isfinite(bounds.min_pressure) & ~network.is_source
    demand = np.maximum(state.demand, 0) * ~network.is_source
    low = np.where(counted, bounds.min_pressure, np.nan)
    return FriFactors(
        counted,
        membership(solution.head - network.elevation, low, bounds.band_top),
        np.where(counted, 1 - demand / (demand.sum() or 1.0), np.nan),
        np.where(counted, uniformity(network, state), np.nan),
    )


def resilience_shares(network: Network, bounds: Bounds, solution: Solution) -> Floats:
    """Each node's surplus power over all that is available. The sum is Todini's index (2000)."""
    head = solution.head
    required = network.elevation + np.where(
        np.isfinite(bounds.min_pressure), bounds.min_pressure, 0
    )
    consumes = ~network.is_source & (solution.demand > 0)
    drawn = solution.demand * consumes
    pumps = network.is_pump
    lift = head[network.end[pumps]] - head[network.start[pumps]]
    supplied = -(solution.demand * ~consumes) @ head + solution.flow[pumps] @ lift
    available = supplied - drawn @ required
    return drawn * (head - required) / available if available > 1e-12 else np.zeros(len(head))


def pressure_deficit(network: Network, bounds: Bounds, head: Floats) -> float:
    """The shortfall of pressure, summed over the nodes (Hazeri 2021)."""
    return float(np.maximum(bounds.min_pressure - (head - network.elevation), 0).sum())


def _fri(network: Network, bounds: Bounds, state: State, solution: Solution) -> float:
    return fri_factors(network, bounds, state, solution).index


def _network_resilience(
    network: Network, bounds: Bounds, state: State, solution: Solution
) -> float:
    return float(resilience_shares(network, bounds, solution) @ uniformity(network, state))


def _todini(network: Network, bounds: Bounds, state: State, solution: Solution) -> float:
    return float(resilience_shares(network, bounds, solution).sum())


def _deficit(network: Network, bounds: Bounds, state: State, solution: Solution) -> float:
    return pressure_deficit(network, bounds, solution.head)


MEASURE_FORMS: dict[Objective, Callable[[Network, Bounds, State, Solution], float]] = {
    Objective.FRI: _fri,
    Objective.NETWORK_RESILIENCE: _network_resilience,
    Objective.TODINI: _todini,
    Objective.DEFICIT: _deficit,
}
"""The measures that are taken at the moment of each load case."""
