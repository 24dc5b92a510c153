"""A design followed through a whole run, with how it stands against the run's limits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdn.evaluation.following import completes, first_steps
from wdn.evaluation.readings import Outcome
from wdn.evaluation.standing import Standing, Violation, standings
from wdn.model.arrays import Bools, Floats, read_only
from wdn.model.limits import Bounds
from wdn.model.network import Network, State
from wdn.model.period import Change, Period, RunPlan
from wdn.model.solution import Solution
from wdn.model.study import Study

WHOLE_RUN = "Whole run"
"""Stands for the name of a load case."""


@dataclass(frozen=True, eq=False)
class JudgedRun:
    study: Study
    plan: RunPlan
    """With the bounds that this design and scenario are held to."""
    state: State
    period: Period
    change: Change | None = None

    @property
    def converged(self) -> bool:
        return completes(self.period, self.plan.horizon)

    @property
    def solved_part(self) -> Period:
        """Up to the first step that has no solution."""
        unsolved = np.flatnonzero(~self.period.converged)
        return first_steps(self.period, unsolved[0] + 1) if unsolved.size else self.period

    @cached_property
    def standings(self) -> dict[str, Standing]:
        return standings(Outcome(self.study, self.state.diameter, self.period), self.plan.bounds)

    @property
    def violations(self) -> tuple[Violation, ...]:
        """The worst first."""
        network, seconds = self.study.network, self.period.seconds
        found = [
            violation
            for standing in self.standings.values()
            for violation in standing.violations(network, WHOLE_RUN, seconds)
        ]
        return tuple(sorted(found, key=lambda violation: -violation.excess))

    @property
    def tank_levels(self) -> dict[str, Floats]:
        """At each step, by the id of the tank."""
        nodes, head = self.study.network.nodes, self.period.head
        return {node.id: head[:, i] - node.elevation for i, node in enumerate(nodes) if node.tank}

    @property
    def lowest_pressures(self) -> Floats:
        """At each step; NaN if nobody ever draws."""
        return lowest_pressures(
            Outcome(self.study, self.state.diameter, self.period), self.plan.bounds
        )

    @property
    def worst_step(self) -> int:
        """That of the greatest violation, or else of the least pressure to spare."""
        worst = max(self.standings.values(), key=lambda each: each.overshoot.max())
        if worst.overshoot.max() <= 0:
            worst = self.standings["min_pressure"]
        if np.isneginf(worst.overshoot).all():
            return int(np.argmin(np.nan_to_num(self.lowest_pressures)))
        return int(worst.step[worst.overshoot.argmax()])

    def step_at(self, seconds: float) -> int:
        """The step that is under way at this time."""
        return max(int(np.searchsorted(self.period.seconds, seconds, side="right")) - 1, 0)

    def moment(self, step: int) -> tuple[State, Solution]:
        period, network = self.period, self.study.network
        # A link that only the flow has shut is open again in any variation on this state.
        switched = np.isin(list(network.link_index), network.operation.operated_links)
        state = self.state
        if self.change and period.seconds[step] >= self.change.start:
            state = self.change.case.apply(network, state)
        state = replace(
            state,
            closed=np.where(switched, period.closed[step], state.closed),
            demand=period.requested[step],
            source_head=np.where(network.is_source, period.head[step], self.state.source_head),
            setting=np.where(switched & ~period.closed[step], period.setting[step], state.setting),
        )
        return read_only(state), period.solution(step)


def lowest_pressures(outcome: Outcome, bounds: Bounds) -> Floats:
    """At each step, over the junctions that are served."""
    network, period = outcome.study.network, outcome.period
    counts = is_served(network, period.requested, bounds)
    return np.fmin.reduce(np.where(counts, period.head - network.elevation, np.nan), axis=1)


def is_served(network: Network, requested: Floats, bounds: Bounds) -> Bools:
    """The junctions that ever draw water or have a least pressure. `requested` has a row a step."""
    return ((requested > 0).any(axis=0) | np.isfinite(bounds.min_pressure)) & ~network.is_source
