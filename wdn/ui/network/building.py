"""What makes a design buildable: taper, a least size, one size to a run, and locked pipes."""

import streamlit as st

from wdn.model.arrays import Design
from wdn.model.errors import InputError
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.messages import show_problems
from wdn.ui.network.editing import adopt, apply_button, editor_form, figure_input, widget_key
from wdn.ui.text import escape

LEAD = "Rules that make a design easier to build. Each may cost a little."


def edit_building(study: Study) -> None:
    brief = study.brief
    with editor_form("building", study, LEAD):
        taper = st.checkbox(
            "Taper: no new pipe is fed only through smaller new ones",
            brief.taper,
            key=widget_key("taper", study),
        )
        runs = st.checkbox(
            "One size for each run of pipes between forks",
            brief.group_runs,
            key=widget_key("group-runs", study),
        )
        with st.container(width=280):
            key, unit = widget_key("least-size", study), state.units().diameter
            least = figure_input("Least bore of a new pipe", brief.min_diameter, unit, key)
        apply_button(lambda: study.revised(taper=taper, group_runs=runs, min_diameter=least))
    if not study.decisions:
        return
    st.caption(
        "A locked pipe keeps its choice, and is paid for, while the rest are searched. "
        "Choose it here, or click it on the map under *Locks*."
    )
    pipes = [pipe for decision in study.decisions for pipe in decision.pipes]
    key = widget_key("pipe-to-lock", study)
    if pipe := st.selectbox("Pipe to lock", pipes, index=None, key=key, width=280):
        show_lock(study, pipe, "tab")
    _show_locked(study)


def show_lock(study: Study, pipe: str, key: str, design: Design | None = None) -> None:
    """Locks or frees one pipe. It opens at what `design` does to the pipe."""
    pipe = study.network.links[study.network.link_index[pipe]].parallel_to or pipe
    position = study.tables.decision_of[study.network.link_index[pipe]]
    if position < 0:
        st.caption(escape(f"{pipe} is not in play, so it stays as it is."))
        return
    decision, key = study.decisions[position], widget_key(f"lock-{key}-{pipe}", study)
    others = {id: own for id, own in study.brief.locked.items() if id not in decision.pipes}
    design = study.file_design if design is None else design
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if others != study.brief.locked:
            st.markdown(escape(f"Pipe {pipe} is locked: {decision.label(0)}."), width="content")
            wanted = others if st.button("Unlock", key=f"{key}-free") else None
        else:
            option = st.selectbox(
                escape(f"Lock pipe {pipe} at"),
                range(len(decision.options)),
                index=0 if design is None else int(design[position]),
                format_func=decision.label,
                key=key,
                width=280,
            )
            pressed = st.button("Lock", icon=":material/lock:", key=f"{key}-lock")
            wanted = {**others, pipe: decision.choice(option)} if pressed else None
    if wanted is not None:
        try:
            done = "locked" if pipe in wanted else "free again"
            adopt(study.revised(locked=wanted), f"Pipe {pipe} is {done}.")
        except InputError as error:
            show_problems(error.problems)


def _show_locked(study: Study) -> None:
    if not (locked := study.brief.locked):
        return
    labels = {pipe: decision.label(0) for decision in study.decisions for pipe in decision.pipes}
    rows = {"Locked pipe": list(locked), "At": [labels.get(pipe, "") for pipe in locked]}
    st.dataframe(rows, hide_index=True, width=420)
    if st.button("Unlock all", icon=":material/lock_open:"):
        adopt(study.revised(locked={}), "No pipe is locked.")
