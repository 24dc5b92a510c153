"""Searches that the user starts. They run in a worker process, which a job's thread listens to."""

from dataclasses import replace

from wdn.evaluation.run_plan import WEEK
from wdn.io.runs.folder import SavedRun
from wdn.model.errors import counted
from wdn.model.measures import MEASURES
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.present.wording import duration
from wdn.search.background.messages import Progress, Request, Stage
from wdn.search.background.pool import POOL
from wdn.ui import hosting, jobs, state
from wdn.ui.job_queue import Job
from wdn.ui.jobs import SEARCH
from wdn.ui.workspace import Focus

DEAR_EFFORT = 100_000
SECONDS_TO_HAND_OVER = 2.0
"""A search waits this long for the warm worker of one that was just told to stop."""


def start(request: Request) -> Job:
    """The run is saved when it ends, whatever page is open by then."""
    workspace, request = state.workspace(), for_this_user(request)
    earlier = [workspace.jobs.get(SEARCH), *workspace.looks.values()]
    before = workspace.focus_on(request.study)

    def work(job: Job) -> Run:
        run = run_in_worker(request, job, after=earlier)
        method = (
            request.optimizer if isinstance(request.optimizer, str) else request.optimizer.title
        )
        name = f"{MEASURES[run.objective].title}, {method}, {duration(run.seconds)}"
        with workspace.lock:
            now = workspace.focus_on(run.study)
            clicked_meanwhile = None if now.design is before.design else now.design
            workspace.keep_run(SavedRun(run, name))
            workspace.look_at(run.study, Focus(run.id, clicked_meanwhile))
        return run

    job = jobs.start(SEARCH, work, label="Searching", subject=request.study)
    for look in workspace.looks.values():
        look.cancel.set()
    return job


def effort(study: Study) -> int:
    """Links times solves for one design, if a whole run lasts a week."""
    network = study.network
    steps = WEEK // network.operation.times.hydraulic_step if study.brief.whole_run else 0
    return len(network.links) * (steps + len(study.load_cases))


def is_dear(study: Study) -> bool:
    """Whether a search needs a minute where others need seconds."""
    return effort(study) > DEAR_EFFORT


def for_this_user(request: Request) -> Request:
    return request if hosting.is_local() else bounded(request)


def bounded(request: Request) -> Request:
    """No more than a visitor's share of time and cores, whatever was asked for."""
    seconds = min(request.budget.seconds or hosting.MOST_SECONDS, hosting.MOST_SECONDS)
    budget = replace(request.budget, seconds=seconds)
    return replace(request, budget=budget, workers=hosting.VISITORS_THREADS, low_priority=True)


def run_in_worker(request: Request, job: Job, after: list[Job | None]) -> Run:
    """For a job's thread. The job's snapshot is the run so far."""
    for other in after:
        if other and other is not job:
            other.done.wait(SECONDS_TO_HAND_OVER)

    def report(news: Stage | Progress) -> None:
        if isinstance(news, Stage):
            job.report(news.share, news.words)
        else:
            tried = f"{counted(news.evaluations, 'design')} tried in {duration(news.seconds)}."
            job.report(news.share, tried, news.snapshot)

    return POOL.search(request, report, job.cancel)
