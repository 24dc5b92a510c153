"""The search that nobody has to ask for. It goes on until its recommendation has settled."""

from dataclasses import replace

from wdn.io.runs.folder import SavedRun
from wdn.model.errors import InputError
from wdn.model.run import Budget, Ending, Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.background.messages import Request
from wdn.search.registry import make_optimizer
from wdn.search.runner import check_request
from wdn.ui import jobs, searches, state
from wdn.ui.job_queue import Job
from wdn.ui.results.works import is_reinforcement
from wdn.ui.workspace import Workspace

NAME = "First look"
METHOD = "auto"
LEAST_COST_INSTEAD = "This first look sought the least cost only."

_of_samples: dict[Study, Run] = {}
"""Samples are the same for everyone, so their first look is made once."""


def most_seconds(study: Study) -> float:
    return 60.0 if searches.is_dear(study) or study.brief.whole_run else 30.0


def usual_objective(study: Study) -> Objective:
    """A minute gives a large network's owner the works that it needs, but no front worth having."""
    return Objective.COST if is_reinforcement(study) and searches.is_dear(study) else Objective.FRI


def ensure_run() -> Job | None:
    """See that the current study has a run. Returns the job to watch, if there is one."""
    study, workspace = state.study(), state.workspace()
    search = jobs.current(jobs.SEARCH, study)
    if search and search.active:
        return search
    with workspace.lock:
        if state.current_run():
            return None
        if known := _of_samples.get(study):
            _keep(workspace, known)
            return None
        return workspace.looks.get(study) or start(study, usual_objective(study))


def start(study: Study, objective: Objective) -> Job:
    workspace = state.workspace()
    shared = objective == Objective.FRI and state.sample_name(study) is not None
    objective, warnings = _possible(study, objective)
    request = Request(study, objective, METHOD, Budget(most_seconds(study)), until_settled=True)
    request, earlier = searches.for_this_user(request), workspace.abandoned_look

    def work(job: Job) -> Run:
        known = _of_samples.get(study) if shared else None
        run = known or searches.run_in_worker(request, job, after=[earlier])
        run = replace(run, warnings=(*run.warnings, *warnings))
        if shared and run.ending != Ending.CANCELLED:
            _of_samples[study] = run
        with workspace.lock:
            if workspace.looks.get(study) is job:
                _keep(workspace, run)
                workspace.forget_look(study)
        return run

    with workspace.lock:
        job = jobs.queue().submit(Job("Taking a first look", study), work)
        workspace.looks = {**workspace.looks, study: job}
    return job


def _possible(study: Study, objective: Objective) -> tuple[Objective, tuple[str, ...]]:
    """The objective, or least cost and the reason if the study cannot be searched for it."""
    try:
        check_request(study, make_optimizer(METHOD, None), objective, seed=0)
    except InputError as error:
        return Objective.COST, (f"{LEAST_COST_INSTEAD} {' '.join(error.problems)}",)
    return objective, ()


def _keep(workspace: Workspace, run: Run) -> None:
    """Nobody asked for this run, so it is saved only once the user adds to it.

    The focus is left alone: a design that was clicked meanwhile stays selected.
    """
    workspace.keep_run(SavedRun(run, NAME), on_disk=False)
