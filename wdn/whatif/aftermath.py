"""Follows a what-if through the run: if this main bursts at 7:00, how long does the tank last?"""

from dataclasses import dataclass, replace

import numpy as np

from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock, span
from wdn.evaluation.run_plan import emptying_times
from wdn.evaluation.simulation import DesignLike, Simulation, simulate
from wdn.evaluation.standing import tolerance
from wdn.model.arrays import Bools
from wdn.model.errors import MOST_NAMES_SHOWN, listing
from wdn.model.limit_kinds import LIMIT_KINDS
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.model.units import HOUR
from wdn.whatif.whole_day import ALLOWANCE, first_failure, whole_run_of


@dataclass(frozen=True, eq=False)
class Aftermath:
    """Times are in seconds from the start of the run, and none is before `start`."""

    result: Simulation
    start: int
    end: int
    """How far the run was solved."""
    empty_at: dict[str, int]
    """The tanks that run empty, the earliest first."""
    short_at: dict[str, int]
    """The junctions that fall below their least pressure or are cut off, the earliest first."""
    undelivered: float
    """In m³. Unless demand is pressure-driven, only junctions that are cut off go without."""

    @property
    def lasts(self) -> dict[str, float]:
        """The hours from the change until each of those tanks is empty."""
        return {tank: (seconds - self.start) / HOUR for tank, seconds in self.empty_at.items()}

    @property
    def sentences(self) -> list[str]:
        said = [*self._on_tanks(), self._on_pressure()]
        if self.undelivered >= 0.5:
            said.append(f"By {clock(self.end)}, {self.undelivered:,.0f} m³ is not delivered.")
        if (run := self.result.run) and not run.converged:
            said.append(f"Nothing later is known, as {first_failure(run, ())}.")
        return said

    def _on_tanks(self) -> list[str]:
        if not self.empty_at and any(node.tank for node in self.result.study.network.nodes):
            return [f"No tank runs empty in the {span(self.end - self.start)} that follow."]
        tanks = list(self.empty_at)
        said = [
            f"Tank {tank} lasts {span(self.empty_at[tank] - self.start)}: "
            f"it is empty at {clock(self.empty_at[tank])}."
            for tank in tanks[:MOST_NAMES_SHOWN]
        ]
        later = tanks[MOST_NAMES_SHOWN:]
        return said + [f"These run empty later: {listing(later)}."] * bool(later)

    def _on_pressure(self) -> str:
        if not self.short_at:
            return f"Every consumer keeps its least pressure up to {clock(self.end)}."
        (junction, seconds), others = next(iter(self.short_at.items())), len(self.short_at) - 1
        when = "at once" if seconds == self.start else f"after {span(seconds - self.start)}"
        more = f"; {others:,} more {'does' if others == 1 else 'do'} then or later" * bool(others)
        return f"Junction {junction} falls short of pressure {when}, at {clock(seconds)}{more}."


def follow_scenario(study: Study, design: DesignLike, scenario: Scenario) -> Aftermath:
    """The changes set in at `scenario.start_hour`. The study need not be one of the whole run."""
    return aftermath(simulate(whole_run_of(study), design, scenario))


def aftermath(result: Simulation) -> Aftermath:
    """Of a whole run that is already simulated."""
    run = result.whole_run
    start, known = (run.change.start if run.change else 0), replace(run, period=run.solved_part)
    period, nodes = known.period, result.study.network.nodes
    after = period.seconds >= start
    short = _short_of_pressure(known) & after[:, None]
    places = np.flatnonzero(short.any(axis=0))
    times = {nodes[i].id: int(period.seconds[short[:, i].argmax()]) for i in places}
    asked = np.maximum(period.requested, 0) * ~result.study.network.is_source
    lacking = (asked - np.clip(period.demand, 0, asked)).sum(axis=1) * after
    return Aftermath(
        result,
        start,
        max(int(period.seconds[-1]), start),
        emptying_times(result.study.network, period, start),
        dict(sorted(times.items(), key=lambda item: item[1])),
        float(lacking[:-1] @ np.diff(period.seconds)),
    )


def _short_of_pressure(run: JudgedRun) -> Bools:
    """By step and node."""
    study, period = run.study, run.period
    allowed = tolerance(LIMIT_KINDS["min_pressure"], study.brief) + ALLOWANCE
    low = period.head - study.network.elevation < run.plan.bounds.min_pressure - allowed
    return (low | (period.cut_off & (period.requested > 0))) & period.converged[:, None]
