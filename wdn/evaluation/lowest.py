"""The lowest pressure of a simulation: at any served junction, in any load case, at any step."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wdn.evaluation.judged_run import is_served
from wdn.model.arrays import Bools

if TYPE_CHECKING:
    from wdn.evaluation.result import Simulation


class LowestPoint(NamedTuple):
    pressure: float
    node: int
    moment: "Simulation"
    """The load case, or the step of the run."""


def lowest_point(result: "Simulation") -> LowestPoint | None:
    """None if nobody is served, or nothing was solved."""
    points = []
    for moment, served in _candidates(result):
        pressure = np.where(served, moment.pressure, np.nan)
        if moment.solution.converged and np.isfinite(pressure).any():
            node = int(np.nanargmin(pressure))
            points.append(LowestPoint(float(pressure[node]), node, moment))
    return min(points, key=lambda point: point.pressure, default=None)


def lowest_ever(result: "Simulation") -> float | None:
    point = lowest_point(result)
    return point.pressure if point else None


def _candidates(result: "Simulation") -> Iterator[tuple["Simulation", Bools]]:
    network, run = result.study.network, result.run
    if run and np.isfinite(lows := run.lowest_pressures).any():
        step = result.at_step(int(np.nanargmin(lows)))
        yield step, is_served(network, run.period.requested, run.plan.bounds)
    for case in result.cases:
        yield case, is_served(network, case.state.demand[None], case.bounds)
