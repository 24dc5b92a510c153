"""Gives a page a run to show, or shows why there is none and what to do next."""

import streamlit as st

from wdn.io.runs.folder import SavedRun
from wdn.model.study import Study
from wdn.ui import first_look, frame, jobs, state
from wdn.ui.map.view import network_map
from wdn.ui.results.live import show_search_in_place_of_run


def run_to_show() -> SavedRun | None:
    study = state.study()
    if not can_be_searched(study):
        return None
    job = first_look.ensure_run()
    under_way = job is not None and job.active
    saved = state.current_run()
    if job and under_way:
        if saved:
            jobs.watch(job)
        else:
            show_search_in_place_of_run(job, study)
    elif job and not saved:
        jobs.watch(job)
        if not job.problems:
            st.info("There is no result for this network yet.", icon=":material/info:")
        with st.container(horizontal=True):
            frame.link("network", "Check its limits and prices")
            frame.link("optimize", "Start a search")
    return saved


def can_be_searched(study: Study) -> bool:
    if study.decisions:
        return True
    st.info(
        "There is nothing to size yet: this network needs a price list and pipes in play.",
        icon=":material/info:",
    )
    frame.link("network", "Add them on the Network page")
    network_map(study, key="bare-map")
    return False
