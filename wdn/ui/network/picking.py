"""Picks pipes: by clicks on the map, by tag, by present size, as the unsized ones, or by id."""

from collections.abc import Callable, Iterable
from functools import partial

import streamlit as st

from wdn.loading.lists import pipes_in
from wdn.model import selections
from wdn.model.errors import InputError, counted, listing
from wdn.model.network import Network
from wdn.present.map.works import size_text
from wdn.ui import state
from wdn.ui.map.view import Clicked
from wdn.ui.messages import show_problems
from wdn.ui.text import escape

PICKED, REFUSED = "picked-pipes", "picking-refused"


class Picks:
    """Kept in the session until the job is set, so that a click neither solves nor zooms out."""

    def __init__(self, network: Network, key: str, first: frozenset[str]) -> None:
        self.network, self.key = network, key
        if st.session_state.get(PICKED, (None,))[0] != key:
            self._keep(first)

    @property
    def pipes(self) -> frozenset[str]:
        return st.session_state[PICKED][1]

    def take_click(self, clicked: Clicked, drawn: Network) -> None:
        if clicked.kind == "link" and drawn.is_pipe[index := drawn.link_index[clicked.id]]:
            self._keep(self.pipes ^ {drawn.links[index].parallel_to or clicked.id})

    def show(self) -> None:
        groups, (first, second) = self._groups(), st.columns(2)
        first.selectbox(
            "Add pipes by tag or size",
            list(groups),
            index=None,
            placeholder="Add by tag or size",
            key=f"{self.key}-group",
            on_change=self._add,
            args=(f"{self.key}-group", lambda name: groups[name](), None),
            label_visibility="collapsed",
        )
        second.text_input(
            "Add pipes by id",
            placeholder="Add ids: 3, 10-25, new*",
            key=f"{self.key}-ids",
            on_change=self._add,
            args=(f"{self.key}-ids", partial(pipes_in, network=self.network), ""),
            label_visibility="collapsed",
        )
        if problems := st.session_state.pop(REFUSED, None):
            show_problems(problems)
        ids = selections.pipes_by_id(self.network, self.pipes)
        picked = f"{counted(len(ids), 'pipe')} picked: {listing(ids)}. " if ids else ""
        words, button = st.columns([6, 1], vertical_alignment="center")
        words.caption(escape(f"{picked}Click a pipe on the map to add or drop it."))
        if ids:
            button.button("Clear", type="tertiary", on_click=self._keep, args=((),))

    def _groups(self) -> dict[str, Callable[[], tuple[str, ...]]]:
        network, unit = self.network, state.units().diameter
        groups: dict[str, Callable[[], tuple[str, ...]]] = {}
        if unsized := selections.unsized_pipes(network):
            groups[f"Unsized ({len(unsized):,})"] = lambda: unsized
        for tag, number in selections.pipe_tags(network).items():
            groups[f"Tag {tag} ({number:,})"] = partial(selections.pipes_by_tag, network, [tag])
        for size, number in selections.present_sizes(network).items():
            name = f"Now {size_text(size, unit)} ({number:,})"
            groups[name] = partial(selections.pipes_by_size, network, size, size)
        return groups

    def _add(self, key: str, meant: Callable[[str], Iterable[str]], empty: str | None) -> None:
        """Text that is refused stays in its box, to be mended."""
        try:
            named = meant(st.session_state[key]) if st.session_state[key] else ()
            self._keep(self.pipes.union(selections.pipes_by_id(self.network, named)))
            st.session_state[key] = empty
        except InputError as error:
            st.session_state[REFUSED] = error.problems

    def _keep(self, pipes: Iterable[str]) -> None:
        st.session_state[PICKED] = (self.key, frozenset(pipes))
