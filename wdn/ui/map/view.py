"""Draws a network on the page and reports what was clicked."""

import json
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Literal

import pydeck as pdk
import streamlit as st
from pydeck.bindings.json_tools import default_serialize

from wdn.evaluation.simulation import Simulation
from wdn.model.network import Network
from wdn.model.study import Study
from wdn.present.map.coloring import Coloring
from wdn.present.map.geometry import geometry
from wdn.present.map.scene import ColorBy, build_scene
from wdn.ui import browser, state
from wdn.ui.map.layers import Layers
from wdn.ui.map.legend import legend_html

MARGIN = 32
CARD_PADDING = 45
TOOLTIP = {
    "text": "{tip}",
    "style": {"background": "#17232f", "color": "#fff", "fontSize": "13px", "borderRadius": "6px"},
}
COLOR_CHOICES: dict[ColorBy, str] = {
    "pressure": "Pressure",
    "velocity": "Velocity",
    "fri": "Reliability",
}


@dataclass(frozen=True)
class Clicked:
    kind: Literal["node", "link"]
    id: str


class CompactDeck(pdk.Deck):
    def to_json(self) -> str:
        """Indented, as pydeck has it, 4,000 pipes take five times the time and twice the bytes."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def network_map(
    source: Study | Simulation,
    *,
    key: str,
    color: ColorBy | Coloring = "pressure",
    height: int = 420,
    page_share: float = 1.0,
    on_click: Callable[[Clicked], None] | None = None,
    marked_nodes: Collection[str] = (),
    marked_links: Collection[str] = (),
    marked_as: str = "Selected",
) -> None:
    """Draw the map and its legend. `on_click` is called before the page is drawn again.

    `page_share` is the part of the page's width that the map has, so that the network fits.
    """
    units = state.units()
    scene = build_scene(source, color, units)
    network = scene.network
    width = browser.share_of_page(page_share) - CARD_PADDING
    scale = geometry(network).scale(width - 2 * MARGIN, height - 2 * MARGIN)
    drawing = Layers(scene)
    layers = drawing.build(
        [network.node_index[node] for node in marked_nodes],
        [network.link_index[link] for link in marked_links],
    )
    study = source if isinstance(source, Study) else source.study
    key = f"{key}-{study.fingerprint}"
    on_select = None
    if on_click:
        layers.insert(0, drawing.targets())
        on_select = _listen(key, network, layers, on_click)
    st.pydeck_chart(
        _deck(layers, scale),
        height=height,
        key=key,
        on_select=on_select or "ignore",
        alt=f"Map of the network, coloured by {scene.coloring.title.lower()}",
    )
    st.html(legend_html(scene, units, marked_as if marked_nodes or marked_links else None))


def color_picker(key: str) -> ColorBy:
    """Lets the user say what a map of results is coloured by."""
    return st.segmented_control(
        "Colour the map by",
        list(COLOR_CHOICES),
        default="pressure",
        required=True,
        format_func=COLOR_CHOICES.__getitem__,
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )


def _deck(layers: list[Any], scale: float) -> pdk.Deck:
    zoom = round(math.log2(scale), 2)
    return CompactDeck(
        layers=[layer for layer in layers if layer.data],
        views=[pdk.View("OrthographicView", controller=True, flip_y=False)],
        initial_view_state={"target": [0, 0, 0], "zoom": zoom, "minZoom": zoom - 1, "maxZoom": 10},
        map_provider=None,
        tooltip=TOOLTIP,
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
