"""The first screen: a recommendation in one sentence, the front behind it, and the map."""

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.io.runs.folder import SavedRun
from wdn.model.arrays import Design
from wdn.model.errors import counted
from wdn.model.measures import MEASURES
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.present import summary
from wdn.present.landmarks import needs_no_works, origin, position, recommended
from wdn.present.wording import UNSETTLED, limit_scope, money
from wdn.present.worth import buys_nothing
from wdn.ui import browser, frame, state
from wdn.ui.map.day import show_day
from wdn.ui.messages import guard
from wdn.ui.results import downloads, explorer, figures, notes, selection, works, worth
from wdn.ui.results.caveats import show_caveats
from wdn.ui.results.worth import Comparison
from wdn.ui.text import escape


def show_overview(saved: SavedRun) -> None:
    _selected_design(saved)
    notes.show_provenance(saved.run)


@st.fragment
@guard()
def _selected_design(saved: SavedRun) -> None:
    """All that a click on the front changes. Each part has a fixed place, so none is rebuilt."""
    run = saved.run
    design = explorer.chosen(run)
    top, first, second = st.container(), st.container(), st.container()
    cards, pictures = (second, first) if browser.is_narrow() else (first, second)
    with top:
        simulation = selection.solved(run.study, design)
        show_caveats(run, design)
        if simulation:
            notes.show_violations(simulation)
        comparison = worth.compared(run, design)
        if run.feasible:
            _headline(run, design, comparison)
        if not run.feasible or needs_no_works(run):  # elsewhere the headline says so
            notes.show_if_unsettled(run)
    with pictures:
        _pictures(run, simulation)
    with cards:
        _cards(run, design, simulation, comparison)
    with st.container(horizontal=True):
        downloads.report_button(saved, design)
        frame.link("trade_offs", "Choose and compare designs")
        frame.link("optimize", "Search for longer")
        frame.link("network", "Use your own network")
    works.show_in_brief(run.study, design)
    if run.study.brief.whole_run:
        _day(simulation)


def _headline(run: Run, design: Design, comparison: Comparison | None) -> None:
    """What the selected design buys, and then what is recommended."""
    first, stop, rest = _what_it_buys(run, design, comparison).partition(". ")
    box = st.container(key="headline", horizontal=True, vertical_alignment="center")
    with box.container(gap=None, width="stretch"):
        st.header(escape(first + stop), anchor=False)
        st.markdown(escape(f"{rest} {_advice(run, comparison)}"))
    with box:
        worth.offer_burst_search(run, comparison)


def _what_it_buys(run: Run, design: Design, comparison: Comparison | None) -> str:
    if comparison and (plain := comparison.headline(run.study)):
        return plain
    if comparison is None and run.study.cost(design) > run.study.cost(run.designs[run.cheapest]):
        return "Working out what this design buys…"
    index = position(run, design)
    return (
        origin(run.study, design) if index is None else summary.headline(run, index, state.units())
    )


def _advice(run: Run, comparison: Comparison | None) -> str:
    study = run.study
    price, least = (
        money(run.scores.cost[row], study.brief.currency, short=True)
        for row in (run.chosen, run.cheapest)
    )
    advice = f"we recommend the design at {price}"
    if needs_no_works(run):
        advice = "we recommend no works"
        advice += ". The other dots show what money would add" * (len(run.designs) > 1)
    elif run.settled is False:
        advice = f"the best choice so far is the design at {price}. {UNSETTLED.removesuffix('.')}"
    elif comparison and buys_nothing(comparison.recommended, comparison.cheapest):
        noun = MEASURES[run.objective].noun
        advice += f" only if the {noun} matters to you, and otherwise the cheapest, at {least}"
    elif run.chosen != run.cheapest:
        advice += ", where saving and reliability get an equal say"
    pipes = counted(sum(len(decision.pipes) for decision in study.decisions), "pipe")
    return f"For the {pipes} of {study.name}{limit_scope(study)}, {advice}."


def _cards(
    run: Run, design: Design, simulation: Simulation | None, comparison: Comparison | None
) -> None:
    """One row. What the model can say in plain terms comes before the index."""
    middle = worth.cards(run, design, comparison)
    if run.objective not in (Objective.BURST, Objective.COST):
        middle.append(figures.reliability_card(run, design))
    middle.append(figures.pressure_card(simulation))
    cost, verdict = figures.cost_card(run, design), figures.verdict_card(simulation)
    figures.show_cards([cost, *middle[: figures.MOST_IN_A_ROW - 2], verdict])


def _day(simulation: Simulation | None) -> None:
    title = "**See the day.** Pressures, tanks and pumps, hour by hour."
    day = st.expander(title, icon=":material/schedule:", key="day", on_change="rerun")
    if day.open and simulation:
        with day:
            show_day(simulation, "overview-day")


def _pictures(run: Run, simulation: Simulation | None) -> None:
    if len(run.designs) > 1:
        left, right = st.columns(2, border=True)
        with left:
            _front(run)
        with right:
            explorer.show_map(run, simulation)
        return
    with st.container(border=True):
        explorer.show_map(run, simulation, page_share=1.0)
    if simulation and run.feasible and run.objective == Objective.FRI:
        reason = simulation.fri_factors.why_zero(run.study.network)
        st.caption(escape(reason or "No dearer design was found to be more reliable."))
    elif run.feasible and run.objective == Objective.COST:
        st.caption(notes.LEAST_COST_ONLY)


def _front(run: Run) -> None:
    design, advised = explorer.chosen(run), run.designs[recommended(run)]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("What more money buys", anchor=False)
        explorer.whole_front_switch(run)
    with st.container(horizontal=True, vertical_alignment="center", key="front-hint"):
        if np.array_equal(design, advised):
            st.caption("Each dot is the most reliable design found for its price. Click one.")
        else:
            on_front = position(run, design) is not None
            st.caption(
                f"The ring is your choice{'' if on_front else ', which is not on this front'}."
            )
            st.button(
                "Back to our choice",
                type="tertiary",
                icon=":material/undo:",
                on_click=explorer.choose,
                args=(advised,),
            )
    explorer.show_front(run, "overview", selected=design, height=explorer.HEIGHT - 35)
