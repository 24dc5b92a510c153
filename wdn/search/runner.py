"""Drives an optimiser within a budget, reports its progress and records the run."""

import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from wdn import __version__
from wdn.evaluation.bursts import require_loop
from wdn.evaluation.evaluator import Evaluator, require_decisions
from wdn.evaluation.threads import one_blas_thread
from wdn.model.errors import InputError
from wdn.model.run import Budget, Ending, Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.compiling import compile_all
from wdn.search.optimizer import Optimizer
from wdn.search.search import Search, SearchOver
from wdn.search.settling import Settling

DEFAULT_SECONDS = 10.0
SECONDS_BETWEEN_REPORTS = 0.25


def run_search(
    study: Study,
    optimizer: Optimizer,
    objective: Objective,
    *,
    seed: int = 1,
    budget: Budget | None = None,
    workers: int | None = None,
    on_progress: Callable[[Run], None] | None = None,
    cancel: threading.Event | None = None,
) -> Run:
    """With no budget, the optimiser's own applies, or else ten seconds."""
    check_request(study, optimizer, objective, seed)
    if budget is None or budget == Budget():
        planned = optimizer.planned_evaluations(study)
        budget = Budget(evaluations=planned) if planned else Budget(seconds=DEFAULT_SECONDS)
    evaluator = Evaluator(study, workers, objective)
    compile_all(study, objective)
    optimizer.warm_up()
    search = Search(evaluator, objective, seed, budget, cancel)
    settling = Settling(search)
    run_id, started = uuid.uuid4().hex[:12], datetime.now(UTC).isoformat(timespec="seconds")

    def snapshot(ending: Ending) -> Run:
        designs, scores = search.result()
        seconds = search.seconds
        return Run(
            id=run_id,
            started=started,
            version=__version__,
            study=study,
            objective=objective,
            algorithm=optimizer.name,
            settings=optimizer.model_dump(mode="json"),
            seed=seed,
            budget=budget,
            solver=evaluator.solver,
            ending=ending,
            evaluations=search.evaluations,
            seconds=seconds,
            progress=min(max(search.progress, seconds / (budget.seconds or np.inf)), 1.0),
            designs=designs,
            scores=scores,
            history=tuple(search.history),
            settled=settling.settled,
        )

    next_report = 0.0
    with suppress(SearchOver), one_blas_thread():
        for _ in optimizer.steps(search):
            settling.watch()
            if on_progress and search.history and search.seconds >= next_report:
                on_progress(snapshot(Ending.RUNNING))
                next_report = search.seconds + SECONDS_BETWEEN_REPORTS
            if search.over:
                break
    if search.cancel.is_set():
        return snapshot(Ending.CANCELLED)
    return snapshot(Ending.BUDGET if search.over else Ending.FINISHED)


def check_request(study: Study, optimizer: Optimizer, objective: Objective, seed: int) -> None:
    """Refuse at once what no search could do."""
    require_decisions(study)
    if objective not in optimizer.objectives:
        offered = ", ".join(each for each in Objective if each in optimizer.objectives)
        raise InputError(
            f"The algorithm {optimizer.name} cannot search for the objective {objective}; "
            f"it takes: {offered}."
        )
    if seed < 0:
        raise InputError(f"The seed is {seed}; it must be zero or more.")
    if objective == Objective.BURST:
        require_loop(study)
    has_least_pressure = any(
        np.isfinite(study.bounds(case).min_pressure).any() for case in study.load_cases
    )
    if objective == Objective.FRI and not has_least_pressure:
        limits = study.brief.limits
        if (limits.min_pressure, limits.min_head) == (None, None):
            raise InputError(
                f"FRI needs a least pressure, and {study.name} sets none. Set one; 30 m is usual."
            )
        raise InputError(
            f"FRI needs consumers, and no junction of {study.name} draws water at hour "
            f"{study.network.hour:g}. Give the model demands, or choose another design hour."
        )
