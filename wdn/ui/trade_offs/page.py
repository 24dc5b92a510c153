"""Lays out the Trade-offs page."""

import streamlit as st

from wdn.evaluation.simulation import Simulation, simulate
from wdn.io.runs.folder import SavedRun
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.present import summary
from wdn.present.wording import MEASURES
from wdn.ui import frame, state
from wdn.ui.messages import guard
from wdn.ui.results import downloads, explorer, notes
from wdn.ui.results.figures import show_figures
from wdn.ui.results.front import FrontChart, View, plotted_measure
from wdn.ui.text import distinct, escape
from wdn.ui.trade_offs import compare, library, membership, rules, shortlist, tables

TABS = ("Compare", "Pipes", "Junctions", "Reliability explained", "Downloads")
RELIABILITY_MEASURES: list[Objective] = [each for each in Objective if each != Objective.COST]


def show_trade_offs(saved: SavedRun | None) -> None:
    toolbar = st.container(horizontal=True, vertical_alignment="bottom")
    with toolbar:
        if saved:
            _run_picker(saved)
        if st.button("Open a run", icon=":material/folder_open:"):
            library.open_dialog()
    if saved is None:
        return
    run = saved.run
    notes.show_run_warnings(run)
    picked = None
    if len(run.designs) > 1:
        with st.container(border=True):
            picked = rules.choose_by_rule(run)
    design = explorer.chosen(run)
    simulation = simulate(run.study, design)
    with toolbar:
        st.space("stretch")
        downloads.report_button(saved, design)

    left, right = st.columns(2, border=True)
    with left:
        _front(saved, picked)
    with right:
        shown = explorer.show_map(simulation)
    show_figures(simulation, plotted_measure(run), simulate(run.study, run.designs[run.cheapest]))
    notes.show_violations(simulation)
    _next_steps(saved, design)
    _details(saved, design, shown)
    notes.show_provenance(run)


def _open_runs() -> tuple[dict[str, SavedRun], dict[str, str]]:
    """The runs and their labels by id, read in one go: a search may add a run at any moment."""
    runs = {saved.run.id: saved for saved in state.runs()}
    labels = {
        id: f"{saved.name or 'Run'} · {library.when(saved.run.started)}"
        for id, saved in runs.items()
    }
    return runs, distinct(labels)


def _run_picker(current: SavedRun) -> None:
    runs, labels = _open_runs()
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


def _front(saved: SavedRun, picked: int | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Click a design", anchor=False)
        with st.popover("Chart options", icon=":material/tune:"):
            view = _view(saved.run)
    front = FrontChart(
        saved.run, view=view, compromise=picked, shortlist=saved.shortlist, units=state.units()
    )
    explorer.show_front(front, "trade-offs")


def _view(run: Run) -> View:
    def title(objective: Objective | None) -> str:
        return MEASURES[objective].title if objective else "Nothing"

    own = RELIABILITY_MEASURES.index(plotted_measure(run))
    against = st.selectbox(
        "Plot cost against", RELIABILITY_MEASURES, own, title, f"against-{run.id}"
    )
    st.caption(MEASURES[against].explanation, width=300)
    color_by = st.selectbox("Colour the dots by", [None, *RELIABILITY_MEASURES], 0, title)
    runs, labels = _open_runs()
    others = {id: saved.run for id, saved in runs.items() if id != run.id}
    overlaid = st.multiselect(
        "Overlay other runs",
        list(others),
        format_func=labels.__getitem__,
        placeholder="Choose runs" if others else "This network has no other open run",
        disabled=not others,
    )
    return View(against, color_by, {labels[id]: others[id] for id in overlaid})


def _next_steps(saved: SavedRun, design: Design) -> None:
    run = saved.run
    index = explorer.position(run, design)
    if index is None:
        names = [name for name, each in run.study.references.items() if (each == design).all()]
        sentence = (
            f"This is a published design: {names[0]}."
            if names
            else "This design is not from this run."
        )
    elif run.objective == Objective.COST:
        sentence = "This run sought least cost only. Another goal shows what more money buys."
    else:
        sentence = summary.step_up(run, index, state.units()) if run.feasible else ""
    st.markdown(escape(sentence))
    with st.container(horizontal=True, vertical_alignment="center"):
        if index is not None and len(run.designs) > 1:
            _step_button("Cheaper", ":material/chevron_left:", run, index - 1)
            _step_button("More reliable", ":material/chevron_right:", run, index + 1)
        st.space("stretch")
        shortlist.show_controls(saved, design)
        frame.link("what_if", "Test it: what if…")


def _step_button(label: str, icon: str, run: Run, index: int) -> None:
    on_front = index in range(len(run.designs))
    design = run.designs[index] if on_front else None
    st.button(label, icon=icon, on_click=explorer.choose, args=(design,), disabled=not on_front)


def _details(saved: SavedRun, design: Design, shown: Simulation) -> None:
    views = (
        lambda: compare.show_comparison(saved, design),
        lambda: tables.show_pipes(shown),
        lambda: tables.show_junctions(shown),
        lambda: membership.show_membership(shown),
        lambda: downloads.show_downloads(saved, design),
    )
    tabs = st.tabs(TABS, default="Pipes", key="details", on_change="rerun")
    for tab, view in zip(tabs, views, strict=True):
        if tab.open:
            with tab, guard():
                view()
