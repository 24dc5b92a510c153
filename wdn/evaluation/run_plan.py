"""What a whole-run study asks of a design: for how long, and within which bounds."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from wdn.evaluation.following import completes, follow, until
from wdn.evaluation.guards import Achieved, achieved_by, lowest_levels, own_sizes, with_guards
from wdn.evaluation.readings import Outcome
from wdn.evaluation.standing import standing
from wdn.model.arrays import Bools
from wdn.model.limit_kinds import LIMIT_KINDS
from wdn.model.limits import Bounds
from wdn.model.load_case import LoadCase
from wdn.model.moment import run_duration, seconds_of
from wdn.model.network import Network, State
from wdn.model.period import MOST_STEPS, Period, RunPlan
from wdn.model.study import Study
from wdn.model.units import DAY

WEEK = 7 * int(DAY)
EMPTY_WITHIN = 0.005
"""In m. EPANET stops at whole seconds, so a tank can stop a hair above its lowest level."""


@lru_cache(maxsize=16)
def run_plan(study: Study) -> RunPlan:
    network = study.network
    bounds = run_bounds(study, LoadCase())
    return RunPlan(run_duration(network), _horizon(study), seconds_of(network.hour), bounds)


def run_bounds(study: Study, changes: LoadCase) -> Bounds:
    """For every step, under a what-if's changes. Guards stay as the unchanged model sets them."""
    bounds, inflows = study.bounds(changes, whole_run=True), study.demand_range(changes)[0] < 0
    return with_guards(study, bounds, inflows, lambda: _achieved(study), in_run=True)


def designs_within(study: Study, link_solves: int) -> int:
    """How many designs can be judged for this effort, counted as links times solves."""
    return link_solves // (solves_a_design(study) * len(study.network.links))


def solves_a_design(study: Study) -> int:
    """At the least: tanks and controls add steps of their own to a run."""
    step = study.network.operation.times.hydraulic_step
    return len(study.load_cases) + (_horizon(study) // step if study.brief.whole_run else 0)


def emptied(network: Network, period: Period) -> Bools:
    """By step and node: the tanks that have run empty, which one that starts so has not."""
    is_empty = period.head - network.elevation <= lowest_levels(network) + EMPTY_WITHIN
    return is_empty & np.logical_or.accumulate(~is_empty, axis=0)


def emptying_times(network: Network, period: Period, since: int = 0) -> dict[str, int]:
    """The second at which each tank that runs empty first does, the earliest first."""
    empty = emptied(network, period) & (period.seconds >= since)[:, None]
    times = {
        network.nodes[tank].id: int(period.seconds[empty[:, tank].argmax()])
        for tank in np.flatnonzero(empty.any(axis=0))
    }
    return dict(sorted(times.items(), key=lambda item: item[1]))


@lru_cache(maxsize=16)
def _achieved(study: Study) -> Achieved:
    own = own_sizes(study)
    period = follow(study.network, own, _horizon(study))
    return achieved_by(Outcome(study, own.diameter, period))


@lru_cache(maxsize=16)
def _horizon(study: Study) -> int:
    """A week, wherever there is a sign that some design can last one."""
    network, duration = study.network, run_duration(study.network)
    too_fine = WEEK // network.operation.times.hydraulic_step >= MOST_STEPS
    if duration >= WEEK or too_fine or _repeats(network, duration):
        return duration
    own = _Week(study, own_sizes(study))
    if own.meets_pressures(WEEK):
        return WEEK
    if not own.meets_pressures(duration) and own.goes_on:
        return WEEK  # it is only short of pressure, which is what the sizing is for
    if own.meets_pressures(duration) and not own.keeps_tanks:
        return duration  # a model that is only meant for its duration must not be failed
    largest = _Week(study, study.state(study.largest_design, LoadCase()))
    lasts = largest.meets_pressures(WEEK) if own.meets_pressures(duration) else largest.goes_on
    return WEEK if lasts else duration


def _repeats(network: Network, duration: int) -> bool:
    """Whether a longer run could only be the same again: nothing in the model has a memory."""
    operation = network.operation
    if operation.controls or operation.rules or any(node.tank for node in network.nodes):
        return False
    varying = (factors for factors in operation.patterns.values() if len(set(factors)) > 1)
    cycles = [len(factors) * operation.times.pattern_step for factors in varying]
    return not duration or all(max(cycles) % cycle == 0 and cycle <= duration for cycle in cycles)


class _Week:
    """How one sizing fares over a week."""

    def __init__(self, study: Study, state: State) -> None:
        self._study = study
        self._outcome = Outcome(study, state.diameter, follow(study.network, state, WEEK))
        self._period = self._outcome.period

    def meets_pressures(self, seconds: int) -> bool:
        """With no least pressure, a consumer still needs more than none."""
        study = self._study
        least = study.bounds(LoadCase(), whole_run=True).min_pressure
        least = np.where(np.isinf(least) & (study.demand_range(LoadCase())[1] > 0), 0.0, least)
        outcome = replace(self._outcome, period=until(self._period, seconds))
        short = standing(LIMIT_KINDS["min_pressure"], outcome, least).excess.any()
        return completes(self._period, seconds) and not short

    @property
    def keeps_tanks(self) -> bool:
        return (
            completes(self._period, WEEK) and not emptied(self._study.network, self._period).any()
        )

    @property
    def goes_on(self) -> bool:
        """No tank runs empty, or none that the consumers cannot do without."""
        period = self._period
        dry = (period.head <= self._study.network.elevation) & (period.requested > 0)
        return self.keeps_tanks or (completes(period, WEEK) and not dry.any())
