"""The first screen: a recommendation in one sentence, the front behind it, and the map."""

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation, simulate
from wdn.io.runs.folder import SavedRun
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.present import summary
from wdn.present.landmarks import position
from wdn.present.wording import count, money
from wdn.ui import browser, frame, state
from wdn.ui.messages import guard
from wdn.ui.results import downloads, explorer, notes, works
from wdn.ui.results.figures import show_figures
from wdn.ui.text import escape


def show_overview(saved: SavedRun) -> None:
    notes.show_run_warnings(saved.run)
    if saved.run.feasible:
        _recommendation(saved.run)
    _selected_design(saved)
    notes.show_provenance(saved.run)


def _recommendation(run: Run) -> None:
    study = run.study
    price = money(run.scores.cost[run.chosen], study.brief.currency, short=True)
    pipes = count(sum(len(decision.pipes) for decision in study.decisions), "pipe")
    reason = "" if run.chosen == run.cheapest else ", where saving and reliability get an equal say"
    advice = f"we recommend the design at {price}{reason}."
    if run.settled is False:
        advice = f"the best choice so far is the design at {price}. {notes.UNSETTLED}"
    with st.container(key="headline", gap=None):
        st.header(escape(summary.headline(run, run.chosen, state.units())), anchor=False)
        st.markdown(escape(f"For the {pipes} of {study.name}, {advice}"))


@st.fragment
@guard()
def _selected_design(saved: SavedRun) -> None:
    """All that a click on the front changes."""
    run = saved.run
    design = explorer.chosen(run)
    simulation = simulate(run.study, design)
    first, second = st.container(), st.container()
    figures, pictures = (second, first) if browser.is_narrow() else (first, second)
    with figures:
        show_figures(simulation, run)
        notes.show_violations(simulation)
    with pictures:
        _pictures(run, simulation)
    works.show_in_brief(simulation)
    with st.container(horizontal=True):
        downloads.report_button(saved, design)
        frame.link("trade_offs", "Choose and compare designs")
        frame.link("optimize", "Search for longer")
        frame.link("network", "Use your own network")


def _pictures(run: Run, simulation: Simulation) -> None:
    if len(run.designs) > 1:
        left, right = st.columns(2, border=True)
        with left:
            _front(run)
        with right:
            explorer.show_map(simulation)
        return
    if run.feasible and run.objective == Objective.FRI:
        reason = simulation.fri_factors.why_zero(run.study.network)
        st.caption(escape(reason or "No dearer design was found to be more reliable."))
    with st.container(border=True):
        explorer.show_map(simulation, page_share=1.0)


def _front(run: Run) -> None:
    design, recommended = explorer.chosen(run), run.designs[run.chosen]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("What more money buys", anchor=False)
        explorer.whole_front_switch(run)
    with st.container(horizontal=True, vertical_alignment="center", key="front-hint"):
        if np.array_equal(design, recommended):
            st.caption("Each dot is the most reliable design found for its price. Click one.")
        else:
            on_front = position(run, design) is not None
            st.caption(
                f"The ring is your choice{'' if on_front else ', which is not on this front'}."
            )
            st.button(
                "Back to the compromise",
                type="tertiary",
                icon=":material/undo:",
                on_click=explorer.choose,
                args=(recommended,),
            )
    explorer.show_front(run, "overview", selected=design, height=explorer.HEIGHT - 35)
