"""Draws a network on the page and reports what was clicked."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.network import Network
from wdn.model.study import Study
from wdn.present.map.coloring import Coloring
from wdn.present.map.deck import map_deck
from wdn.present.map.emergencies import design_overlay
from wdn.present.map.legend import legend_html
from wdn.present.map.scene import ColorBy, Mark, build_scene
from wdn.ui import browser, state
from wdn.ui.map import streets
from wdn.whatif.worth import Figure

CARD_PADDING, LEAST_HEIGHT = 45, 260
ROOM_FOR_BUTTONS = 640
COLOR_CHOICES: dict[ColorBy, str] = {
    "diameter": "Sizes",
    "change": "Works",
    "pressure": "Pressure",
    "velocity": "Velocity",
    "fri": "Reliability",
}
EMERGENCIES = {Figure.BURST: "Burst", Figure.FIRE: "Fire"}


@dataclass(frozen=True)
class Clicked:
    kind: Literal["node", "link"]
    id: str


def network_map(
    source: Study | Simulation,
    *,
    key: str,
    color: ColorBy | Figure | Coloring = "pressure",
    height: int = 420,
    page_share: float = 1.0,
    on_click: Callable[[Clicked], None] | None = None,
    marked_nodes: Collection[str] = (),
    marked_links: Collection[str] = (),
    marked_as: str = "Selected",
    marks: Sequence[Mark] = (),
) -> None:
    """Draw the map and its legend. `on_click` is called before the page is drawn again.

    `page_share` is the part of the page's width that the map has, so that the network fits.
    `marks` are further sets of marked nodes and links, each with its own colour and words.
    """
    if isinstance(color, Figure):
        source, color, overlaid = _emergency(source, color)
        marks = [*marks, *overlaid]
    marks = [*marks, Mark(marked_as, marked_nodes, marked_links)]
    scene = build_scene(source, color, state.units(), marks)
    on_earth = scene.geometry.ground is not None
    street_map = streets.chosen() if on_earth else None
    width = browser.share_of_page(page_share) - CARD_PADDING
    height = min(height, max(round(width), LEAST_HEIGHT))  # on a phone, no taller than wide
    deck = map_deck(scene, width, height, street_map, clickable=on_click is not None)
    study = source if isinstance(source, Study) else source.study
    chart = f"{key}-{study.fingerprint}"
    st.pydeck_chart(
        deck,
        height=height,
        key=chart,
        on_select=_listen(chart, scene.network, deck.layers, on_click) if on_click else "ignore",
        alt=f"Map of the network, coloured by {scene.coloring.title.lower()}",
    )
    st.html(legend_html(scene, street_map))
    if on_earth:
        streets.show_controls(key)


def _emergency(
    source: Study | Simulation, figure: Figure
) -> tuple[Study | Simulation, ColorBy | Coloring, list[Mark]]:
    if isinstance(source, Study) or not source.converged:
        return source, "diameter", []
    with st.spinner("Trying each pipe…" if figure == Figure.BURST else "Trying each hydrant…"):
        return design_overlay(source, figure, state.units())


def color_picker(
    key: str, figures: Collection[Figure] = (), opening: ColorBy | Figure = "pressure"
) -> ColorBy | Figure:
    """Lets the user say what a map of results is coloured by. `figures` are those it supports."""
    choices: dict[ColorBy | Figure, str] = dict(COLOR_CHOICES.items())
    choices |= {figure: name for figure, name in EMERGENCIES.items() if figure in figures}
    label, name = "Colour the map by", choices.__getitem__
    shared: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}
    if browser.share_of_page(0.5) < ROOM_FOR_BUTTONS:
        first = list(choices).index(opening)
        return st.selectbox(label, list(choices), first, name, f"{key}-list", width=125, **shared)
    return st.segmented_control(
        label, list(choices), default=opening, required=True, format_func=name, key=key, **shared
    )


def _listen(
    key: str, network: Network, layers: list[Any], on_click: Callable[[Clicked], None]
) -> Callable[[], None]:
    """The map's callback, which turns its selection into a click.

    Streamlit keeps the selected row of a layer, fades the rest, and takes another click on that
    row for letting go, though a closure may have put another pipe there. It drops the selection
    of a layer that is gone, so the layers get new ids after every click.
    """
    counter = f"{key}-clicks"
    clicks = st.session_state.get(counter, 0)
    for layer in layers:
        layer.id = f"{layer.id}-{clicks}"

    def take_click() -> None:
        if clicked := _clicked(st.session_state[key], network):
            st.session_state[counter] = clicks + 1
            on_click(clicked)

    return take_click


def _clicked(event: Any, network: Network) -> Clicked | None:
    for rows in event["selection"]["objects"].values():
        for row in rows:
            if "node" in row:
                return Clicked("node", network.nodes[row["node"]].id)
            if "link" in row:
                return Clicked("link", network.links[row["link"]].id)
    return None
