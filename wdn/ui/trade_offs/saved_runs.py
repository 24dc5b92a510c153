"""The runs that are saved on this computer, and opening a run file."""

from datetime import datetime, timedelta, timezone

import streamlit as st

from wdn.io.runs.folder import RunStore, SavedRun
from wdn.io.runs.records import Header
from wdn.io.runs.run_file import SUFFIX, parse_run
from wdn.model.errors import counted
from wdn.ui import state
from wdn.ui.messages import guard
from wdn.ui.results.notes import show_warnings
from wdn.ui.text import distinct, escape


def when(started: str) -> str:
    """In the time zone of the browser."""
    zone = timezone(timedelta(minutes=-(st.context.timezone_offset or 0)))
    try:
        return f"{datetime.fromisoformat(started).astimezone(zone):%d %b %H:%M}"
    except (ValueError, OverflowError):
        return started


def open_runs() -> tuple[dict[str, SavedRun], dict[str, str]]:
    """The runs and their labels by id, read in one go: a search may add a run at any moment."""
    runs = {saved.run.id: saved for saved in state.runs()}
    labels = {
        id: f"{saved.name or 'Run'} · {when(saved.run.started)}" for id, saved in runs.items()
    }
    return runs, distinct(labels)


@st.dialog("Open a run", width="medium")
def open_dialog() -> None:
    if store := state.workspace().store:
        with guard():
            _saved_runs(store)
    else:
        st.caption("This server does not save your runs. Download a run file to keep one.")
    upload = st.file_uploader("Open a run file", type=SUFFIX)
    if upload:
        with guard():
            saved = parse_run(upload.getvalue(), upload.name)
            state.open_run(saved)
            st.rerun()


def _saved_runs(store: RunStore) -> None:
    entries = store.list()
    show_warnings([entry.problem for entry in entries if entry.problem])
    labels = distinct({entry.id: _label(entry.header) for entry in entries if entry.header})
    if not labels:
        st.caption("Nothing is saved yet. Every search that you run is saved when it ends.")
        return
    run_id = st.selectbox("Saved on this computer", list(labels), format_func=labels.__getitem__)
    with st.container(horizontal=True):
        opened = st.button("Open", type="primary")
        with st.popover("Delete", key=f"delete-{run_id}"):
            st.markdown(f"Delete **{escape(labels[run_id])}** for good?")
            deleted = st.button("Yes, delete it")
    if opened:
        state.open_run(store.load(run_id))
    if deleted:
        store.delete(run_id)
        state.workspace().forget_run(run_id)
    if opened or deleted:
        st.rerun()


def _label(header: Header) -> str:
    designs = counted(header.design_count, "design")
    return f"{when(header.started)} · {header.study_name} · {header.name} · {designs}"
