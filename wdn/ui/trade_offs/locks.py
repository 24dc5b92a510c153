"""Fix a pipe at a size, and search the rest again."""

from collections.abc import Mapping

import streamlit as st

from wdn.model.arrays import Design
from wdn.model.brief import Choice
from wdn.model.errors import listing
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.map.view import Clicked
from wdn.ui.results.remedies import search_again
from wdn.ui.text import escape

PIPE = "pipe-to-lock"


def take_click(clicked: Clicked) -> None:
    st.session_state[PIPE] = (state.study(), clicked.id) if clicked.kind == "link" else None


def marked_links(study: Study) -> list[str]:
    """The pipes of the decision that was clicked."""
    index = _clicked_decision(study)
    return [] if index is None else list(study.decisions[index].pipes)


def show_locks(run: Run, design: Design) -> None:
    study = run.study
    index = _clicked_decision(study)
    if index is None:
        st.caption("Click a pipe in play to lock it at a size and search the rest again.")
    else:
        _lock_controls(run, index, int(design[index]))
    if study.brief.locked:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(escape(f"Locked: {listing(study.brief.locked)}."))
            if st.button("Unlock all", icon=":material/lock_open:"):
                _search_again(run, {})


def _clicked_decision(study: Study) -> int | None:
    about, link = st.session_state.get(PIPE) or (None, "")
    index = int(study.tables.decision_of[study.network.link_index[link]]) if about == study else -1
    return index if index >= 0 else None


def _lock_controls(run: Run, index: int, option: int) -> None:
    study = run.study
    decision = study.decisions[index]
    others = {pipe: c for pipe, c in study.brief.locked.items() if pipe not in decision.pipes}
    name = f"Pipe {listing(decision.pipes)}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(others) < len(study.brief.locked):
            st.markdown(escape(f"{name} is locked: {decision.label(option)}."))
            if st.button("Unlock it and search again", icon=":material/lock_open:"):
                _search_again(run, others)
            return
        picked = st.selectbox(
            escape(name),
            range(len(decision.options)),
            option,
            decision.label,
            key=f"lock-{study.fingerprint}-{index}-{option}",
            width=200,
        )
        if st.button("Lock it and search the rest again", icon=":material/lock:"):
            _search_again(run, others | dict.fromkeys(decision.pipes, decision.choice(picked)))


def _search_again(run: Run, locked: Mapping[str, Choice]) -> None:
    search_again(run.study.revised(locked=locked), run.objective)
