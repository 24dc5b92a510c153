"""The layout of the What-if page. Each part that can change alone is a fragment."""

from dataclasses import replace

import streamlit as st

from wdn.evaluation.phrases import clock
from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.scenario import Scenario
from wdn.model.units import HOUR
from wdn.ui import state
from wdn.ui.map.day import moment_at
from wdn.ui.messages import guard
from wdn.ui.text import escape
from wdn.ui.what_if import comparison, controls, emergencies, forecasts, verdict
from wdn.ui.what_if.changes import Change, list_changes
from wdn.ui.what_if.conditions import pick_conditions
from wdn.ui.what_if.draft import Draft, draft_of
from wdn.ui.what_if.picture import MAP_SHARE, show_picture, telling_time
from wdn.ui.what_if.profile import show_profile
from wdn.ui.what_if.saving import show_saving
from wdn.ui.what_if.starting_design import pick_design

MOST_CHANGES_LISTED = 20
COMPARISONS = {
    "Pressures": comparison.show_pressures,
    "Pipes": comparison.show_pipe_table,
    "Head profile": show_profile,
}
SWEEPS = {
    "Any burst": emergencies.show_failures,
    "Fire flow": emergencies.show_fire_flows,
    "Growth": forecasts.show_growth,
    "Uncertainty": forecasts.show_risk,
}
VIEWS = [*COMPARISONS, *SWEEPS]


def show_what_if() -> None:
    study = state.study()
    draft = draft_of(study)
    outcome = st.container()
    panel, drawing = st.columns([1 - MAP_SHARE, MAP_SHARE], border=True)
    with panel:
        design, conditions = pick_design(study, draft), pick_conditions(study, draft)
        unchanged = Scenario(pressure_driven=draft.scenario.pressure_driven)
        before = conditions.cases(design, unchanged)[conditions.case]
        # The panel comes first, so that a change that cannot be solved can still be undone.
        marked = controls.show_controls(draft, before)
        changes = list_changes(draft.scenario, before, state.units())
        _show_changes(draft, changes, unchanged)

    cases = conditions.cases(design, draft.scenario if changes else unchanged)
    after = cases[conditions.case]
    with outcome:
        also_broken = [each.case.name for each in cases if each is not after and not each.feasible]
        verdict.show_verdict(after, bool(changes), also_broken)
        verdict.show_figures(before, after)
    with drawing:
        show_picture(draft, draft.revision, before, after, marked)
    if after.converged:
        with st.container(border=True):
            _look_closer(draft, draft.revision, before, after)
    with st.container(border=True):
        summary = ", ".join(change.words for change in changes)
        show_saving(draft, after, study, conditions.study.load_cases[conditions.case], summary)


@st.fragment
def _look_closer(draft: Draft, revision: int, before: Simulation, after: Simulation) -> None:
    draft.redraw_page_unless(revision)
    st.subheader("Look closer", anchor=False)
    views = draft.pick("view", VIEWS)
    view = st.segmented_control("View", required=True, label_visibility="collapsed", **views)
    with guard():
        if view in SWEEPS:
            SWEEPS[view](draft, _at_the_peak(after))
            return
        if after.run:
            seconds = telling_time(after)
            st.caption(f"At the worst moment of the run, {clock(seconds)}.")
            before, after = moment_at(before, seconds), moment_at(after, seconds)
        COMPARISONS[view](draft, before, after)


def _at_the_peak(after: Simulation) -> Simulation:
    """A sweep starts from the peak of a run, by when changes that set in later must be there."""
    if not after.run:
        return after
    st.caption(f"At the peak of demand, {clock(after.run.plan.peak)}.")
    if (after.scenario.start_hour or 0) * HOUR <= after.run.plan.peak:
        return after
    from_the_start = replace(after.scenario, start_hour=None)
    return simulate(after.study, after.design, from_the_start, emergencies=False)


def _show_changes(draft: Draft, changes: list[Change], unchanged: Scenario) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for number, change in enumerate(changes[:MOST_CHANGES_LISTED]):
            st.button(
                escape(change.words),
                key=f"what-if-change-{draft.revision}-{number}",
                icon=":material/close:",
                icon_position="right",
                on_click=draft.become,
                args=(change.without,),
            )
    if len(changes) > MOST_CHANGES_LISTED:
        st.caption(f"And {len(changes) - MOST_CHANGES_LISTED:,} more changes.")
    with st.container(horizontal=True):
        st.button(
            "Undo",
            icon=":material/undo:",
            type="tertiary",
            disabled=not draft.earlier,
            on_click=draft.undo,
        )
        st.button(
            "Clear all",
            icon=":material/restart_alt:",
            type="tertiary",
            disabled=not changes,
            on_click=draft.become,
            args=(unchanged,),
        )
