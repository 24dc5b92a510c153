"""One design solved in full, with everything that a page or a report says about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from wdn.evaluation import metrics, verdict
from wdn.evaluation.judged_run import WHOLE_RUN, JudgedRun, lowest_pressures
from wdn.evaluation.metrics import FriFactors
from wdn.evaluation.overview import simulation_overview
from wdn.evaluation.plausibility import absurdity
from wdn.evaluation.pumping import energy_of_moment, energy_of_run
from wdn.evaluation.readings import Outcome
from wdn.evaluation.solving import ASSUMED_SERVICE_PRESSURE
from wdn.evaluation.standing import Standing, Violation, standings
from wdn.hydraulics.energy import EnergyUse
from wdn.model.arrays import Design, Floats, Ints, frozen, read_only
from wdn.model.errors import InputError, listing
from wdn.model.limits import Bounds
from wdn.model.load_case import LoadCase
from wdn.model.measures import MEASURES, Column, Metrics, Objective
from wdn.model.network import State
from wdn.model.period import Period
from wdn.model.scenario import Scenario
from wdn.model.solution import Solution, Solver
from wdn.model.study import Study


@dataclass(frozen=True, eq=False)
class Simulation:
    """Heads and flows are those of `case`. The verdict and the measures cover all of `cases`,
    and the whole run if the study has one."""

    study: Study
    design: Design | None
    scenario: Scenario
    case: LoadCase
    """With the scenario's changes made."""
    state: State
    bounds: Bounds
    solution: Solution
    cost: float | None
    """Of the pipes, and of pumping if the study prices it."""
    other_cases: tuple["Simulation", ...] = ()
    run: JudgedRun | None = None
    seconds: int | None = None
    """The time of this moment, if it is a step of the run."""
    energy_cost: float | None = None
    """The present value of pumping, if the study prices it."""
    design_checks: tuple[Standing, ...] = ()
    """Against the limits that belong to no one load case, such as the taper rule."""

    def __repr__(self) -> str:
        return simulation_overview(self).text()

    def _repr_html_(self) -> str:
        return simulation_overview(self).html()

    @cached_property
    def cases(self) -> tuple["Simulation", ...]:
        """A simulation of each load case alone. One that is a step of the run has the run."""
        run = None if self.seconds is None else self.run
        return (replace(self, other_cases=(), run=run), *self.other_cases)

    @property
    def period(self) -> Period | None:
        """Every step of a whole run, up to `run.plan.horizon`."""
        return self.run.period if self.run else None

    def at_step(self, step: int) -> "Simulation":
        """One step of the whole run as a moment, held to the limits of the run."""
        run = self.whole_run
        steps = len(run.period.seconds)
        if not -steps <= step < steps:
            raise InputError(f"There is no step {step}; the run has steps 0 to {steps - 1:,}.")
        state, solution = run.moment(step)
        others = {
            name: each for name, each in run.plan.bounds.others.items() if name != "end_level"
        }
        return replace(
            self,
            case=LoadCase(WHOLE_RUN),
            state=state,
            bounds=replace(run.plan.bounds, others=others),
            solution=solution,
            other_cases=(),
            run=None,
            seconds=int(run.period.seconds[step]),
        )

    @property
    def worst_step(self) -> int:
        return self.whole_run.worst_step

    @property
    def whole_run(self) -> JudgedRun:
        """As `run`, for a caller that needs one."""
        if self.run is None:
            raise InputError("This is a simulation of one moment. For its steps, use hour='all'.")
        return self.run

    @cached_property
    def energy(self) -> EnergyUse | None:
        """What the pumps use in the model's duration, or else in an hour of this moment."""
        if self.run:
            return energy_of_run(self.run) if self.run.converged else None
        return energy_of_moment(self._outcome) if self.solution.converged else None

    @property
    def capital_cost(self) -> float | None:
        return None if self.cost is None else self.cost - (self.energy_cost or 0.0)

    @property
    def solver(self) -> Solver:
        return self.solution.solver

    @property
    def converged(self) -> bool:
        moments = all(case.solution.converged for case in self.cases)
        return moments and (self.run is None or bool(self.run.converged))

    @property
    def lowest_pressure(self) -> float | None:
        """At any junction that is served, in this moment; `run.lowest_pressures` has each step."""
        [lowest] = lowest_pressures(self._outcome, self.bounds)
        return float(lowest) if self.solution.converged and np.isfinite(lowest) else None

    @property
    def pressure(self) -> Floats:
        return self.solution.head - self.study.network.elevation

    @property
    def velocity(self) -> Floats:
        return metrics.velocity(self.study.network, self.state, self.solution)

    @property
    def requested(self) -> Floats:
        """What each node asks for; zero at sources and inflows."""
        return np.maximum(self.state.demand, 0) * ~self.study.network.is_source

    @property
    def shortfall(self) -> Floats:
        """The demand that each node does not get."""
        return metrics.shortfall(self.state, self.solution)

    @property
    def served(self) -> float:
        """The share of all demand that is delivered."""
        return float(1 - self.shortfall.sum() / (self.requested.sum() or 1.0))

    @property
    def cut_off(self) -> list[str]:
        """The nodes that no water can reach."""
        return [self.study.network.nodes[node].id for node in np.flatnonzero(self.solution.cut_off)]

    @cached_property
    def _outcome(self) -> Outcome:
        return Outcome.of_moment(self.study, self.state, self.solution)

    @cached_property
    def standings(self) -> dict[str, Standing]:
        """Of this moment alone, by kind of limit."""
        return standings(self._outcome, self.bounds)

    def scored(self, exponent: float) -> Floats:
        """One row of `Column`, with this power in `Column.POWERED_VIOLATION`."""
        network, row = self.study.network, verdict.unsolved_row()
        if self.converged:
            every = [each for case in self.cases for each in case.standings.values()]
            every += self.run.standings.values() if self.run else ()
            row = verdict.solved_row(network, self.cases, [*every, *self.design_checks], exponent)
        if self.converged and self.run:
            # Only at its worst over the run does no deficit mean that the least pressure is met.
            lowest = self.run.period.head.min(axis=0)
            deficit = metrics.pressure_deficit(network, self.run.plan.bounds, lowest)
            row[Column.DEFICIT] = max(row[Column.DEFICIT], deficit)
        for check in self.design_checks:
            if check.kind.name == "burst_share":
                row[Column.BURST] = np.fmin.reduce(check.value)
        row[Column.COST] = np.nan if self.cost is None else self.cost
        row[Column.ENERGY_COST] = self.energy_cost or 0.0
        return frozen(row)

    @cached_property
    def scores(self) -> Floats:
        """One row of `Column`."""
        return self.scored(1.0)

    @property
    def feasible(self) -> bool:
        return bool(self.scores[Column.VIOLATION] == 0)

    @property
    def metrics(self) -> dict[str, float | None]:
        """`burst` is among them only if the design was held to a limit on bursts."""
        measures = [MEASURES[objective] for objective in metrics.MEASURE_FORMS]
        if any(check.kind.name == "burst_share" for check in self.design_checks):
            measures.append(MEASURES[Objective.BURST])
        values = {each.key: float(self.scores[each.column]) for each in measures}
        return Metrics({key: each if np.isfinite(each) else None for key, each in values.items()})

    def distinct_standings(self) -> Iterator[tuple[str, Standing, Ints | None]]:
        """Each with the name of its load case and the times of its steps, if it has any.

        A step of the run is left out wherever it only repeats the limits of the run.
        """
        of_run = self.run.standings if self.run and self.run.converged else {}
        for standing in of_run.values():
            yield WHOLE_RUN, standing, self.whole_run.period.seconds
        for case in self.cases:
            for name, standing in case.standings.items() if case.solution.converged else ():
                if case.seconds is None or name not in of_run:
                    yield case.case.name, standing, None
                elif (own := standing.bound != of_run[name].bound).any():
                    yield case.case.name, standing.only(own), None
        for standing in self.design_checks:
            yield self.case.name, standing, None

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        """The worst first."""
        found = [
            violation
            for name, standing, seconds in self.distinct_standings()
            for violation in standing.violations(self.study.network, name, seconds)
        ]
        return tuple(sorted(found, key=lambda violation: -violation.excess))

    @cached_property
    def fri_factors(self) -> FriFactors:
        network = self.study.network
        return read_only(metrics.fri_factors(network, self.bounds, self.state, self.solution))

    @property
    def notes(self) -> list[str]:
        """What a reader must know before trusting the figures."""
        notes = []
        if not self.converged:
            notes.append("The hydraulics did not converge, so heads and flows are not reliable.")
        if absurd := absurdity(self.study.network, self.state, self.solution):
            notes.append(absurd)
        if self.cut_off:
            subject = "Junction {} is" if len(self.cut_off) == 1 else "Junctions {} are"
            notes.append(f"{subject.format(listing(self.cut_off))} cut off from every source.")
        unlimited = (self.requested > 0) & ~np.isfinite(self.bounds.min_pressure)
        if self.scenario.pressure_driven and unlimited.any():
            notes.append(
                "Where no least pressure is set, demand is taken to be met in full at "
                f"{ASSUMED_SERVICE_PRESSURE:g} m."
            )
        return notes

    @property
    def nodes(self) -> pd.DataFrame:
        """By id, in SI. `demand` is what is delivered; a limit that is not set is NaN."""
        network, bounds = self.study.network, self.bounds
        columns = {
            "kind": [str(node.kind) for node in network.nodes],
            "elevation": network.elevation,
            "head": self.solution.head,
            "pressure": self.pressure,
            "demand": self.solution.demand,
            "shortfall": self.shortfall,
            "min_pressure": _where_set(bounds.min_pressure),
            "max_pressure": _where_set(bounds.max_pressure),
            "band_top": _where_set(bounds.band_top),
            "fri": self.fri_factors.product,
            "cut_off": self.solution.cut_off,
        }
        return pd.DataFrame(columns, index=pd.Index(list(network.node_index), name="node"))

    @property
    def links(self) -> pd.DataFrame:
        """By id, in SI. Flow and head loss are positive from start to end."""
        network, head = self.study.network, self.solution.head
        is_open = network.open_links(self.state)
        columns = {
            "kind": [str(link.kind) for link in network.links],
            "start": [link.start for link in network.links],
            "end": [link.end for link in network.links],
            "length": network.length,
            "diameter": self.state.diameter,
            "roughness": self.state.roughness,
            "open": is_open,
            "flow": self.solution.flow,
            "velocity": self.velocity,
            "head_loss": np.where(is_open, head[network.start] - head[network.end], 0.0),
        }
        return pd.DataFrame(columns, index=pd.Index(list(network.link_index), name="link"))


def _where_set(bound: Floats) -> Floats:
    return np.where(np.isfinite(bound), bound, np.nan)
