"""One run of an experiment, made again to show how it went. Experiments keep only its outcome."""

import streamlit as st

from wdn.experiments.plan import title_of
from wdn.experiments.runner import Results
from wdn.model.run import Run
from wdn.present.summary import effort
from wdn.present.wording import money
from wdn.search.runner import run_search
from wdn.ui import hosting, jobs
from wdn.ui.experiments.history import show_history
from wdn.ui.job_queue import Job

KIND = "replay"


def show_replay(results: Results, key: str) -> None:
    experiment, workers = results.experiment, hosting.workers()
    finished = {
        each.label: each for each in experiment.configurations if results.trials.get(each.label)
    }
    st.subheader("One run up close", anchor=False)
    caveat = "" if experiment.budget.seconds is None else " A timed run may end differently."
    st.caption(f"Repeat a run to see how its cost fell and how a pipe's size settled.{caveat}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = st.selectbox(
            "Configuration", list(finished), format_func=title_of, key=f"replay-{key}", width=360
        )
        runs = _run_labels(results, label)
        seed = st.selectbox(
            "Run, cheapest first", list(runs), format_func=runs.__getitem__, width=260
        )
        pressed = st.button("Repeat this run", icon=":material/replay:")

    def work(job: Job) -> Run:
        return run_search(
            experiment.study,
            finished[label].optimizer,
            experiment.objective,
            seed=seed,
            budget=experiment.budget,
            workers=workers,
            on_progress=lambda run: job.report(run.progress, effort(run)),
            cancel=job.cancel,
        )

    subject = (key, label, seed)
    if pressed:
        jobs.start(KIND, work, label="Repeating the run", subject=subject)
    if job := jobs.current(KIND, subject):
        jobs.watch(job)
        if job.result:
            show_history(job.result)


def _run_labels(results: Results, label: str) -> dict[int, str]:
    currency = results.experiment.study.brief.currency
    return {
        trial.seed: f"Seed {trial.seed}: "
        + (money(trial.cost, currency) if trial.curve else "nothing feasible")
        for trial in sorted(results.trials[label], key=lambda trial: trial.cost)
    }
