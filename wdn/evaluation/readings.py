"""The plain form of each kind of limit: the value that it bounds, at every step and place.

A moment is read as a run of one step. A value is NaN where its limit does not apply.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdn.evaluation.at_rest import rest_pressure
from wdn.model.arrays import Bools, Floats
from wdn.model.network import State
from wdn.model.period import Period
from wdn.model.solution import Solution
from wdn.model.study import Study
from wdn.model.units import DAY

LEAST_FLOW = 1e-6
"""In m³/s; above what leaks through a shut check valve."""
KILOMETRE = 1000.0


@dataclass(frozen=True, eq=False)
class Outcome:
    """A design, and what came of it."""

    study: Study
    diameter: Floats
    period: Period

    @classmethod
    def of_moment(cls, study: Study, state: State, solution: Solution) -> "Outcome":
        period = Period(
            solution.solver,
            seconds=np.zeros(1, dtype=np.int64),
            converged=np.array([solution.converged]),
            head=solution.head[None],
            flow=solution.flow[None],
            requested=state.demand[None],
            demand=solution.demand[None],
            discharge=(solution.discharge + np.zeros(len(solution.head)))[None],
            cut_off=solution.cut_off[None],
            closed=state.closed[None],
            setting=state.setting[None],
        )
        return cls(study, state.diameter, period)


def last_day_start(horizon: int) -> int:
    """When the last day of a run begins. In a run of under two days it is the second half, as
    a tank has not come back to a level that it has only just left."""
    return max(horizon - int(DAY), horizon // 2)


def pressure(outcome: Outcome) -> Floats:
    """In a tank, this is its level."""
    return outcome.period.head - outcome.study.network.elevation


def head_gain(outcome: Outcome) -> Floats:
    network, head = outcome.study.network, outcome.period.head
    return head[:, network.end] - head[:, network.start]


def velocity(outcome: Outcome) -> Floats:
    return _ratio(np.abs(outcome.period.flow), np.pi / 4 * outcome.diameter**2, _carrying(outcome))


def head_loss(outcome: Outcome) -> Floats:
    """By friction and fittings. The head across a shut check valve is no loss."""
    lost = np.abs(head_gain(outcome)) * (np.abs(outcome.period.flow) > LEAST_FLOW)
    return _ratio(lost, outcome.study.network.length / KILOMETRE, _carrying(outcome))


def pressure_borne(outcome: Outcome) -> Floats:
    network, at_nodes = outcome.study.network, pressure(outcome)
    in_service = np.maximum(at_nodes[:, network.start], at_nodes[:, network.end])
    return np.maximum(in_service, rest_pressure(outcome.study))


def level_regained(outcome: Outcome) -> Floats:
    """The highest level on the last day, at the step that reaches it."""
    seconds, level = outcome.period.seconds, pressure(outcome)
    late = seconds >= last_day_start(int(seconds[-1]))
    highest = np.where(late[:, None], level, -np.inf).argmax(axis=0)
    return np.where(np.arange(len(seconds))[:, None] == highest, level, np.nan)


def lift(outcome: Outcome) -> Floats:
    return np.where(outcome.period.flow > LEAST_FLOW, head_gain(outcome), np.nan)


def share_delivered(outcome: Outcome) -> Floats:
    """A junction that is cut off breaks its least pressure instead."""
    period = outcome.period
    return _ratio(period.demand, period.requested, (period.requested > 0) & ~period.cut_off)


def inflow_taken(outcome: Outcome) -> Floats:
    return np.where(outcome.period.requested < 0, 1.0 - outcome.period.cut_off, np.nan)


READINGS: dict[str, Callable[[Outcome], Floats]] = {
    "min_pressure": pressure,
    "max_pressure": pressure,
    "min_velocity": velocity,
    "max_velocity": velocity,
    "max_head_loss": head_loss,
    "rating": pressure_borne,
    "min_level": pressure,
    "end_level": level_regained,
    "suction": pressure,
    "backflow": lambda outcome: outcome.period.discharge,
    "pump_lift": lift,
    "full_demand": share_delivered,
    "trapped_inflow": inflow_taken,
}


def _carrying(outcome: Outcome) -> Bools:
    return ~outcome.period.closed & outcome.study.network.is_pipe & (outcome.diameter > 0)


def _ratio(top: Floats, bottom: Floats, where: Bools) -> Floats:
    return np.divide(top, bottom, out=np.full(top.shape, np.nan), where=where)
