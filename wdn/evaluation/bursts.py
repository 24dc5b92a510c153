"""The share of demand that is still delivered, pressure-driven, when one pipe is out."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wdn.evaluation.moments import NONE, Moments, Solved, Trials
from wdn.evaluation.solving import service_pressures
from wdn.evaluation.trials import BLOCK, TrialSolver
from wdn.hydraulics.connectivity import unsupplied
from wdn.hydraulics.kernel.topology import reduce_network
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.errors import InputError
from wdn.model.limits import Bounds
from wdn.model.network import Network
from wdn.model.solution import Solver
from wdn.model.study import Study

NOTICEABLE = 1e-3
"""The share of its demand that a node must lose to count as short."""


class WorstBursts(NamedTuple):
    """For each moment. NaN and `NONE` where no pipe has a way round it."""

    served: Floats
    pipe: Ints


class BurstTest(TrialSolver):
    def __init__(self, network: Network, usual: Moments, bounds: Bounds, solver: Solver) -> None:
        super().__init__(network, usual, solver, service_pressures(bounds))
        self.requested = np.maximum(usual.demand[0], 0) * ~network.is_source
        self.total = float(self.requested.sum()) or 1.0

    def take(self, moments: Moments) -> None:
        super().take(moments)
        self._intact: Solved | None = None

    @property
    def intact(self) -> Solved:
        """Each moment with every pipe in service."""
        if self._intact is None:
            self._intact = self.solve(Trials.of(np.arange(self.moments.rows)))
        return self._intact

    def shortfall(self, solved: Solved) -> Floats:
        return np.clip(self.requested - solved.delivered, 0, self.requested)

    def newly_cut_off(self, trials: Trials, solved: Solved) -> Bools:
        """A pipe whose burst cuts off any node has no way round it."""
        if not solved.cut_off.any():
            return solved.cut_off
        cut_off = solved.cut_off & ~self.intact.cut_off[trials.moment]
        if self._may_shut_links:
            # A valve that shuts for want of pressure leaves a way round, which sizing can widen.
            for row in np.flatnonzero(cut_off.any(axis=1)).tolist():
                state = trials.state(self.moments, row)
                ahead, back = self.network.passable(state)
                ways = ahead[None], back[None]
                cut_off[row] &= unsupplied(self.network, ways, state.demand[None])[0]
        return cut_off

    @property
    def _may_shut_links(self) -> bool:
        """Whether a solve counts nodes as cut off behind a link that the pressures have shut."""
        by_valves = self.solver != Solver.KERNEL and self.network.holds_pressure.any()
        return bool(by_valves or self.network.pressure_controls)

    def served(self, moments: Ints, pipes: Ints) -> Floats:
        """NaN for a pipe with no way round it. A burst that has no solution delivers nothing."""

        def reading(trials: Trials, solved: Solved) -> Floats:
            share = np.where(solved.converged, self.share(solved), 0.0)
            return np.where(self.newly_cut_off(trials, solved).any(axis=1), np.nan, share)

        return self.read(Trials.of(moments, pipes), reading)

    def worst_among(self, pipes: Ints) -> WorstBursts:
        is_open = self.moments.open_pipes(self.network)[:, pipes]
        moments, columns = np.nonzero(is_open)
        served = np.full(is_open.shape, np.nan)
        served[moments, columns] = self.served(moments, pipes[columns])
        return _least(served, np.broadcast_to(pipes, served.shape))

    def worst(self) -> WorstBursts:
        """Over all pipes, without solving those that cannot be the worst."""
        floors = self.floors()
        ranked, count = np.argsort(floors, axis=1, kind="stable"), len(floors)
        floors = np.take_along_axis(floors, ranked, axis=1)
        found = WorstBursts(np.full(count, np.nan), np.full(count, NONE))
        first, width = 0, max(BLOCK // count, 2)
        while (open_to := floors[:, first : first + width] < _or_above_all(found.served)).any():
            pipes, served = ranked[:, first : first + width], np.full(open_to.shape, np.nan)
            served[open_to] = self.served(np.nonzero(open_to)[0], pipes[open_to])
            found = _least(
                np.column_stack([found.served, served]), np.column_stack([found.pipe, pipes])
            )
            first, width = first + width, max(width, first // 2)
        return found

    def floors(self) -> Floats:
        """By moment and link, a share that its burst surely delivers; infinite if it cannot count.

        Closing a pipe is like drawing its flow at one end and putting it back at the other, which
        takes no more than that flow from everyone else. Only a control can make things worse.
        """
        intact = self.intact
        floors = self.share(intact)[:, None] - np.abs(intact.flow) / self.total
        unknown = ~intact.converged[:, None] | bool(self.network.pressure_controls)
        counts = self.moments.open_pipes(self.network) & ~_branches(self.network)
        return np.where(counts, np.where(unknown, -1.0, floors), np.inf)

    def share(self, solved: Solved) -> Floats:
        return 1 - self.shortfall(solved).sum(axis=1) / self.total


def has_loop(study: Study) -> bool:
    """Whether some design has two routes to one node, from one source or from two."""
    network = study.network
    is_open = network.open_links(study.state(study.largest_design if study.decisions else None))
    if study.follows_run(study.load_cases[0]):  # by the peak, the run may have opened these
        is_open = is_open | np.isin(list(network.link_index), network.operation.operated_links)
    fed = ~network.cut_off(is_open)
    return int((is_open & fed[network.start]).sum()) > int((fed & ~network.is_source).sum())


def require_loop(study: Study) -> None:
    if not has_loop(study):
        raise InputError(
            f"{study.name} has no loop, so every burst cuts somebody off whatever the sizes, and "
            "there is nothing for the objective burst to gain. Choose another objective, or add "
            "a pipe that closes a loop."
        )


@lru_cache(maxsize=8)
def _branches(network: Network) -> Bools:
    """The links that lead only to dead ends."""
    topology = reduce_network(network)
    return np.isin(np.arange(len(network.links)), topology.link[topology.chain_starts[-1] :])


def _or_above_all(served: Floats) -> Floats:
    return np.nan_to_num(served, nan=2.0)[:, None]


def _least(served: Floats, pipes: Ints) -> WorstBursts:
    if not served.size:
        return WorstBursts(np.full(len(served), np.nan), np.full(len(served), NONE))
    at = np.arange(len(served)), np.nan_to_num(served, nan=np.inf).argmin(axis=1)
    return WorstBursts(served[at], np.where(np.isnan(served[at]), NONE, pipes[at]))
