"""A scene as a pydeck map, for a page or a notebook."""

import json
import math
from typing import Any

import pydeck as pdk
from pydeck.bindings.json_tools import default_serialize
from pydeck.io.html import deck_to_html

from wdn.io.gis.crs import EARTH_RADIUS
from wdn.present.map.layers import Layers
from wdn.present.map.scene import Scene
from wdn.present.map.streets import DEEPEST_ZOOM, StreetMap

MARGIN = 32
WORLD_PIXELS = 512
"""The length of the equator at zoom 0."""
TOOLTIP = {
    "text": "{tip}",
    "style": {"background": "#17232f", "color": "#fff", "fontSize": "13px", "borderRadius": "6px"},
}


class CompactDeck(pdk.Deck):
    def to_json(self) -> str:
        """Indented, as pydeck has it, 4,000 pipes take five times the time and twice the bytes."""
        text = json.dumps(
            self, default=default_serialize, separators=(",", ":"), check_circular=False
        )
        # For a notebook pydeck pastes this into a script, which an id could otherwise end.
        return text.replace("<", "\\u003c")

    def to_html(self, filename: str | None = None, **options: Any) -> Any:
        return deck_to_html(self.to_json(), filename=filename, tooltip=TOOLTIP, **options)

    def __repr__(self) -> str:
        return f"<pydeck map with {len(self.layers)} layers>"


def map_deck(
    scene: Scene,
    width: float = 800,
    height: float = 500,
    streets: StreetMap | None = None,
    clickable: bool = False,
) -> pdk.Deck:
    """Fitted to so many pixels. Streets are shown only under a network with a coordinate system."""
    ground = scene.geometry.ground
    scale = scene.geometry.scale(width - 2 * MARGIN, height - 2 * MARGIN)
    drawing = Layers(scene, scale, in_degrees=bool(streets and ground))
    layers = [drawing.targets()] if clickable else []
    layers += drawing.build() + drawing.scale_bar(width / 2 - MARGIN / 2, height / 2 - 8)
    start: dict[str, Any]
    background: dict[str, str | None]
    if streets and ground:
        [(longitude, latitude)] = ground.degrees([(0.0, 0.0)])
        parallel = math.tau * EARTH_RADIUS * math.cos(math.radians(latitude))
        zoom = round(math.log2(scale / ground.metres * parallel / WORLD_PIXELS), 2)
        view = pdk.View("MapView", controller={"dragRotate": False})
        start = {"longitude": longitude, "latitude": latitude, "maxZoom": DEEPEST_ZOOM + 2}
        background = {"map_provider": "maplibre", "map_style": streets.style}
    else:
        zoom = round(math.log2(scale), 2)
        view = pdk.View("OrthographicView", controller=True, flip_y=False)
        start = {"target": [0, 0, 0], "minZoom": zoom - 1, "maxZoom": 10}
        background = {"map_provider": None}
    return CompactDeck(
        layers=[layer for layer in layers if layer.data],
        views=[view],
        initial_view_state={**start, "zoom": zoom},
        tooltip=TOOLTIP,
        **background,
    )
