"""The switch and the address of the street map. They hold for every map of a session."""

import streamlit as st

from wdn.model.errors import InputError
from wdn.present.map.streets import StreetMap, usual_street_map
from wdn.ui.messages import show_problems
from wdn.ui.text import escape

ON, SOURCE = "streets-on", "streets-source"


def chosen() -> StreetMap | None:
    """None until the user turns the street map on."""
    return _source() if st.session_state.get(ON) else None


def show_controls(key: str) -> None:
    switch, source = f"{key}-streets", _source()
    st.session_state[switch] = st.session_state.get(ON, False)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(
            "Street map",
            key=switch,
            on_change=lambda: st.session_state.update({ON: st.session_state[switch]}),
            help=f"Your browser will ask {escape(source.host)} for pictures of this area. The "
            "model itself is not sent. With no connection, the background stays blank.",
        )
        with st.popover("Tiles", type="tertiary"), st.form(f"{key}-tiles", border=False):
            address = st.text_input("Address of the tiles", source.address, width=420)
            credit = st.text_input("Credit", source.credit, max_chars=200)
            if st.form_submit_button("Use these tiles"):
                try:
                    st.session_state[SOURCE] = StreetMap(address.strip(), credit)
                    st.rerun()
                except InputError as error:
                    show_problems(error.problems)


def _source() -> StreetMap:
    return st.session_state.get(SOURCE) or usual_street_map()
