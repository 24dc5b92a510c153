"""How much demand a design still serves when any one pipe is out."""

from dataclasses import dataclass, replace
from threading import Event

import numpy as np
import pandas as pd

from wdn.evaluation import metrics
from wdn.evaluation.simulation import DesignLike, Simulation, simulate
from wdn.evaluation.solving import StateSolver, service_pressures
from wdn.model.load_case import LoadCase
from wdn.model.network import State
from wdn.model.scenario import Scenario
from wdn.model.solution import Solution
from wdn.model.study import Study
from wdn.whatif.sweep import OnProgress, Pace

COLUMNS = {"lost": float, "served": float, "only_route": bool, "cut_off": int, "short": int}
NOTICEABLE = 1e-3
"""The share of its demand that a node must lose to count as short."""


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
    scenario = replace(scenario or Scenario(), pressure_driven=True)
    base = simulate(study, design, scenario, case=case or study.load_cases[0])
    network, service = study.network, service_pressures(base.bounds)
    pipes = np.flatnonzero(network.open_links(base.state) & network.is_pipe)
    rows = {}
    with StateSolver(network) as hydraulics:
        for batch in Pace(base, on_progress, cancel).batches(len(pipes)):
            states = [_without(base.state, pipe) for pipe in pipes[batch]]
            solutions = hydraulics.solve(states, service, near=base.solution)
            for pipe, solution in zip(pipes[batch], solutions, strict=True):
                rows[network.links[pipe].id] = _outcome(base, solution)
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="pipe"), list(COLUMNS))
    ranked = table.astype(COLUMNS).sort_values("lost", ascending=False, kind="stable")
    return Failures(base, ranked, complete=len(rows) == len(pipes))


def _without(state: State, pipe: int) -> State:
    closed = state.closed.copy()
    closed[pipe] = True
    return replace(state, closed=closed)


def _outcome(base: Simulation, solution: Solution) -> tuple[float, float, bool, int, int]:
    cut_off = int((solution.cut_off & ~base.solution.cut_off).sum())
    if not solution.converged:
        return np.nan, np.nan, cut_off > 0, cut_off, 0
    missing, requested = metrics.shortfall(base.state, solution), base.requested
    return (
        max(missing.sum() - base.shortfall.sum(), 0.0),
        1 - missing.sum() / (requested.sum() or 1.0),
        cut_off > 0,
        cut_off,
        int((missing > NOTICEABLE * requested).sum()),
    )
