"""The first screen: a recommendation in one sentence, the front behind it, and the map."""

import streamlit as st

from wdn.evaluation.simulation import simulate
from wdn.io.runs.folder import SavedRun
from wdn.model.run import Run
from wdn.present import summary
from wdn.present.wording import count, money
from wdn.ui import frame, state
from wdn.ui.results import downloads, explorer, notes
from wdn.ui.results.figures import show_figures
from wdn.ui.results.front import FrontChart, plotted_measure
from wdn.ui.text import escape


def show_overview(saved: SavedRun) -> None:
    run = saved.run
    simulation = simulate(run.study, explorer.chosen(run))
    if run.feasible:
        _recommendation(run)
    notes.show_run_warnings(run)
    show_figures(simulation, plotted_measure(run), simulate(run.study, run.designs[run.cheapest]))
    notes.show_violations(simulation)
    if len(run.designs) > 1:
        left, right = st.columns(2, border=True)
        with left:
            _front(run)
        with right:
            explorer.show_map(simulation)
    else:
        with st.container(border=True):
            explorer.show_map(simulation, page_share=1.0)
    with st.container(horizontal=True):
        downloads.report_button(saved, explorer.chosen(run))
        frame.link("trade_offs", "Choose and compare designs")
        frame.link("optimize", "Search for longer")
        frame.link("network", "Use your own network")
    notes.show_provenance(run)


def _front(run: Run) -> None:
    st.subheader("What more money buys", anchor=False)
    st.caption("Each dot is the most reliable design found for its price. Click one to see it.")
    explorer.show_front(FrontChart(run, units=state.units()), "overview", explorer.HEIGHT - 30)


def _recommendation(run: Run) -> None:
    study = run.study
    price = money(run.scores.cost[run.chosen], study.brief.currency, short=True)
    pipes = count(sum(len(decision.pipes) for decision in study.decisions), "pipe")
    reason = "" if run.chosen == run.cheapest else ", where saving and reliability get an equal say"
    with st.container(key="headline", gap=None):
        st.header(escape(summary.headline(run, run.chosen, state.units())), anchor=False)
        st.markdown(
            escape(f"For the {pipes} of {study.name}, we recommend the design at {price}{reason}.")
        )
