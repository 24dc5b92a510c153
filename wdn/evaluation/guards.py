"""Guards against impossible physics. None asks more than the model's own sizes achieve."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from wdn.evaluation.readings import READINGS, Outcome, head_gain
from wdn.evaluation.solving import StateSolver
from wdn.model.arrays import Bools, Design, Floats
from wdn.model.limit_kinds import LIMIT_KINDS, When
from wdn.model.limits import Bounds
from wdn.model.load_case import LoadCase
from wdn.model.network import Network, State
from wdn.model.study import Study

HEAD_SLACK = 0.01
"""In m. Solvers differ by millimetres, and none of them may reject the model's own sizes."""
SHARE_SLACK = 1e-4
FLOW_SLACK = 1e-6
BACKFLOW_GROWTH = 1.01
TANK_RESERVE = 0.05
"""In m above the lowest level: a tank that is this far down counts as running empty."""
LIFT_GROWTH, LEAST_LIFT_GROWTH = 1.25, 5.0
"""A constant-power pump may lift a quarter more than at present, or 5 m more."""

Achieved: TypeAlias = dict[str, Floats]
"""By guard, the worst value at each place with the model's own sizes; NaN where unknown."""


class Guard(NamedTuple):
    applies: Callable[[Network, Bounds, Bools], Bools]
    """Is given the stated bounds, and the junctions at which water enters."""
    allows: Callable[[Network, Floats], Floats]
    """The bound, given what the model's own sizes achieve."""


def guarded_bounds(study: Study, case: LoadCase | None = None) -> Bounds:
    """A load case's limits, with the guards that apply to its moment."""
    case = case or study.load_cases[0]
    if case in study.load_cases:
        return _case_bounds(study)[study.load_cases.index(case)]
    return changed_bounds(study, case, case)


@lru_cache(maxsize=16)
def _case_bounds(study: Study) -> tuple[Bounds, ...]:
    return tuple(changed_bounds(study, case, case) for case in study.load_cases)


def changed_bounds(study: Study, case: LoadCase, usual: LoadCase) -> Bounds:
    """For a what-if on the case `usual`, in which the model's own sizes still set the guards."""
    bounds = study.bounds(case, whole_run=study.follows_run(usual))
    of_moment = (name for name in bounds.others if LIMIT_KINDS[name].when != When.RUN)
    bounds = replace(bounds, others={name: bounds.others[name] for name in of_moment})
    if study.follows_run(usual):
        return bounds  # this moment is a step of the run, which has the guards
    inflows = study.state(case=case).demand < 0
    return with_guards(study, bounds, inflows, lambda: _achieved_in(study, usual), in_run=False)


def with_guards(
    study: Study, bounds: Bounds, inflows: Bools, achieved: Callable[[], Achieved], *, in_run: bool
) -> Bounds:
    """`achieved` is called only if some guard applies, as most benchmarks need none."""
    network, guards = study.network, {}
    for name, guard in GUARD_FORMS.items():
        kind = LIMIT_KINDS[name]
        if name in study.brief.lifted or (kind.when == When.RUN and not in_run):
            continue
        stated = bounds.others.get(name, kind.side * np.inf)
        applies = guard.applies(network, bounds, inflows) & ~np.isfinite(stated)
        if applies.any():
            allowed = guard.allows(network, achieved()[name])
            guards[name] = np.where(applies & ~np.isnan(allowed), allowed, stated)
    return bounds.including(guards)


@lru_cache(maxsize=16)
def own_sizes(study: Study) -> State:
    """The model as it came, with the largest size for each unsized pipe that has to be laid."""
    network, tables = study.network, study.tables
    own, largest = network.state, study.state(study.largest_design, LoadCase())
    twins = np.array([link.parallel_to is not None for link in network.links])
    unsized = network.is_pipe & (own.diameter == 0) & ~twins
    required = unsized & (tables.diameter > 0).all(axis=1)
    if network.cut_off((own.diameter > 0) | ~network.is_pipe | required).any():
        required = unsized
    return replace(
        own,
        diameter=np.where(required, largest.diameter, own.diameter),
        roughness=np.where(required, largest.roughness, own.roughness),
    )


def rounded_up(study: Study) -> Design:
    """The model's own sizes, or else the smallest options that are no smaller."""
    if study.file_design is not None:
        return study.file_design
    tables, design = study.tables, np.zeros(len(study.decisions), dtype=np.int64)
    enough = tables.diameter >= own_sizes(study).diameter[:, None] * (1 - 1e-3)
    first = np.where(enough.any(axis=1), enough.argmax(axis=1), enough.shape[1])
    in_play = tables.decision_of >= 0
    np.maximum.at(design, tables.decision_of[in_play], first[in_play])
    return np.minimum(design, study.largest_design).astype(np.int16)


def achieved_by(outcome: Outcome) -> Achieved:
    solved = outcome.period.converged.all()
    worst = {}
    for name in GUARD_FORMS:
        side, values = LIMIT_KINDS[name].side, READINGS[name](outcome)
        worst[name] = side * np.fmax.reduce(side * values, axis=0)
    # The present lift of a pump that never runs is the head that stands across it.
    idle = np.isnan(worst["pump_lift"])
    worst["pump_lift"][idle] = np.abs(head_gain(outcome)).max(axis=0)[idle]
    return {name: np.where(solved, values, np.nan) for name, values in worst.items()}


def _achieved_in(study: Study, case: LoadCase) -> Achieved:
    if case in study.load_cases:
        return _achieved_in_own_case(study, study.load_cases.index(case))
    return _solved(study, case)


@lru_cache(maxsize=64)
def _achieved_in_own_case(study: Study, number: int) -> Achieved:
    return _solved(study, study.load_cases[number])


def _solved(study: Study, case: LoadCase) -> Achieved:
    state = case.apply(study.network, own_sizes(study))
    with StateSolver(study.network) as hydraulics:
        [solution] = hydraulics.solve([state])
    return achieved_by(Outcome.of_moment(study, state, solution))


def lowest_levels(network: Network) -> Floats:
    """NaN at nodes that are no tanks."""
    return np.array([node.tank.lowest if node.tank else np.nan for node in network.nodes])


def _tanks(network: Network, *_: object) -> Bools:
    return ~np.isnan(lowest_levels(network))


def _least_level(network: Network, own: Floats) -> Floats:
    """None for a tank that the model's own sizes run empty."""
    lowest = lowest_levels(network)
    level = np.fmin(lowest + TANK_RESERVE, own - HEAD_SLACK)
    return np.where(level > lowest, level, np.nan)


def _end_level(network: Network, own: Floats) -> Floats:
    level = np.fmin(network.state.source_head - network.elevation, own - HEAD_SLACK)
    return np.where(level > lowest_levels(network), level, np.nan)


def _unlimited_junctions(network: Network, bounds: Bounds, _: Bools) -> Bools:
    """A least pressure takes the guard's place, so that no shortfall is counted twice."""
    return ~network.is_source & ~np.isfinite(bounds.min_pressure)


def _open_emitters(network: Network, *_: object) -> Bools:
    """The cracks of a leaking pipe let nothing in, so only emitters need watching."""
    return np.array([node.emitter > 0 and network.emitter_backflow for node in network.nodes])


def _power_pumps(network: Network, *_: object) -> Bools:
    return np.array([link.pump is not None and not link.pump.curve for link in network.links])


GUARD_FORMS = {
    "min_level": Guard(_tanks, _least_level),
    "end_level": Guard(_tanks, _end_level),
    "suction": Guard(_unlimited_junctions, lambda _, own: np.fmin(own - HEAD_SLACK, 0.0)),
    "backflow": Guard(
        _open_emitters, lambda _, own: BACKFLOW_GROWTH * np.fmin(own, 0.0) - FLOW_SLACK
    ),
    "pump_lift": Guard(
        _power_pumps, lambda _, own: np.maximum(LIFT_GROWTH * own, own + LEAST_LIFT_GROWTH)
    ),
    "full_demand": Guard(
        lambda network, *_: ~network.is_source & (network.demand_model is not None),
        lambda _, own: np.fmin(own, 1.0) - SHARE_SLACK,
    ),
    "trapped_inflow": Guard(
        lambda network, _, inflows: inflows & ~network.is_source, lambda _, own: np.fmin(own, 1.0)
    ),
}
