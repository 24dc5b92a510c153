"""Figures that may take a while. The page goes on without them, and is redrawn when they come."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from wdn.model.errors import InputError
from wdn.ui import hosting
from wdn.ui.job_queue import Job, JobQueue
from wdn.ui.text import escape

SLOTS = "meanwhile"
POLL_SECONDS = 0.3
HEAD_START = 0.12
"""Seconds. A page that will not wait for the work is drawn before they compete for the GIL."""
QUEUE = JobQueue(running=8, waiting=64, most_seconds=hosting.MOST_JOB_SECONDS)
"""Apart from the queue of searches, so that a click never waits for one to end."""

Result = TypeVar("Result")


def result(
    slot: str, subject: object, work: Callable[[Job], Result], patience: float = 0.1
) -> Result | None:
    """What `work` returns, or None while it runs. It must not call Streamlit.

    A slot works on one subject at a time, so of many quick clicks only the last is worked out.
    The job's status, if it reports one, is shown here meanwhile.
    """
    slots: dict[str, Job] = st.session_state.setdefault(SLOTS, {})
    job = slots.get(slot)
    if job is None or job.subject != subject:
        job = slots[slot] = _replacing(
            job, Job(slot, subject), work, 0.0 if patience else HEAD_START
        )
        job.done.wait(patience)
    if job.active:
        _redraw_after(job)
        return None
    if job.problems:
        raise InputError(*job.problems)
    return job.result


def _replacing(earlier: Job | None, job: Job, work: Callable[[Job], Result], delay: float) -> Job:
    turn = earlier.done if earlier else None
    if earlier:
        earlier.cancel.set()

    def in_turn(job: Job) -> Result | None:
        if turn:
            turn.wait()
        return None if job.cancel.wait(delay) else work(job)

    return QUEUE.submit(job, in_turn)


def _redraw_after(job: Job) -> None:
    with st.container(key=f"meanwhile-{job.label}"):
        _poll(job)


@st.fragment(run_every=POLL_SECONDS)
def _poll(job: Job) -> None:
    if not job.active:
        st.rerun()
    if job.status:
        st.caption(f":material/hourglass_top: {escape(job.status)}")
