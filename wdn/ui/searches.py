"""Searches in the background: those that the user starts, and the Overview's first look."""

from dataclasses import dataclass, replace
from functools import partial

from wdn.io.runs.folder import SavedRun
from wdn.model.run import Budget, Ending, Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.present.summary import effort
from wdn.present.wording import MEASURES, duration
from wdn.search.compiling import compile_all, is_compiled
from wdn.search.optimization import optimize
from wdn.search.optimizer import Optimizer
from wdn.ui import hosting, jobs, state
from wdn.ui.job_queue import Job
from wdn.ui.jobs import SEARCH
from wdn.ui.workspace import Focus, Workspace

FIRST_LOOK = "first look"
COMPILING = "compiling the solver for this computer. That happens only on the very first start…"

_sample_looks: dict[Study, Run] = {}
"""Samples are the same for everyone, so their first look is made once."""


@dataclass(frozen=True)
class Request:
    study: Study
    objective: Objective
    optimizer: Optimizer | str
    budget: Budget
    seed: int = 1


def start(request: Request) -> Job:
    """The run is saved when it ends, whatever page is open by then."""
    workspace, workers = state.workspace(), hosting.workers()
    request = request if hosting.is_local() else bounded(request)

    def work(job: Job) -> Run:
        run = _search(request, workers, job)
        method = (
            request.optimizer if isinstance(request.optimizer, str) else request.optimizer.title
        )
        name = f"{MEASURES[run.objective].title}, {method}, {duration(run.seconds)}"
        workspace.keep_run(SavedRun(run, name))
        workspace.look_at(run.study, Focus(run.id))
        return run

    return jobs.start(SEARCH, work, label="Searching", subject=request.study)


def bounded(request: Request) -> Request:
    """No more than a visitor's share of time, whatever was asked for."""
    seconds = min(request.budget.seconds or hosting.MOST_SECONDS, hosting.MOST_SECONDS)
    return replace(request, budget=replace(request.budget, seconds=seconds))


def first_look() -> Job | None:
    """See that the current study has a run. Returns the job to watch if it has none yet."""
    study, workspace = state.study(), state.workspace()
    search, look = jobs.current(SEARCH, study), jobs.current(FIRST_LOOK, study)
    if search and search.active:
        return search
    if state.current_run():
        return None
    if known := _sample_looks.get(study):
        _keep_look(workspace, known)
        return None
    if look and look.result is None:
        return look
    work = partial(_look, study, workspace, hosting.workers(), state.sample_name(study) is not None)
    return jobs.start(FIRST_LOOK, work, label="Taking a first look", subject=study)


def _look(study: Study, workspace: Workspace, workers: int | None, share: bool, job: Job) -> Run:
    seconds = min(max(1.5, len(study.decisions) / 60), 10.0)
    request = Request(study, Objective.FRI, "auto", Budget(seconds))
    run = _sample_looks.get(study) or _search(request, workers, job)
    if share and run.ending != Ending.CANCELLED:
        _sample_looks[study] = run
    _keep_look(workspace, run)
    return run


def _keep_look(workspace: Workspace, run: Run) -> None:
    """Nobody asked for this run, so it is saved only once the user adds to it."""
    workspace.keep_run(SavedRun(run, "First look"), on_disk=False)


def _search(request: Request, workers: int | None, job: Job) -> Run:
    if not is_compiled():
        job.report(0.0, COMPILING)
        compile_all()
    job.report(0.0)

    def report(run: Run) -> None:
        job.report(run.progress, effort(run), run if len(run.designs) else None)

    return optimize(
        request.study,
        request.objective,
        request.optimizer,
        seed=request.seed,
        time_limit=request.budget.seconds,
        max_evaluations=request.budget.evaluations,
        workers=workers,
        on_progress=report,
        cancel=job.cancel,
    )
