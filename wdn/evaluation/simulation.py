"""Solves one design in full: under each load case, through the run, and with any what-if."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wdn.evaluation.construction import Construction, construct
from wdn.evaluation.design_checks import design_checks
from wdn.evaluation.emergency_checks import emergency_checks
from wdn.evaluation.following import follow
from wdn.evaluation.guards import changed_bounds, guarded_bounds
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.pumping import present_value
from wdn.evaluation.result import Simulation
from wdn.evaluation.run_plan import designs_within, run_bounds, run_plan
from wdn.evaluation.solving import StateSolver, service_pressures
from wdn.evaluation.standing import Violation as Violation
from wdn.model.arrays import frozen, read_only
from wdn.model.brief import Action, Choice
from wdn.model.errors import InputError, listing, raise_if_any
from wdn.model.limits import bound_problems
from wdn.model.load_case import LoadCase
from wdn.model.period import Change, RunPlan
from wdn.model.scenario import Scenario
from wdn.model.solution import Solver
from wdn.model.study import Study, as_choices
from wdn.model.units import HOUR

DesignLike: TypeAlias = ArrayLike | Mapping[str, Choice | float] | None
"""Option indices, a choice or a bore in m for each pipe, or None for the sizes in the model."""

NO_CHANGE = Scenario()
MOST_KEPT, MOST_LINK_STEPS_KEPT = 64, 4_000_000
"""Recent simulations are remembered, in some 200 MB at most; of long runs, only a few."""


def simulate(
    study: Study,
    design: DesignLike = None,
    scenario: Scenario | None = None,
    *,
    case: LoadCase | str | None = None,
    solver: Solver | str | None = None,
    emergencies: bool = True,
) -> Simulation:
    """Solve a design under every load case of the study, or under the one that is given.

    Without `emergencies`, the study's limits on fires and bursts are not checked.
    """
    scenario = scenario or NO_CHANGE
    emergencies = emergencies and study.brief.limits_emergencies
    if isinstance(design, Mapping) and not study.decisions:
        laid = {
            pipe: choice.diameter
            for pipe, choice in as_choices(design).items()
            if choice.action not in (Action.LEAVE, Action.RELINE)
        }
        design, scenario = None, replace(scenario, diameters={**laid, **scenario.diameters})
    elif isinstance(design, Mapping):
        design = study.design(design)
    options = None if design is None else _one_design(study, design)
    if isinstance(case, LoadCase) and case not in study.load_cases:
        raise_if_any(case.problems(study.network))
        return _simulate(study, options, scenario, case, solver, emergencies)
    name = case.name if isinstance(case, LoadCase) else case
    # With no such limit both are the same simulation, which is then kept once.
    emergencies = emergencies and bool(study.brief.fire or study.brief.min_burst_share is not None)
    cached = (
        _cached if designs_within(study, MOST_LINK_STEPS_KEPT) >= MOST_KEPT else _cached_briefly
    )
    return cached(study, options, scenario, name, solver, emergencies)


def _one_design(study: Study, design: ArrayLike) -> tuple[int, ...]:
    designs = study.checked(design)
    if len(designs) != 1:
        raise InputError(f"A simulation takes one design, not {len(designs):,}.")
    return tuple(designs[0].tolist())


def _simulate(
    study: Study,
    options: tuple[int, ...] | None,
    scenario: Scenario,
    case: LoadCase | str | None,
    solver: Solver | str | None,
    emergencies: bool,
) -> Simulation:
    raise_if_any(scenario.problems(study.network))
    if scenario.start_hour and not study.brief.whole_run:
        raise InputError("A scenario can start at an hour only in a whole run. Add --hour all.")
    if isinstance(case, str):
        case = _case_named(study, case)
    design = None if options is None else frozen(options, np.int16)
    built = construct(study, design, scenario.diameters)
    with StateSolver(study.network, solver) as hydraulics:
        result = solve_design(study, built, hydraulics, scenario, case)
    checks = design_checks(result)
    if emergencies and case in (None, study.load_cases[0]):
        checks += emergency_checks(result, hydraulics.named)
    return replace(result, design_checks=checks)


_cached = lru_cache(maxsize=MOST_KEPT)(_simulate)
_cached_briefly = lru_cache(maxsize=3)(_simulate)


def _case_named(study: Study, name: str) -> LoadCase:
    for case in study.load_cases:
        if case.name == name:
            return case
    names = listing(case.name for case in study.load_cases)
    raise InputError(f"There is no load case '{name}'; there are: {names}.")


def solve_design(
    study: Study,
    built: Construction,
    hydraulics: StateSolver,
    scenario: Scenario = NO_CHANGE,
    case: LoadCase | None = None,
) -> Simulation:
    """All of a simulation but its `design_checks`."""
    cases = [case] if case else study.load_cases
    needs_run = study.follows_run(case) if case else study.brief.whole_run
    run = _judged_run(study, built, scenario) if needs_run else None
    results = [_solve_case(study, built, hydraulics, scenario, each, run) for each in cases]
    first = results[0] if case else replace(results[0], run=run)
    energy_cost = None
    if pumping := study.brief.pumping:
        # One load case alone does not tell what the design costs to run.
        whole = solve_design(study, built, hydraulics, scenario) if case else first
        energy_cost = present_value(pumping, whole.energy, whole.run) if whole.energy else 0.0
    cost = None if built.cost is None else built.cost * scenario.price_factor + (energy_cost or 0)
    others = tuple(replace(each, cost=cost, energy_cost=energy_cost) for each in results[1:])
    return replace(first, cost=cost, energy_cost=energy_cost, other_cases=others)


def _judged_run(study: Study, built: Construction, scenario: Scenario) -> JudgedRun:
    network, plan, change = study.network, run_plan(study), None
    bounds = plan.bounds
    if (changed := scenario.in_study(study, LoadCase())) != LoadCase():
        bounds = run_bounds(study, changed)
        raise_if_any(bound_problems(bounds, network))
    if not changed.is_plain or scenario.pressure_driven:
        change = Change(
            _start(scenario, plan),
            replace(scenario, node_factors={}).on(LoadCase(), network),
            service_pressures(bounds) if scenario.pressure_driven else None,
            tuple(scenario.node_factors.items()),
        )
    plan = replace(plan, bounds=bounds.including({"rating": built.rating}))
    period = follow(network, built.state, plan.horizon, change)
    return JudgedRun(study, plan, read_only(built.state), period, change)


def _start(scenario: Scenario, plan: RunPlan) -> int:
    start = round((scenario.start_hour or 0) * HOUR)
    if start > plan.horizon:
        raise InputError(
            f"The scenario starts at hour {scenario.start_hour:g}, after the run has ended at "
            f"hour {plan.horizon / HOUR:g}."
        )
    return start


def _solve_case(
    study: Study,
    built: Construction,
    hydraulics: StateSolver,
    scenario: Scenario,
    usual: LoadCase,
    run: JudgedRun | None,
) -> Simulation:
    network = study.network
    case = scenario.in_study(study, usual)
    if case == usual and case in study.load_cases:
        bounds = guarded_bounds(study, case)
    else:
        bounds = changed_bounds(study, case, usual)
        raise_if_any(bound_problems(bounds, network))
    bounds = bounds.including({"rating": built.rating})
    if run and study.follows_run(usual):
        state, solution = run.moment(run.step_at(run.plan.peak))
        if hydraulics.named == Solver.GRADIENT:  # it cannot follow a run, but can solve a step
            service = service_pressures(bounds) if scenario.pressure_driven else None
            solution = read_only(hydraulics.solve([state], service)[0])
        result = Simulation(study, built.design, scenario, case, state, bounds, solution, None)
        return replace(result, run=run, seconds=run.plan.peak)
    state = read_only(case.apply(network, built.state))
    service = service_pressures(bounds) if scenario.pressure_driven else None
    [solution] = hydraulics.solve([state], service)
    return Simulation(study, built.design, scenario, case, state, bounds, read_only(solution), None)
