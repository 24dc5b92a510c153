"""Saves a what-if: as a named scenario, as a design, or as a load case to optimise for."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.ui import frame, state
from wdn.ui.messages import guard
from wdn.ui.text import escape
from wdn.ui.what_if.conditions import open_scenario
from wdn.ui.what_if.draft import Draft
from wdn.ui.what_if.starting_design import own_label
from wdn.whatif.scenarios import edited_design, with_load_case

LONGEST_NAME = 60
MOST_SCENARIOS = 50


def show_saving(
    draft: Draft, after: Simulation, study: Study, case: LoadCase, summary: str
) -> None:
    """`summary` lists the changes, and is the name unless the user gives one."""
    st.subheader("Keep this scenario", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input(
            "Name",
            placeholder=summary[:LONGEST_NAME] or "Make a change first",
            max_chars=LONGEST_NAME,
            key=f"what-if-name-{draft.fingerprint}",
            width=300,
        )
        name = typed.strip() or summary[:LONGEST_NAME]
        full = len(_named(draft)) >= MOST_SCENARIOS and name not in _named(draft)
        if st.button("Save", icon=":material/save:", disabled=not summary or full):
            _store(draft, {**_named(draft), name: draft.scenario})
        if draft.scenario.diameters:
            _offer_design(draft, after, name)
        optimise = st.button(
            "Optimise for this scenario",
            type="primary",
            icon=":material/play_circle:",
            disabled=not (summary and after.study.decisions),
            help="Adds these conditions to the study as a load case that every design must meet "
            "in full, as one moment. Changes of size and price are left behind.",
        )
    if optimise:
        with guard():
            harder = with_load_case(
                study, replace(draft.scenario, start_hour=None), name, case=case
            )
            state.set_study(harder.revised(name=f"{study.name} + {name}"))
            st.switch_page(frame.page_path("optimize"))
    _saved_scenarios(draft)


def _offer_design(draft: Draft, after: Simulation, name: str) -> None:
    design = edited_design(after)
    explanation = (
        "The study's decisions do not allow these sizes."
        if design is None
        else "Makes the edited sizes a design of its own, to start from and to compare."
    )
    clicked = st.button("Keep the sizes as a design", disabled=design is None, help=explanation)
    if clicked and design is not None:
        if state.current_run():
            state.update_run(shortlist={**state.shortlist(), name: design})
        else:
            draft.designs[name] = design
        draft.picks["start"] = own_label(name)
        draft.change(diameters={})
        st.rerun()


def _saved_scenarios(draft: Draft) -> None:
    named = _named(draft)
    if not named:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Saved scenarios", width=300, **draft.pick("saved", list(named)))
        st.button(
            "Open", icon=":material/folder_open:", on_click=open_scenario, args=(draft, named[name])
        )
        others = {other: scenario for other, scenario in named.items() if other != name}
        st.button("Delete", icon=":material/delete:", on_click=_store, args=(draft, others))
    saved = state.current_run()
    if saved and not draft.scenarios:
        st.caption(
            f"Saved with the run “{escape(saved.name)}”; each applies to any of its designs."
        )
    else:
        st.caption("Kept until this page is closed. Optimise, then save, to store them with a run.")


def _named(draft: Draft) -> dict[str, Scenario]:
    saved = state.current_run()
    return {**draft.scenarios, **(saved.scenarios if saved else {})}


def _store(draft: Draft, scenarios: Mapping[str, Scenario]) -> None:
    draft.scenarios = {} if state.current_run() else dict(scenarios)
    state.update_run(scenarios=scenarios)
