"""A search as users get it: warned beforehand, checked afterwards, with a compromise marked."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from wdn.model.errors import InputError
from wdn.model.measures import find_objective
from wdn.model.run import Budget, Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.confirmation import confirmed, with_compromise
from wdn.search.optimizer import Optimizer
from wdn.search.published.presets import Setup, find_preset
from wdn.search.registry import make_optimizer
from wdn.search.runner import run_search
from wdn.search.settings import idle_warnings
from wdn.whatif.emergency_feasibility import uncounted_bursts
from wdn.whatif.feasibility import despite_success, supply_warnings
from wdn.whatif.whole_day import design_warnings


def optimize(
    study: Study,
    objective: Objective | str | None = None,
    algorithm: Optimizer | str | None = None,
    *,
    preset: str | None = None,
    settings: Mapping[str, Any] | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    workers: int | None = None,
    on_progress: Callable[[Run], None] | None = None,
    cancel: threading.Event | None = None,
) -> Run:
    """Search for the least cost, or for the front of cost against another objective.

    The algorithm is `auto` and the objective `fri`, or `cost` for an algorithm that has no other.
    A `preset` sets both as a paper did, with its settings, budget and tolerances.

    The search ends at the first limit that it meets, or when `cancel` is set, and keeps what it
    found. With no limit it takes the algorithm's own budget, or ten seconds. The same seed and
    `max_evaluations` give the same designs on any number of workers.
    """
    budget = Budget(time_limit, max_evaluations)
    setup = set_up(study, objective, algorithm, preset, settings, budget)
    study = setup.study
    shortages = supply_warnings(study) if study.decisions else []
    warnings = (*idle_warnings(setup.optimizer), *shortages)

    def annotated(run: Run) -> Run:
        return replace(with_compromise(run), warnings=warnings)

    run = run_search(
        study,
        setup.optimizer,
        setup.objective,
        seed=seed,
        budget=setup.budget,
        workers=workers,
        on_progress=(lambda run: on_progress(annotated(run))) if on_progress else None,
        cancel=cancel,
    )
    run = confirmed(replace(run, warnings=warnings), workers)
    others = despite_success(run.warnings) if run.feasible else run.warnings
    design = run.designs[run.chosen]
    uncounted = uncounted_bursts(study, design) if Objective.BURST in run.measures else []
    return replace(run, warnings=(*design_warnings(study, design), *uncounted, *others))


def set_up(
    study: Study,
    objective: Objective | str | None,
    algorithm: Optimizer | str | None,
    preset: str | None,
    settings: Mapping[str, Any] | None,
    budget: Budget,
) -> Setup:
    """What was asked for, with the preset's or the usual choice for what was left open."""
    if preset is None:
        optimizer = _optimizer("auto" if algorithm is None else algorithm, settings)
        usual = Objective.FRI if Objective.FRI in optimizer.objectives else Objective.COST
        setup = Setup(study, optimizer, usual, budget)
    elif algorithm is None:
        setup = find_preset(preset).apply(study, settings)
    else:
        raise InputError("Give an algorithm or a preset, not both: a preset has its own algorithm.")
    return replace(
        setup,
        objective=setup.objective if objective is None else find_objective(objective),
        budget=setup.budget if budget == Budget() else budget,
    )


def _optimizer(algorithm: Optimizer | str, settings: Mapping[str, Any] | None) -> Optimizer:
    if isinstance(algorithm, str):
        return make_optimizer(algorithm, settings)
    if not isinstance(algorithm, Optimizer):
        raise InputError("An algorithm is a name, such as 'ga', or one of pymoo's in wdn.Pymoo().")
    if settings:
        raise InputError("Give settings with an algorithm's name, not with a ready optimiser.")
    return algorithm
