"""Solves many trials on one network, with whichever solver gets through them soonest."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

import numpy as np

from wdn.evaluation.moments import Moments, Solved, Trials
from wdn.evaluation.solving import StateSolver
from wdn.model.arrays import Floats, Ints
from wdn.model.network import Network
from wdn.model.solution import PressureDriven, Solver

if TYPE_CHECKING:
    from wdn.evaluation.compiled.trials import Rows, TrialKernel

WORTH_LOADING, WORTH_COMPILING = 20_000, 500_000
"""Links times solves: less than the first is done before the kernel is read from disk, and less
than the second in a few seconds."""
LINKS_AT_ONCE = {Solver.KERNEL: 50_000, Solver.GRADIENT: 20_000, Solver.EPANET: 4_000}
"""Enough to hide the cost of a call, and few enough to report and stop within a moment."""
BLOCK = 16
"""The kernel solves so many trials in the time of one."""

Reading = Callable[[Trials, Solved], Floats]


def quickest_solver(network: Network, solves: int) -> Solver:
    work = solves * len(network.links)
    is_at_hand = "wdn.evaluation.compiled.trials" in sys.modules  # as in a server, sooner or later
    if network.suits_kernel and (work > WORTH_LOADING or is_at_hand):
        from wdn.evaluation.compiled.trials import solve_trials
        from wdn.hydraulics.kernel.jit import is_cached

        if work > WORTH_COMPILING or is_cached(solve_trials):
            return Solver.KERNEL
    return Solver.EPANET if network.needs_epanet else Solver.GRADIENT


class TrialSolver(ExitStack):
    """A context manager for one thread. It starts with the moments `usual`, and may take others
    in which the same junctions draw water and the same links are isolated.

    Unless it is `hasty`, what the kernel fails to solve goes to the other solvers.
    """

    def __init__(
        self,
        network: Network,
        usual: Moments,
        solver: Solver,
        service: PressureDriven | None = None,
    ) -> None:
        super().__init__()
        self.network, self.solver, self.hasty = network, solver, False
        self.at_once = max(LINKS_AT_ONCE[solver] // len(network.links), 1)
        self._service = service
        named = Solver.EPANET if solver == Solver.EPANET else None
        self._plain = self.enter_context(StateSolver(network, named))
        self._kernel: TrialKernel | None = None
        self._rows: Rows | None = None
        if solver == Solver.KERNEL:
            from wdn.evaluation.compiled import trials

            self._kernel = trials.TrialKernel(network, usual, service)
            self.at_once = max(self.at_once // BLOCK, 1) * BLOCK
        self.take(usual)

    def __enter__(self) -> Self:
        return self

    def take(self, moments: Moments) -> None:
        self.moments = moments
        self._rows = self._kernel.lay_out(moments) if self._kernel else None

    def read(self, trials: Trials, reading: Reading) -> Floats:
        """Only the readings are kept, so memory does not grow with trials times links."""
        firsts = range(0, len(trials.moment) or 1, self.at_once)
        parts = (trials.part(slice(first, first + self.at_once)) for first in firsts)
        return np.concatenate([reading(part, self.solve(part)) for part in parts])

    def solve(self, trials: Trials) -> Solved:
        if self._kernel is None or self._rows is None:
            solved = Solved.empty(self.network, len(trials.moment))
            self._solve_plainly(trials, np.arange(len(trials.moment)), solved)
            return solved
        solved = self._kernel.solve(self._rows, trials)
        if not (self.hasty or solved.converged.all()):
            self._solve_plainly(trials, np.flatnonzero(~solved.converged), solved)
        return solved

    def _solve_plainly(self, trials: Trials, rows: Ints, solved: Solved) -> None:
        states = [trials.state(self.moments, row) for row in rows]
        for row, each in zip(rows, self._plain.solve(states, self._service), strict=True):
            found = each.converged, each.head, each.flow, each.demand, each.discharge, each.cut_off
            for table, values in zip(solved, found, strict=True):
                table[row] = values
