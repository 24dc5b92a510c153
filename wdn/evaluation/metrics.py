"""Violations and reliability of one solved design: the readable twin of the kernel's scoring."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wdn.model.arrays import Bools, Floats
from wdn.model.limits import Bounds
from wdn.model.network import Network, State
from wdn.model.scores import UNSOLVED, Column
from wdn.model.solution import Solution
from wdn.model.study import Study

LIMITS = ("min_pressure", "max_pressure", "min_velocity", "max_velocity")
CUT_OFF_SHORTFALL = 1.0
"""The least violation, in m, of a node that has demand and no supply, whatever its limits."""
ROUND_OFF = 1e-6
"""In m or m/s. A valve that is set to a limit holds it only this closely, and yet meets it."""

EDGE_MEMBERSHIP = 0.01
LOWEST_PRESSURE, HIGHEST_PRESSURE = -1000.0, 500.0
"""Where the shallow tails of the membership curve reach zero."""


def velocity(network: Network, state: State, solution: Solution) -> Floats:
    """The speed of the water, without sign. Zero in pumps and unbuilt pipes."""
    area = np.pi / 4 * state.diameter**2
    return np.divide(np.abs(solution.flow), area, out=np.zeros(len(area)), where=area > 0)


def overshoots(study: Study, bounds: Bounds, state: State, solution: Solution) -> list[Floats]:
    """For each of `LIMITS`, how far each node or link is past it and its tolerance.

    Negative where there is room to spare.
    """
    network, brief = study.network, study.brief
    pressure, speed = solution.head - network.elevation, velocity(network, state, solution)
    carrying = network.open_links(state) & network.is_pipe
    unsupplied = np.where(solution.cut_off & (state.demand > 0), CUT_OFF_SHORTFALL, -np.inf)
    beyond = [
        np.maximum(bounds.min_pressure - brief.pressure_tolerance - pressure, unsupplied),
        pressure - bounds.max_pressure - brief.pressure_tolerance,
        np.where(carrying, bounds.min_velocity - brief.velocity_tolerance - speed, -np.inf),
        np.where(carrying, speed - bounds.max_velocity - brief.velocity_tolerance, -np.inf),
    ]
    return [np.where(np.abs(each) < ROUND_OFF, 0.0, each) for each in beyond]


def excesses(study: Study, bounds: Bounds, state: State, solution: Solution) -> list[Floats]:
    """The violations: zero where a limit is met."""
    return [np.maximum(each, 0) for each in overshoots(study, bounds, state, solution)]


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
            return f"FRI is zero because node {node} has all the demand, which gives it no weight."
        if self.membership[self.weakest] == 0:
            return f"FRI is zero because the pressure at node {node} is far outside its band."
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


def pressure_deficit(network: Network, bounds: Bounds, solution: Solution) -> float:
    """The shortfall of pressure, summed over the nodes (Hazeri 2021)."""
    return float(np.maximum(bounds.min_pressure - (solution.head - network.elevation), 0).sum())


def score(
    study: Study,
    states: Sequence[State],
    solutions: Sequence[Solution],
    cost: float,
    exponent: float = 1.0,
    bounds: Sequence[Bounds] | None = None,
) -> Floats:
    """One row of `Column`, from a state and its solution for each load case.

    `bounds` is for cases other than the study's own.
    """
    row = np.zeros(len(Column))
    row[Column.COST] = cost
    if not all(solution.converged for solution in solutions):
        row[[Column.VIOLATION, Column.MIN_PRESSURE]] = UNSOLVED
        row[[Column.WORST_VIOLATION, Column.POWERED_VIOLATION]] = UNSOLVED
        row[Column.FRI : Column.DEFICIT + 1] = np.nan
        return row

    network, by_limit = study.network, slice(Column.MIN_PRESSURE, Column.MAX_VELOCITY + 1)
    row[Column.FRI : Column.DEFICIT + 1] = np.nan
    for limits, state, solution in zip(bounds or _bounds(study), states, solutions, strict=True):
        excess = excesses(study, limits, state, solution)
        everywhere = np.concatenate(excess)
        row[by_limit] += [each.sum() for each in excess]
        row[Column.WORST_VIOLATION] = max(row[Column.WORST_VIOLATION], everywhere.max())
        row[Column.POWERED_VIOLATION] += (everywhere[everywhere > 0] ** exponent).sum()

        shares = resilience_shares(network, limits, solution)
        reliability = [
            fri_factors(network, limits, state, solution).index,
            float(shares @ uniformity(network, state)),
            float(shares.sum()),
        ]
        row[Column.FRI : Column.DEFICIT] = np.fmin(row[Column.FRI : Column.DEFICIT], reliability)
        deficit = pressure_deficit(network, limits, solution)
        row[Column.DEFICIT] = np.fmax(row[Column.DEFICIT], deficit)
    row[Column.VIOLATION] = row[by_limit].sum()
    return row


@lru_cache(maxsize=16)
def _bounds(study: Study) -> tuple[Bounds, ...]:
    return tuple(study.bounds(case) for case in study.load_cases)
