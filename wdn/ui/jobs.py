"""Background jobs as pages use them: one of a kind for each user, watched by a fragment."""

import os
from collections.abc import Callable
from typing import Any

import streamlit as st

from wdn.ui import hosting, state
from wdn.ui.job_queue import Job, JobQueue
from wdn.ui.messages import guard, show_problems
from wdn.ui.text import escape

SEARCH = "search"
POLL_SECONDS = 1.0
LOCAL_QUEUE = JobQueue(running=4, waiting=16)
VISITORS_QUEUE = JobQueue(
    running=max(2, (os.cpu_count() or 2) - 1), waiting=16, most_seconds=hosting.MOST_JOB_SECONDS
)


def queue() -> JobQueue:
    return LOCAL_QUEUE if hosting.is_local() else VISITORS_QUEUE


def start(kind: str, work: Callable[[Job], Any], *, label: str, subject: Any = None) -> Job:
    """Run `work(job)` in the background; it must not call Streamlit.

    Asking again while the job is active, as a double click does, gives the same job. A job of
    this kind on another subject is stopped. A full queue raises `InputError`.
    """
    workspace = state.workspace()
    with workspace.lock:
        earlier = workspace.jobs.get(kind)
        if earlier and earlier.active and earlier.subject == subject:
            return earlier
        job = workspace.jobs[kind] = queue().submit(Job(label, subject), work)
    if earlier:
        earlier.cancel.set()
    return job


def current(kind: str, subject: Any = None) -> Job | None:
    """The user's latest job of this kind, active or ended, if it is about this subject."""
    job = state.workspace().jobs.get(kind)
    return job if job and job.subject == subject else None


def watch(job: Job, preview: Callable[[Any], None] | None = None) -> None:
    """Show progress, a Stop button and `preview(job.snapshot)`, and rerun the page at the end.

    For a job that has ended, show why it failed, if it did.
    """
    if job.active:
        _poll(job, preview)
    elif job.problems:
        show_problems(job.problems)


@st.fragment(run_every=POLL_SECONDS)
def _poll(job: Job, preview: Callable[[Any], None] | None) -> None:
    if not job.active:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.progress, escape(_status(job)))
        st.button(
            "Stop",
            key=f"stop-{job.id}",
            icon=":material/stop_circle:",
            on_click=job.cancel.set,
            disabled=job.cancel.is_set(),
        )
    if preview and job.snapshot is not None:
        with guard():
            preview(job.snapshot)


def _status(job: Job) -> str:
    if job.cancel.is_set():
        return "Stopping, and checking what was found…" if job.snapshot else "Stopping…"
    if job.started is None:
        return f"{job.label}: waiting for a free place on the server…"
    return f"{job.label}: {job.status}" if job.status else f"{job.label}…"
