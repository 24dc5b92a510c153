"""Naming the designs that are worth a second look."""

from itertools import count

import numpy as np
import streamlit as st

from wdn.io.runs.folder import SavedRun
from wdn.model.arrays import Design
from wdn.ui import state
from wdn.ui.text import escape

MOST_SHORTLISTED = 20


def name_of(saved: SavedRun, design: Design) -> str | None:
    """Its name on the shortlist."""
    names = (name for name, other in saved.shortlist.items() if np.array_equal(design, other))
    return next(names, None)


def show_controls(saved: SavedRun, design: Design) -> None:
    if name := name_of(saved, design):
        st.markdown(f"On the shortlist as **{escape(name)}**", width="content")
        st.button("Remove", icon=":material/bookmark_remove:", on_click=_remove, args=(name,))
        return
    key = f"shortlist-name-{saved.run.id}-{len(saved.shortlist)}"
    full = len(saved.shortlist) >= MOST_SHORTLISTED
    st.text_input(
        "Name for this design",
        key=key,
        max_chars=40,
        placeholder="Name this design",
        label_visibility="collapsed",
        width=190,
    )
    st.button(
        "Add to shortlist",
        icon=":material/bookmark_add:",
        on_click=_add,
        args=(key, design),
        disabled=full,
        help=f"A shortlist holds {MOST_SHORTLISTED} designs." if full else None,
    )


def _add(key: str, design: Design) -> None:
    saved = state.current_run()
    if saved is None or name_of(saved, design):
        return
    typed = st.session_state.get(key, "").strip()
    numbered = (f"{typed or 'Option'} {number}" for number in count(2 if typed else 1))
    free = typed and typed not in saved.shortlist
    name = typed if free else next(name for name in numbered if name not in saved.shortlist)
    state.update_run(shortlist={**saved.shortlist, name: design})


def _remove(name: str) -> None:
    kept = {other: design for other, design in state.shortlist().items() if other != name}
    state.update_run(shortlist=kept)
