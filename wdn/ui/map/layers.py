"""Turns a scene into deck.gl layers. Sizes are in pixels, so zooming in makes room."""

import base64
import math
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pydeck as pdk
from pydeck.types import String

from wdn.model.network import LinkKind
from wdn.present import colors
from wdn.present.map.geometry import free_headings, geometry
from wdn.present.map.scene import Scene
from wdn.ui.text import WORD_JOINER

SYMBOLS = ("arrow", "reservoir", "tank", "pump", "valve")
SYMBOL_PIXELS = 64
ATLAS = "data:image/svg+xml;base64," + base64.b64encode(
    Path(__file__).with_name("symbols.svg").read_bytes()
).decode("ascii")
MOST_LABELS = 45
LARGEST_ARROW = 14
ARROW_SHARE = 0.4
"""Of its pipe's length, so that the arrows of short pipes appear as the user zooms in."""
TARGET_WIDTH = 20
STILL_WATER = 1e-7
PIXELS = String("pixels")


class Layers:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.network = scene, scene.network
        self.geometry = geometry(scene.network)
        self.bulk = float(np.clip((40 / len(self.network.links)) ** 0.33, 0.25, 1.0))
        """Marks shrink as the network grows."""
        diameter = np.where(self.network.is_pipe, scene.state.diameter, 0.0)
        shares = diameter / (diameter.max() or 1.0)
        self.widths = (1.3 + 8.5 * self.bulk * shares).round(1).tolist()

    def build(self, marked_nodes: Collection[int], marked_links: Collection[int]) -> list[Any]:
        """From the bottom up."""
        return [
            self._halos("broken-links", self.scene.broken_links, colors.RED, 6),
            self._halos("marked-links", marked_links, colors.PINK, 9),
            *self._links(),
            self._arrows(),
            self._rings("broken-nodes", self.scene.broken_nodes, colors.RED, 3.5),
            self._rings("marked-nodes", marked_nodes, colors.PINK, 7),
            self._junctions(),
            self._link_symbols(),
            self._sources(),
            self._labels(),
        ]

    def targets(self) -> pdk.Layer:
        """Unseen, to go below the rest: a click need not hit a thin or a dashed pipe exactly."""
        rows = [self._link_row(i, path=path) for i, path in enumerate(self.geometry.paths)]
        style = {"get_path": "path", "get_color": [0, 0, 0, 0], "pickable": True}
        return _paths("targets", rows, get_width=TARGET_WIDTH * self.bulk**0.5, **style)

    def _links(self) -> list[pdk.Layer]:
        scene, paths = self.scene, self.geometry.paths
        shades = scene.coloring.colors(scene.coloring.links, len(paths))
        # Before anything is solved, a pipe with no size is one still to be sized.
        carries = self.network.open_links(scene.state)
        solid = carries if scene.flow is not None else ~scene.state.closed

        def rows(indices: Iterable[Any]) -> list[dict[str, Any]]:
            return [
                self._link_row(int(i), path=paths[i], color=shades[i], width=self.widths[i])
                for i in indices
            ]

        style = {"get_path": "path", "get_color": "color", "get_width": "width", "pickable": True}
        dashes = {"extensions": [{"@@type": "PathStyleExtension", "dash": True}]}
        return [
            _paths(
                "idle-links", rows(np.flatnonzero(~solid)), get_dash_array=[4, 3], **style, **dashes
            ),
            _paths("links", rows(np.flatnonzero(solid)), cap_rounded=True, **style),
        ]

    def _halos(self, name: str, links: Collection[int], color: str, margin: float) -> pdk.Layer:
        rows = [{"path": self.geometry.paths[i], "width": self.widths[i] + margin} for i in links]
        return _paths(name, rows, get_path="path", get_width="width", get_color=colors.rgb(color))

    def _arrows(self) -> pdk.Layer:
        flow, drawn = self.scene.flow, self.geometry
        flowing = self.network.is_pipe & (np.abs(flow if flow is not None else 0) > STILL_WATER)
        rows = [
            {
                "at": drawn.middles[i],
                "angle": drawn.angles[i] + (180 if flow is not None and flow[i] < 0 else 0),
                "size": round(drawn.lengths[i] * ARROW_SHARE, 1),
                "symbol": "arrow",
            }
            for i in np.flatnonzero(flowing)
        ]
        return _symbols(
            "arrows",
            rows,
            get_angle="angle",
            size_units=String("common"),
            size_scale=self.bulk,
            size_max_pixels=LARGEST_ARROW * self.bulk**0.25,
        )

    def _junctions(self) -> pdk.Layer:
        coloring, places = self.scene.coloring, self.geometry.nodes
        shades = coloring.colors(coloring.nodes, len(places))
        rows = [
            self._node_row(int(i), color=shades[i]) for i in np.flatnonzero(~self.network.is_source)
        ]
        return pdk.Layer(
            "ScatterplotLayer",
            rows,
            id="junctions",
            get_position="at",
            get_fill_color="color",
            get_radius=self._radius * (1.0 if coloring.nodes is not None else 0.6),
            radius_units=PIXELS,
            stroked=self.bulk > 0.45,
            get_line_color=[255, 255, 255],
            line_width_units=PIXELS,
            get_line_width=1.2 * self.bulk,
            pickable=True,
        )

    def _rings(self, name: str, nodes: Collection[int], color: str, margin: float) -> pdk.Layer:
        return pdk.Layer(
            "ScatterplotLayer",
            [{"at": self.geometry.nodes[i]} for i in nodes],
            id=name,
            get_position="at",
            get_radius=self._radius + margin * self.bulk**0.5,
            radius_units=PIXELS,
            filled=False,
            stroked=True,
            get_line_color=colors.rgb(color),
            line_width_units=PIXELS,
            get_line_width=2.5 * self.bulk**0.5,
        )

    def _sources(self) -> pdk.Layer:
        rows = [
            self._node_row(int(i), symbol=self.network.nodes[i].kind, size=self._symbol_size)
            for i in np.flatnonzero(self.network.is_source)
        ]
        return _symbols("sources", rows, size_units=PIXELS, pickable=True)

    def _link_symbols(self) -> pdk.Layer:
        drawn, size = self.geometry, 0.75 * self._symbol_size
        rows = [
            self._link_row(
                i, at=drawn.middles[i], angle=drawn.angles[i], symbol=link.kind, size=size
            )
            for i, link in enumerate(self.network.links)
            if link.kind != LinkKind.PIPE
        ]
        return _symbols("devices", rows, get_angle="angle", size_units=PIXELS, pickable=True)

    def _labels(self) -> pdk.Layer:
        few = len(self.network.nodes) <= MOST_LABELS
        headings = free_headings(self.network) if few else []
        rows = [self._label_row(index, heading) for index, heading in enumerate(headings)]
        return pdk.Layer(
            "TextLayer",
            rows,
            id="labels",
            get_position="at",
            get_text="text",
            get_size=11,
            get_color=[125, 137, 150],
            get_pixel_offset="offset",
            character_set=String("auto"),
            font_family=String("sans-serif"),
            font_weight=700,
        )

    @property
    def _radius(self) -> float:
        return 7.0 * self.bulk

    @property
    def _symbol_size(self) -> float:
        return 28 * self.bulk**0.4

    def _node_row(self, index: int, **more: Any) -> dict[str, Any]:
        place, tip = self.geometry.nodes[index], self.scene.node_tips[index]
        return {"node": index, "at": place, "tip": tip, **more}

    def _label_row(self, index: int, heading: float) -> dict[str, Any]:
        # deck.gl would read a name that starts with @@ as an expression.
        name = self.network.nodes[index].id.replace("@@", f"@{WORD_JOINER}@")
        gap = 22 if self.network.is_source[index] else 16
        offset = [(gap + 3 * len(name)) * math.cos(heading), -gap * math.sin(heading)]
        return {"at": self.geometry.nodes[index], "text": name, "offset": np.round(offset).tolist()}

    def _link_row(self, index: int, **more: Any) -> dict[str, Any]:
        return {"link": index, "tip": self.scene.link_tips[index], **more}


def _paths(name: str, rows: list[dict[str, Any]], **style: Any) -> pdk.Layer:
    return pdk.Layer("PathLayer", rows, id=name, width_units=PIXELS, joint_rounded=True, **style)


def _symbols(name: str, rows: list[dict[str, Any]], **style: Any) -> pdk.Layer:
    side = SYMBOL_PIXELS
    mapping = {
        symbol: {"x": index * side, "y": 0, "width": side, "height": side}
        for index, symbol in enumerate(SYMBOLS)
    }
    return pdk.Layer(
        "IconLayer",
        rows,
        id=name,
        icon_atlas=String(ATLAS),
        icon_mapping=mapping,
        get_icon="symbol",
        get_position="at",
        get_size="size",
        **style,
    )
