"""Searches over the routes that water takes, sizing all pipes afresh for each.

A cheap network is nearly a tree: its loops are closed by pipes of the least size. Moving the place
where a loop is cut changes many sizes at once, which no small move can do.
"""

from dataclasses import dataclass

import numpy as np

from wdn.evaluation.evaluator import Evaluator
from wdn.hydraulics.headloss import LinkLosses
from wdn.hydraulics.kernel.topology import reduce_network
from wdn.model.arrays import Bools, Design, Floats, Ints
from wdn.model.study import Study
from wdn.search.auto.conditions import conditions_of
from wdn.search.auto.island import Strategy
from wdn.search.auto.moves import links_at_nodes
from wdn.search.auto.tree_sizing import (
    ANY_WIDTH,
    LEVELS,
    Forest,
    Graph,
    balance,
    heaviest_forest,
    size_forest,
)

PASSES = 3
"""Sizing changes the flows that close the loops, so each route is sized more than once."""
# The next five are in units of the mean cost of a decision.
HOT, COLD = 1.0, 0.1
SIZING_PENALTY = 3.0
JUDGING_PENALTY = 0.5
HOPELESS = 5.0
TOO_FAST = 100.0
MOST_TAPERED = 15_000
"""Nodes times bores. A larger network is sized without the taper rule, and then repaired."""


def can_route(study: Study) -> bool:
    """Routing needs a least pressure, and most pipes free to take a size of their own.

    It solves one design at a time for one moment, which would be wasted on a whole run.
    """
    if study.brief.whole_run:
        return False
    single = sum(len(decision.links) == 1 for decision in study.decisions)
    limited = all(np.isfinite(study.bounds(case).min_pressure).any() for case in study.load_cases)
    return limited and 2 * single >= len(study.network.links)


@dataclass(frozen=True)
class _Route:
    flow: Floats
    cut: Bools
    """The links outside the forest."""


class Router:
    """Sizes for one load case; the evaluator judges the result on all."""

    def __init__(self, evaluator: Evaluator, case: int) -> None:
        study = evaluator.study
        network, tables, load_case = study.network, study.tables, study.load_cases[case]
        self._evaluator, self._case, self._tables = evaluator, case, tables
        self._graph = _graph(evaluator, case)
        self._closed = ~network.open_links(study.state(study.largest_design, load_case))
        self._is_valve = ~network.is_pipe & ~network.is_pump
        roughness = tables.roughness * load_case.roughness_factor
        self._losses = LinkLosses(network, tables.diameter.T, roughness.T)
        self._unbuilt = (tables.diameter == 0) & network.is_pipe[:, None]
        conditions = conditions_of(study)
        self._capacity, self._overrated = conditions.greatest_flow[case], conditions.overrated > 0
        self._free = np.array([len(decision.links) == 1 for decision in study.decisions])
        self._link_of = np.array([network.link_index[each.links[0]] for each in study.decisions])
        topology = reduce_network(network)
        self._looped = topology.link[: topology.chain_starts[-1]]
        widths = max(int(self._graph.width.max()), 0) + 1
        self._beyond = np.empty((len(network.nodes), widths, LEVELS), np.float32)

    def search(
        self, rng: np.random.Generator, start: Design, scale: float, steps: int
    ) -> Strategy[Design]:
        """Anneal over routes, from that of `start`. The best design may be a little infeasible."""
        head, flow = self._solve(start)
        route = _Route(flow, np.ones(len(flow), dtype=bool))
        price = self._prices(start)
        best, least, energy = start, np.inf, np.inf
        for step in range(steps if len(self._looped) else 1):
            forest, trial = self._reroute(rng, route, int(rng.integers(1, 3)) if step else 0)
            temperature = scale * HOT * (COLD / HOT) ** (step / steps)
            bar = energy + temperature * rng.exponential()
            for _ in range(PASSES):
                sizes = self._size(forest, trial.flow.copy(), head, price, SIZING_PENALTY * scale)
                design = np.where(self._free, sizes, start)
                scores = yield design[None, :]
                if scores.cost[0] > bar + HOPELESS * scale or not scores.converged[0]:
                    break
                trial_head, trial_flow = self._solve(design)
                trial = _Route(trial_flow, trial.cut)
                value = scores.cost[0] + JUDGING_PENALTY * scale * scores.violation[0]
                if value < bar:
                    route, head, bar, energy = trial, trial_head, value, value
                if value < least:
                    best, least = design, value
        return best

    def _solve(self, design: Design) -> tuple[Floats, Floats]:
        head, flow = self._evaluator.hydraulics(design)
        return np.nan_to_num(head[self._case]), np.nan_to_num(flow[self._case])

    def _prices(self, start: Design) -> Floats:
        """By link and option. A link that is not free can only keep the option it has."""
        price = np.full(self._unbuilt.shape, np.inf)
        price[np.arange(len(price)), start[self._tables.decision_of]] = 0.0
        cost = np.where(self._overrated, TOO_FAST, 1) * self._tables.cost
        price[self._link_of[self._free]] = cost[self._free]
        return price

    def _reroute(self, rng: np.random.Generator, route: _Route, cuts: int) -> tuple[Forest, _Route]:
        """Cut loops at new places, more often where little flows."""
        weight = np.abs(route.flow)
        weight[route.cut] *= rng.random()
        for _ in range(cuts):
            links = self._looped[rng.integers(len(self._looped), size=rng.integers(1, 6))]
            weight[links[np.argmin(np.where(route.cut[links], np.inf, weight[links]))]] = -1
        weight[self._closed] = -2
        forest = heaviest_forest(self._graph, weight)
        cut = np.ones(len(weight), dtype=bool)
        cut[forest.feed] = False
        return forest, _Route(np.where(cut & ~route.cut, 0.0, route.flow), cut)

    def _size(
        self, forest: Forest, flow: Floats, head: Floats, price: Floats, penalty: float
    ) -> Design:
        graph = self._graph
        balance(graph, forest, flow)
        loss = np.ascontiguousarray(self._losses.at(np.broadcast_to(flow, price.T.shape))[0].T)
        loss[self._is_valve] = (head[graph.start] - head[graph.end])[self._is_valve, None]
        chosen = np.argmin(price, axis=1)
        price = np.where(np.abs(flow)[:, None] > self._capacity, price * TOO_FAST, price)
        price[self._unbuilt] = np.inf
        size_forest(graph, forest, loss, price, penalty, self._beyond, chosen)
        return np.minimum(chosen[self._link_of], self._tables.counts - 1).astype(np.int16)


def _graph(evaluator: Evaluator, case: int) -> Graph:
    study = evaluator.study
    network, load_case = study.network, study.load_cases[case]
    state = study.state(case=load_case)
    least_head = network.elevation + study.bounds(load_case).min_pressure
    floor = least_head[np.isfinite(least_head)].min() - 1
    ceiling = np.nanmax([*evaluator.hydraulics(study.largest_design)[0][case], floor]) + 1
    link_starts, links_at = links_at_nodes(network)
    return Graph(
        start=network.start.copy(),
        end=network.end.copy(),
        link_starts=link_starts,
        links_at=links_at,
        is_source=network.is_source.copy(),
        demand=state.demand,
        least_head=np.maximum(least_head, floor),
        source_head=state.source_head,
        floor=float(floor),
        level_height=float(ceiling - floor) / LEVELS,
        width=_widths(study),
    )


def _widths(study: Study) -> Ints:
    tables = study.tables
    bores = np.unique(tables.diameter[tables.is_new])
    is_tapered = study.brief.taper and len(bores) * len(study.network.nodes) <= MOST_TAPERED
    return np.where(tables.is_new & is_tapered, np.searchsorted(bores, tables.diameter), ANY_WIDTH)
