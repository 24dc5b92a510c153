"""Solves one design in full: under each load case, through the run, and with any what-if."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wdn.evaluation.construction import Construction, construct
from wdn.evaluation.design_checks import design_checks
from wdn.evaluation.guards import changed_bounds, guarded_bounds
from wdn.evaluation.result import Simulation
from wdn.evaluation.solving import StateSolver, service_pressures
from wdn.evaluation.standing import Violation as Violation
from wdn.model.arrays import frozen, read_only
from wdn.model.brief import Action, Choice
from wdn.model.errors import InputError, listing, raise_if_any
from wdn.model.limits import bound_problems
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.solution import Solver
from wdn.model.study import Study, as_choices

DesignLike: TypeAlias = ArrayLike | Mapping[str, Choice | float] | None
"""Option indices, a choice or a bore in m for each pipe, or None for the sizes in the model."""

NO_CHANGE = Scenario()


def simulate(
    study: Study,
    design: DesignLike = None,
    scenario: Scenario | None = None,
    *,
    case: LoadCase | str | None = None,
    solver: Solver | str | None = None,
) -> Simulation:
    """Solve a design under every load case of the study, or under the one that is given."""
    scenario = scenario or NO_CHANGE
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
        return _simulate(study, options, scenario, case, solver)
    name = case.name if isinstance(case, LoadCase) else case
    return _cached(study, options, scenario, name, solver)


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
) -> Simulation:
    raise_if_any(scenario.problems(study.network))
    if isinstance(case, str):
        case = _case_named(study, case)
    design = None if options is None else frozen(options, np.int16)
    built = construct(study, design, scenario.diameters)
    with StateSolver(study.network, solver) as hydraulics:
        result = solve_design(study, built, hydraulics, scenario, case)
    return replace(result, design_checks=design_checks(result))


_cached = lru_cache(maxsize=64)(_simulate)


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
    cases: Sequence[LoadCase] = [case] if case else study.load_cases
    cost = None if built.cost is None else built.cost * scenario.price_factor
    results = [_solve_case(study, built, hydraulics, scenario, each) for each in cases]
    results = [replace(each, cost=cost) for each in results]
    return replace(results[0], other_cases=tuple(results[1:]))


def _solve_case(
    study: Study, built: Construction, hydraulics: StateSolver, scenario: Scenario, usual: LoadCase
) -> Simulation:
    network = study.network
    case = scenario.in_study(study, usual)
    if case == usual and case in study.load_cases:
        bounds = guarded_bounds(study, case)
    else:
        bounds = changed_bounds(study, case, usual)
        raise_if_any(bound_problems(bounds, network))
    bounds = bounds.including({"rating": built.rating})
    state = case.apply(network, built.state)
    service = service_pressures(bounds) if scenario.pressure_driven else None
    [solution] = hydraulics.solve([state], service)
    return Simulation(
        study, built.design, scenario, case, read_only(state), bounds, read_only(solution), None
    )
