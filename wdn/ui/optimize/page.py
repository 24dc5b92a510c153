"""Lays out the Optimize page: the request on the left, the search on the right."""

import math

import streamlit as st

from wdn.model.errors import InputError, counted
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.present import summary
from wdn.present.landmarks import recommended
from wdn.search.background.messages import Request
from wdn.ui import frame, jobs, searches, state
from wdn.ui.experiments.history import show_history
from wdn.ui.jobs import SEARCH
from wdn.ui.map.view import network_map
from wdn.ui.messages import guard, show_problems
from wdn.ui.optimize import settings
from wdn.ui.results import explorer, notes, remedies, selection, worth
from wdn.ui.results.caveats import show_caveats
from wdn.ui.results.live import show_snapshot
from wdn.ui.text import escape

MAP_HEIGHT = 360
SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def show_optimize() -> None:
    study = state.study()
    with st.container(key="caveats"):
        obstacles = remedies.show_obstacles(study)
    left, right = st.columns([1, 2], border=True)
    advanced = st.expander("Advanced: published set-ups, the seed and the method's settings")
    with advanced:
        papers, seeds = st.columns([3, 1])
        with papers:
            preset = settings.pick_preset()
        with seeds:
            seed = settings.pick_seed()
    defaults = settings.defaults_for(preset, study)
    with left:
        objective = settings.pick_objective(defaults)
        kind = settings.pick_optimizer(objective, defaults)
        budget = settings.pick_budget(defaults)
    request = None
    try:
        with advanced:
            optimizer = settings.tune(kind, defaults, study)
        request = Request(settings.study_for(preset, study), objective, optimizer, budget, seed)
    except InputError as error:
        with left:
            show_problems(error.problems)
    with left, guard():
        _run_button(request)
    with right:
        run = _search(study, obstacles)
    if run and run.history:
        history = st.expander("How the search went", key="history", on_change="rerun")
        if history.open:
            with history:
                show_history(run)


def _run_button(request: Request | None) -> None:
    job = jobs.current(SEARCH, state.study())
    busy = job is not None and job.active
    pressed = st.button(
        "Run",
        type="primary",
        icon=":material/play_arrow:",
        width="stretch",
        disabled=busy or not request,
    )
    if pressed and request:
        state.set_study(request.study)
        searches.start(request)
        st.rerun()


def _search(study: Study, obstacles: list[str]) -> Run | None:
    """Shows the search under way, or the last one. Returns the run if it has ended."""
    job = jobs.current(SEARCH, study)
    if job:
        jobs.watch(job, show_snapshot)
    if job and job.active:
        return None
    if job and job.result:
        _result(job.result, obstacles)
        return job.result
    _before(study)
    return None


def _before(study: Study) -> None:
    st.subheader("Ready to search", anchor=False)
    digits = sum(math.log10(len(decision.options)) for decision in study.decisions)
    power = f"{digits:.0f}".translate(SUPERSCRIPTS)
    designs = f"about 10{power}" if digits >= 6 else f"{10**digits:,.0f}"
    decisions = counted(len(study.decisions), "pipe decision")
    size = f"With {decisions} there are {designs} possible designs."
    st.caption(escape(f"{size} {summary.solver_reason(study.network)}"))
    network_map(study, key="search-map", height=MAP_HEIGHT, page_share=2 / 3)


def _result(run: Run, obstacles: list[str]) -> None:
    row = recommended(run)
    design = run.designs[row]
    show_caveats(run, design, known=obstacles)
    if run.feasible:
        comparison = worth.compared(run, design) if len(run.designs) > 1 else None
        plain = comparison and comparison.headline(run.study)
        st.subheader(escape(plain or summary.headline(run, row, state.units())), anchor=False)
    notes.show_if_unsettled(run)
    if len(run.designs) > 1:
        _front(run)
    elif simulation := selection.solved(run.study, design):
        notes.show_violations(simulation)
        network_map(simulation, key="best-map", height=MAP_HEIGHT, page_share=2 / 3)
    notes.show_provenance(run)
    frame.link("trade_offs", "Choose a design" if len(run.designs) > 1 else "See this design")


@st.fragment
@guard()
def _front(run: Run) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Each dot is the most reliable design found for its price: together, the front.")
        explorer.whole_front_switch(run)
    explorer.show_front(run, "result", selected=state.clicked_design())
