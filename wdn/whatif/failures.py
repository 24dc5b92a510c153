"""How much demand a design still serves when any one pipe is out."""

from dataclasses import dataclass, replace
from functools import partial
from threading import Event

import numpy as np
import pandas as pd

from wdn.evaluation.bursts import NOTICEABLE as NOTICEABLE
from wdn.evaluation.bursts import BurstTest
from wdn.evaluation.moments import Moments, Solved, Trials
from wdn.evaluation.simulation import DesignLike, Simulation
from wdn.evaluation.trials import quickest_solver
from wdn.model.arrays import Floats
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.whatif.sweep import Batcher, OnProgress, starting_point

COLUMNS = {"lost": float, "served": float, "only_route": bool, "cut_off": int, "short": int}


@dataclass(frozen=True, eq=False)
class Failures:
    base: Simulation
    """With every pipe in service, pressure-driven."""
    table: pd.DataFrame
    """By pipe, the greatest loss first. `lost` is the flow lost on top of any that `base` loses,
    `served` the share of all demand delivered, `cut_off` and `short` count nodes, and
    `only_route` marks a pipe with no way round it. NaN where the hydraulics did not converge."""
    complete: bool
    """False if the sweep was cancelled; the table then has the pipes tried so far."""

    @property
    def mean_served(self) -> float:
        return float(self.table["served"].mean())

    @property
    def worst_served(self) -> float:
        return float(self.table["served"].min())

    @property
    def worst_pipe(self) -> str | None:
        return next(iter(self.table.index), None)

    @property
    def looped(self) -> "Failures":
        """Only the pipes that have a way round them, where sizing makes a difference."""
        return replace(self, table=self.table[~self.table["only_route"]])

    def going_short(self, pipe: str) -> tuple[tuple[str, float], ...]:
        """Who does if this pipe bursts, each with the share that they get, the worst off first."""
        base, network = self.base, self.base.study.network
        solver = quickest_solver(network, len(self.table))
        with BurstTest(network, Moments.of(base.state), base.bounds, solver) as test:
            return short_in_burst(test, network.link_index[pipe])


def short_in_burst(test: BurstTest, pipe: int) -> tuple[tuple[str, float], ...]:
    [missing] = test.shortfall(test.solve(Trials.of(0, pipe)))
    short = np.flatnonzero(missing > NOTICEABLE * test.requested)
    got = {test.network.nodes[i].id: float(1 - missing[i] / test.requested[i]) for i in short}
    return tuple(sorted(got.items(), key=lambda item: item[1]))


def pipe_failures(
    study: Study,
    design: DesignLike = None,
    scenario: Scenario | None = None,
    *,
    case: LoadCase | str | None = None,
    on_progress: OnProgress = None,
    cancel: Event | None = None,
) -> Failures:
    """Close each open pipe in turn, with pressure-driven demand, by default in the first case."""
    base = starting_point(
        study, design, scenario, case or study.load_cases[0], pressure_driven=True
    )
    network = study.network
    pipes = np.flatnonzero(network.open_links(base.state) & network.is_pipe)
    solver, rows = quickest_solver(network, len(pipes)), [np.empty((0, len(COLUMNS)))]
    with BurstTest(network, Moments.of(base.state), base.bounds, solver) as test:
        for batch in Batcher(on_progress, cancel).batches(len(pipes), test.at_once):
            rows.append(test.read(Trials.of(0, pipes[batch]), partial(_outcomes, test)))
    values = np.concatenate(rows)
    index = pd.Index([network.links[pipe].id for pipe in pipes[: len(values)]], name="pipe")
    table = pd.DataFrame(values, index, list(COLUMNS)).astype(COLUMNS)
    ranked = table.sort_values("lost", ascending=False, kind="stable")
    return Failures(base, ranked, complete=len(values) == len(pipes))


def _outcomes(test: BurstTest, trials: Trials, solved: Solved) -> Floats:
    cut_off = test.newly_cut_off(trials, solved).sum(axis=1)
    missing = np.where(solved.converged[:, None], test.shortfall(solved), np.nan)
    lost = np.maximum(missing.sum(axis=1) - test.shortfall(test.intact).sum(), 0.0)
    served = 1 - missing.sum(axis=1) / test.total
    short = (missing > NOTICEABLE * test.requested).sum(axis=1)
    return np.column_stack([lost, served, cut_off > 0, cut_off, short])
