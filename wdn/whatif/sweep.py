"""What the sweeps share: solving many variants of a design, with progress and cancelling."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from threading import Event
from typing import TypeAlias

import numpy as np

from wdn.evaluation.moments import Moments, Solved, Trials, rows_of
from wdn.evaluation.readings import Outcome
from wdn.evaluation.simulation import DesignLike, Simulation, simulate
from wdn.evaluation.standing import overshoots
from wdn.evaluation.trials import TrialSolver, quickest_solver
from wdn.model.arrays import Floats
from wdn.model.errors import InputError
from wdn.model.limits import Bounds
from wdn.model.load_case import LoadCase
from wdn.model.period import Period
from wdn.model.scenario import Scenario
from wdn.model.study import Study

OnProgress: TypeAlias = Callable[[float], None] | None
"""Is told the share of the work that is done, from 0 to 1."""


def starting_point(
    study: Study,
    design: DesignLike,
    scenario: Scenario | None,
    case: LoadCase | str | None,
    *,
    pressure_driven: bool = False,
) -> Simulation:
    """What a sweep varies. It is not held to the study's limits on fires and bursts."""
    scenario = replace(scenario or Scenario(), pressure_driven=pressure_driven)
    base = simulate(study, design, scenario, case=case, emergencies=False)
    if not base.converged:
        raise InputError("The hydraulics of this design do not converge, so it cannot be tested.")
    return base


@contextmanager
def case_solvers(base: Simulation, solves: int) -> Iterator[list[TrialSolver]]:
    """One for each load case, to be used for about so many solves."""
    network = base.study.network
    solver = quickest_solver(network, solves * len(base.cases))
    with ExitStack() as stack:
        solvers = (TrialSolver(network, Moments.of(case.state), solver) for case in base.cases)
        yield [stack.enter_context(each) for each in solvers]


@dataclass(frozen=True)
class Batcher:
    """Cuts a sweep into batches, reports after each, and ends early when asked to."""

    on_progress: OnProgress = None
    cancel: Event | None = None

    def batches(self, count: int, size: int) -> Iterator[range]:
        for first in range(0, count, size):
            if self.cancel and self.cancel.is_set():
                return
            batch = range(first, min(first + size, count))
            yield batch
            if self.on_progress:
                self.on_progress(batch.stop / count)


def overshoot_by_place(
    study: Study, bounds: Bounds, hydraulics: TrialSolver, moments: Moments
) -> Floats:
    """How far each place is past the nearest of its limits: a row a moment, nodes before links.

    A moment that did not converge has NaN everywhere.
    """
    nodes, links = len(study.network.nodes), len(study.network.links)

    def reading(trials: Trials, solved: Solved) -> Floats:
        diameter, requested, closed, setting = (
            np.broadcast_to(rows_of(each, trials.moment), (len(trials.moment), each.shape[1]))
            for each in (moments.diameter, moments.demand, moments.closed, moments.setting)
        )
        converged, head, flow, delivered, discharge, cut_off = solved
        results = converged, head, flow, requested, delivered, discharge, cut_off, closed, setting
        period = Period(hydraulics.solver, np.zeros(len(head), dtype=np.int64), *results)
        table = np.full((len(head), nodes + links), -np.inf)
        for kind, overshoot in overshoots(Outcome(study, diameter, period), bounds):
            places = table[:, :nodes] if kind.element.is_node else table[:, nodes:]
            np.maximum(places, overshoot, out=places)
        table[~converged] = np.nan
        return table

    hydraulics.take(moments)
    return hydraulics.read(Trials.of(np.arange(moments.rows)), reading)
