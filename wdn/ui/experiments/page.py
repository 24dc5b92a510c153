"""The Experiments page: plan, run or resume, and compare."""

import threading
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import streamlit as st

from wdn.experiments.effort import RACE_DEADLINE_SECONDS, is_long, is_short_race
from wdn.experiments.plan import Experiment
from wdn.experiments.presentation import conditions_text, progress_text
from wdn.experiments.runner import Results, forget_results, run_experiment, stored_count
from wdn.experiments.store import TrialStore, default_store_path
from wdn.model.errors import InputError, counted
from wdn.model.study import Study
from wdn.search.compiling import compiling_note, is_compiled
from wdn.ui import hosting, jobs, state
from wdn.ui.experiments.results import show_results, show_standings
from wdn.ui.experiments.setup import plan_form
from wdn.ui.job_queue import Job
from wdn.ui.messages import guard
from wdn.ui.results import notes
from wdn.ui.results.waiting import can_be_searched
from wdn.ui.text import escape

KIND = "experiment"


def show_experiments() -> None:
    study = state.study()
    if not can_be_searched(study):
        return
    notes.show_warnings(notes.supply_warnings_of(study))
    with st.container(border=True), guard():
        st.subheader("What to compare", anchor=False)
        if experiment := plan_form(study):
            _controls(study, experiment)
    job = jobs.current(KIND, study)
    if job is None:
        return
    jobs.watch(job, show_standings)
    # A job that failed still has the runs that it finished.
    if not job.active and job.snapshot is not None:
        show_results(job.snapshot, job.id)


def _controls(study: Study, experiment: Experiment) -> None:
    store, job = _store(study), jobs.current(KIND, study)
    busy = bool(job and job.active)
    total = experiment.total_runs
    saved = stored_count(experiment, store)
    label = "Run experiment" if not saved else "Resume" if saved < total else "Show results"
    kept = f", {saved:,} done and saved" if saved and not busy else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(label, type="primary", icon=":material/play_arrow:", disabled=busy)
        if saved and st.button("Run afresh", disabled=busy, help="Forgets these saved runs first."):
            forget_results(experiment, store)
            pressed = True
        st.caption(escape(f"{counted(total, 'run')}{kept}. {conditions_text(experiment)}"))
        scheduler = _scheduler()
    if not busy and is_long(experiment, total - saved):
        st.info(
            "This is a long experiment, which may take hours. For a first impression, lower the "
            "runs or the budget. It shows the time left, and can be stopped and resumed.",
            icon=":material/schedule:",
        )
    if pressed:
        work = partial(_work, experiment, store, hosting.workers(), scheduler)
        if is_short_race(experiment) and label != "Resume":
            work = partial(_by_the_deadline, work, study)
        jobs.start(KIND, work, label="Experiment", subject=study)
        st.rerun()


def _scheduler() -> str | None:
    if not hosting.is_local():
        return None
    with st.popover("Cluster", icon=":material/dns:"):
        address = st.text_input(
            "Dask scheduler address",
            placeholder="tcp://host:8786",
            key="experiment-scheduler",
            persist_state="session",
            help="Leave it empty to use this machine's cores.",
        )
    return address.strip() or None


def _work(
    experiment: Experiment, store: TrialStore, workers: int | None, scheduler: str | None, job: Job
) -> Results:
    note = "" if scheduler or is_compiled(experiment.study) else compiling_note(experiment.study)

    def report(results: Results) -> None:
        waiting = note and results.done == results.resumed
        job.report(results.progress, note if waiting else progress_text(results), results)

    return run_experiment(
        experiment,
        store=store,
        workers=workers,
        scheduler=scheduler,
        on_progress=report,
        cancel=job.cancel,
    )


def _by_the_deadline(work: Callable[[Job], Results], study: Study, job: Job) -> Results:
    """The experiment that the page opens with must not keep anyone waiting."""
    if not is_compiled(study):  # stopping the workers would throw their compiling away
        return work(job)
    late = threading.Event()

    def stop() -> None:
        late.set()
        job.cancel.set()

    deadline = threading.Timer(RACE_DEADLINE_SECONDS, stop)
    deadline.daemon = True
    deadline.start()
    try:
        results = work(job)
    finally:
        deadline.cancel()
    if late.is_set() and not results.done:
        job.snapshot = None
        raise InputError(
            f"No run ended within {RACE_DEADLINE_SECONDS} s, so this first experiment was stopped: "
            "a design of this study takes too long to judge. Compare methods on one hour of it, "
            "or raise the time per run, which lifts this limit."
        )
    return results


def _store(study: Study) -> TrialStore:
    """A visitor's runs stay in memory, and only those of the current study."""
    if hosting.is_local():
        return _store_on_disk(default_store_path())
    if st.session_state.get("experiment-store-study") != study.fingerprint:
        st.session_state["experiment-store-study"] = study.fingerprint
        st.session_state["experiment-store"] = TrialStore()
    return st.session_state["experiment-store"]


@cache
def _store_on_disk(path: Path) -> TrialStore:
    return TrialStore(path)
