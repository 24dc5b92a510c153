"""Lays out the Optimize page: the request on the left, the search on the right."""

import math

import streamlit as st

from wdn.evaluation.simulation import simulate
from wdn.model.errors import InputError
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.present import summary
from wdn.present.wording import count
from wdn.search.background.messages import Request
from wdn.ui import frame, jobs, searches, state
from wdn.ui.experiments.history import show_history
from wdn.ui.jobs import SEARCH
from wdn.ui.map.view import network_map
from wdn.ui.messages import guard, show_problems
from wdn.ui.optimize import settings
from wdn.ui.results import explorer, notes
from wdn.ui.results.live import show_snapshot
from wdn.ui.text import escape

MAP_HEIGHT = 360
SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def show_optimize() -> None:
    study = state.study()
    notes.show_warnings(notes.supply_warnings_of(study))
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
        run = _search(study)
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


def _search(study: Study) -> Run | None:
    """Shows the search under way, or the last one. Returns the run if it has ended."""
    job = jobs.current(SEARCH, study)
    if job:
        jobs.watch(job, show_snapshot)
    if job and job.active:
        return None
    if job and job.result:
        _result(job.result)
        return job.result
    _before(study)
    return None


def _before(study: Study) -> None:
    st.subheader("Ready to search", anchor=False)
    digits = sum(math.log10(len(decision.options)) for decision in study.decisions)
    power = f"{digits:.0f}".translate(SUPERSCRIPTS)
    designs = f"about 10{power}" if digits >= 6 else f"{10**digits:,.0f}"
    size = (
        f"With {count(len(study.decisions), 'pipe decision')} there are {designs} possible designs."
    )
    st.caption(escape(f"{size} {summary.solver_reason(study.network)}"))
    network_map(study, key="search-map", height=MAP_HEIGHT, page_share=2 / 3)


def _result(run: Run) -> None:
    notes.show_run_warnings(run, known=notes.supply_warnings_of(run.study))
    if run.feasible:
        st.subheader(escape(summary.headline(run, run.chosen, state.units())), anchor=False)
    else:
        notes.show_violations(simulate(run.study, run.designs[run.chosen]))
    notes.show_if_unsettled(run)
    _chart(run)
    notes.show_provenance(run)
    one = run.objective == Objective.COST or not run.feasible
    frame.link("trade_offs", "See this design" if one else "Choose a design")


def _chart(run: Run) -> None:
    if run.objective == Objective.COST or not run.feasible:
        design = simulate(run.study, run.designs[run.chosen])
        network_map(design, key="best-map", height=MAP_HEIGHT, page_share=2 / 3)
    else:
        explorer.whole_front_switch(run)
        explorer.show_front(run, "result", selected=state.clicked_design())
        st.caption("Each dot is the most reliable design found for its price: together, the front.")
