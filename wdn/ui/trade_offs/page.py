"""Lays out the Trade-offs page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from wdn.evaluation.simulation import Simulation
from wdn.io.runs.folder import SavedRun
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.present import summary
from wdn.present.landmarks import origin, position
from wdn.present.worth import burst_text
from wdn.ui import browser, frame, state
from wdn.ui.map.day import show_day
from wdn.ui.messages import guard
from wdn.ui.results import downloads, explorer, figures, notes, selection, works, worth
from wdn.ui.results.caveats import show_caveats
from wdn.ui.results.worth import Comparison
from wdn.ui.text import escape
from wdn.ui.trade_offs import (
    chart_options,
    compare,
    locks,
    membership,
    rules,
    saved_runs,
    shortlist,
    tables,
)

OF_ONE_MOMENT = {
    "Pipes": tables.show_pipes,
    "Junctions": tables.show_junctions,
    "Reliability explained": membership.show_membership,
}
TABS = ("Works", "Compare", "See the day", *OF_ONE_MOMENT, "Downloads")


def show_trade_offs(saved: SavedRun | None) -> None:
    toolbar = st.container(horizontal=True, vertical_alignment="bottom")
    with toolbar:
        if saved:
            _run_picker(saved)
        if st.button("Open a run", icon=":material/folder_open:"):
            saved_runs.open_dialog()
        st.space("stretch")
    if saved is None:
        return
    notes.show_if_unsettled(saved.run)
    _selected_design(toolbar)
    notes.show_provenance(saved.run)


@st.fragment
@guard()
def _selected_design(toolbar: DeltaGenerator) -> None:
    """All that a click on the front changes."""
    saved = state.current_run()
    if saved is None:
        return
    run, picked = saved.run, None
    top, first, second = st.container(key="caveats"), st.container(), st.container()
    controls, pictures = (second, first) if browser.is_narrow() else (first, second)
    if len(run.designs) > 1:
        with controls.container(border=True):
            picked = rules.choose_by_rule(run)
    design = explorer.chosen(run)
    with top:
        simulation = selection.solved(run.study, design)
        show_caveats(run, design)
        if simulation:
            notes.show_violations(simulation)
        comparison = worth.compared(run, design)
    with toolbar:
        downloads.report_button(saved, design)

    left, right = pictures.columns(2, border=True)
    with left:
        _front(saved, design, picked, comparison)
    with right:
        marked = locks.marked_links(run.study)
        shown = explorer.show_map(run, simulation, on_click=locks.take_click, marked_links=marked)
        locks.show_locks(run, design)
    cards = [figures.cost_card(run, design), *worth.cards(run, design, comparison)]
    if run.objective != Objective.BURST:
        cards.append(figures.reliability_card(run, design))
    cards += [figures.pressure_card(simulation), figures.verdict_card(simulation)]
    figures.show_cards(cards, columns=len(cards) if len(cards) <= 6 else 4)
    _next_steps(saved, design, comparison)
    _details(saved, design, simulation, shown)


def _run_picker(current: SavedRun) -> None:
    runs, labels = saved_runs.open_runs()
    st.session_state["run-picker"] = current.run.id
    st.selectbox(
        "Run",
        list(labels),
        format_func=labels.__getitem__,
        key="run-picker",
        on_change=lambda: state.open_run(runs[st.session_state["run-picker"]]),
        label_visibility="collapsed",
        width=400,
    )


def _front(
    saved: SavedRun, design: Design, picked: int | None, comparison: Comparison | None
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Click a design", anchor=False)
        explorer.whole_front_switch(saved.run)
        with st.popover("Chart options", icon=":material/tune:"):
            view = chart_options.pick_view(saved.run)
    with st.container(key="caveats-chart"):
        view = chart_options.with_figures(view, saved, design, comparison)
    explorer.show_front(
        saved.run,
        "trade-offs",
        selected=design,
        view=view,
        compromise=picked,
        shortlist=saved.shortlist,
        height=explorer.HEIGHT + 30,
    )


def _next_steps(saved: SavedRun, design: Design, comparison: Comparison | None) -> None:
    run = saved.run
    index = position(run, design)
    if index is None:
        sentence = origin(run.study, design)
    elif run.objective == Objective.COST:
        sentence = notes.LEAST_COST_ONLY
    else:
        sentence = summary.step_up(run, index, state.units()) if run.feasible else ""
    plain = comparison.headline(run.study) if comparison and run.feasible else None
    burst = burst_text(comparison.selected) if comparison else None
    lines = (plain and f"**{escape(plain)}**", escape(burst or ""), escape(sentence))
    st.markdown("  \n".join(filter(None, lines)))
    with st.container(horizontal=True, vertical_alignment="center"):
        if index is not None and len(run.designs) > 1:
            _step_button("Cheaper", ":material/chevron_left:", run, index - 1)
            _step_button("More reliable", ":material/chevron_right:", run, index + 1)
        worth.offer_burst_search(run, comparison)
        st.space("stretch")
        shortlist.show_controls(saved, design)
        frame.link("what_if", "Test it: what if…")


def _step_button(label: str, icon: str, run: Run, index: int) -> None:
    on_front = index in range(len(run.designs))
    design = run.designs[index] if on_front else None
    st.button(label, icon=icon, on_click=explorer.choose, args=(design,), disabled=not on_front)


def _details(
    saved: SavedRun, design: Design, simulation: Simulation | None, shown: Simulation | None
) -> None:
    """`shown` is the load case that is on the map."""
    study = saved.run.study
    names = [name for name in TABS if name != "See the day" or study.brief.whole_run]
    tabs = st.tabs(names, key="details", on_change="rerun")
    name, tab = next((name, tab) for name, tab in zip(names, tabs, strict=True) if tab.open)
    with tab, guard():
        if name == "Works":
            works.show_list(study, design)
        elif name == "Compare":
            compare.show_comparison(saved, design)
        elif name == "Downloads":
            downloads.show_downloads(saved, design)
        elif simulation is None or shown is None:
            st.caption("Solving the design…")
        elif name == "See the day":
            show_day(simulation, "day")
        else:
            OF_ONE_MOMENT[name](shown)
