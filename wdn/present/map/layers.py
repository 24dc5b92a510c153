"""Turns a scene into deck.gl layers. Sizes are in pixels, so zooming in makes room."""

import base64
import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pydeck as pdk
from pydeck.types import String

from wdn.model.arrays import Bools
from wdn.model.network import LinkKind
from wdn.model.units import FOOT
from wdn.present import colors
from wdn.present.map.geometry import Point, free_headings
from wdn.present.map.scene import Scene

FEW_MARKED_NODES = 12
"""More get tight rings, or they would hide the pipes."""
SYMBOLS = ("arrow", "reservoir", "tank", "pump", "valve")
SYMBOL_PIXELS = 64
ATLAS = "data:image/svg+xml;base64," + base64.b64encode(
    Path(__file__).with_name("symbols.svg").read_bytes()
).decode("ascii")
MOST_LABELS = 45
LARGEST_ARROW = 26
ARROW_SHARE = 0.35
"""Of its pipe's length, so that the arrows of short pipes appear as the user zooms in."""
TARGET_WIDTH = 20
STILL_WATER = 1e-7
PIXELS = String("pixels")
LETTERING = [125, 137, 150]
SCALE_BAR_PIXELS = 130
"""At most, before any zooming."""


class Layers:
    def __init__(self, scene: Scene, scale: float = 1.0, in_degrees: bool = False) -> None:
        """`scale` is the pixels to a unit of the drawing before any zooming."""
        self.scene, self.network = scene, scene.network
        self.scale, self.ground = scale, scene.geometry.ground if in_degrees else None
        self.geometry = scene.geometry.in_degrees if in_degrees else scene.geometry
        self.bulk = float(np.clip((40 / max(scene.shown.sum(), 1)) ** 0.33, 0.25, 1.0))
        """Marks shrink as the network grows."""
        diameter = np.where(self.network.is_pipe, scene.state.diameter, 0.0)
        shares = diameter / (diameter.max() or 1.0)
        self.widths = (1.5 + 8.3 * self.bulk * shares).round(1).tolist()
        self.shades = scene.coloring.colors(scene.coloring.links, len(self.widths))

    def build(self) -> list[pdk.Layer]:
        """From the bottom up."""
        scene, marks = self.scene, list(enumerate(self.scene.marks))
        nodes, links = self.network.node_index, self.network.link_index
        return [
            self._halos("broken-links", scene.broken_links, colors.RED, 6),
            *(
                self._halos(f"marked-links-{n}", [links[id] for id in mark.links], mark.color, 9)
                for n, mark in marks
            ),
            self._arrows(),
            *self._links(),
            self._rings("broken-nodes", scene.broken_nodes, colors.RED, 3.5),
            *(
                self._rings(
                    f"marked-nodes-{n}",
                    [nodes[id] for id in mark.nodes],
                    mark.color,
                    7 if len(mark.nodes) <= FEW_MARKED_NODES else 2,
                )
                for n, mark in marks
            ),
            self._junctions(),
            self._link_symbols(),
            self._sources(),
            self._labels(),
        ]

    def targets(self) -> pdk.Layer:
        """Unseen, to go below the rest: a click need not hit a thin or a dashed pipe exactly."""
        paths = self.geometry.paths
        rows = [self._link_row(i, path=paths[i]) for i in _where(self.scene.shown)]
        style = {"get_path": "path", "get_color": [0, 0, 0, 0], "pickable": True}
        return _paths("targets", rows, get_width=TARGET_WIDTH * self.bulk**0.5, **style)

    def scale_bar(self, left: float, down: float) -> list[pdk.Layer]:
        """So many pixels from the centre. It lies on the ground, so it is true at any zoom."""
        ground, unit = self.scene.geometry.ground, self.scene.units.length
        if ground is None:
            return []
        metres, text = round_distance(SCALE_BAR_PIXELS / self.scale * ground.metres, unit.in_si)
        x, y, tick = -left / self.scale, -down / self.scale, 5 / self.scale
        end = x + metres / ground.metres
        path: list[Point] = [(x, y + tick), (x, y), (end, y), (end, y + tick)]
        path = self.ground.degrees(path) if self.ground else path
        label = {"at": path[1], "text": text, "offset": [5, -10]}
        return [
            _paths("scale", [{"path": path}], get_path="path", get_width=2, get_color=LETTERING),
            _texts("scale-label", [label], get_text_anchor=String("start")),
        ]

    def _links(self) -> list[pdk.Layer]:
        paths, dashed = self.geometry.paths, self.scene.idle

        def rows(which: Bools) -> list[dict[str, Any]]:
            return [
                self._link_row(i, path=paths[i], color=self.shades[i], width=self.widths[i])
                for i in _where(which & self.scene.shown)
            ]

        style = {"get_path": "path", "get_color": "color", "get_width": "width", "pickable": True}
        dashes = {"extensions": [{"@@type": "PathStyleExtension", "dash": True}]}
        return [
            _paths("idle-links", rows(dashed), get_dash_array=[4, 3], **style, **dashes),
            _paths("links", rows(~dashed), cap_rounded=True, **style),
        ]

    def _halos(self, name: str, links: Collection[int], color: str, margin: float) -> pdk.Layer:
        margin = round(margin * self.bulk**0.5, 1)
        rows = [{"path": self.geometry.paths[i], "width": self.widths[i] + margin} for i in links]
        return _paths(name, rows, get_path="path", get_width="width", get_color=colors.rgb(color))

    def _arrows(self) -> pdk.Layer:
        """Under each pipe and in its colour, so that they hide nothing."""
        flow, drawn = self.scene.flow, self.geometry
        flow = np.zeros(len(self.widths)) if flow is None else flow
        wanted = (1.7 * np.array(self.widths) + 9) / self.scale
        sizes = np.minimum(wanted, np.multiply(drawn.lengths, ARROW_SHARE))
        size = (sizes * (self.ground.metres if self.ground else 1.0)).round(1).tolist()
        angle = (drawn.angles + 180 * (flow < 0)).tolist()
        rows = [
            {"at": drawn.middles[i], "angle": angle[i], "size": size[i], "color": self.shades[i]}
            for i in _where(self.network.is_pipe & (np.abs(flow) > STILL_WATER))
        ]
        return _symbols(
            "arrows",
            rows,
            get_icon=String("@@='arrow'"),
            get_angle="angle",
            get_color="color",
            size_units=String("meters" if self.ground else "common"),
            size_max_pixels=LARGEST_ARROW * self.bulk**0.4,
        )

    def _junctions(self) -> pdk.Layer:
        coloring, places = self.scene.coloring, self.geometry.nodes
        shades = coloring.colors(coloring.nodes, len(places))
        rows = [self._node_row(i, color=shades[i]) for i in _where(~self.network.is_source)]
        return pdk.Layer(
            "ScatterplotLayer",
            rows,
            id="junctions",
            get_position="at",
            get_fill_color="color",
            get_radius=self._radius * (1.0 if coloring.nodes is not None else 0.5),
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
            self._node_row(i, symbol=self.network.nodes[i].kind, size=self._symbol_size)
            for i in _where(self.network.is_source)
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
        headings = free_headings(self.network, self.scene.geometry) if few else []
        rows = [self._label_row(index, heading) for index, heading in enumerate(headings)]
        return _texts("labels", rows)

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
        name = self.network.nodes[index].id.replace("@@", "@\N{WORD JOINER}@")
        gap = 22 if self.network.is_source[index] else 16
        offset = [(gap + 3 * len(name)) * math.cos(heading), -gap * math.sin(heading)]
        return {"at": self.geometry.nodes[index], "text": name, "offset": np.round(offset).tolist()}

    def _link_row(self, index: int, **more: Any) -> dict[str, Any]:
        return {"link": index, "tip": self.scene.link_tips[index], **more}


def round_distance(most: float, unit: float) -> tuple[float, str]:
    """The longest round distance within `most` metres, in metres and in words."""
    small, large, ratio = ("ft", "mi", 5280) if unit == FOOT else ("m", "km", 1000)
    symbol, size = (large, unit * ratio) if most >= unit * ratio else (small, unit)
    power = 10.0 ** math.floor(math.log10(most / size))
    number = max(step * power for step in (1, 2, 5) if step == 1 or step * power * size <= most)
    return number * size, f"{number:,g} {symbol}"


def _where(which: Bools) -> list[int]:
    return np.flatnonzero(which).tolist()


def _texts(name: str, rows: list[dict[str, Any]], **style: Any) -> pdk.Layer:
    return pdk.Layer(
        "TextLayer",
        rows,
        id=name,
        get_position="at",
        get_text="text",
        get_size=11,
        get_color=LETTERING,
        get_pixel_offset="offset",
        character_set=String("auto"),
        font_family=String("sans-serif"),
        font_weight=700,
        **style,
    )


def _paths(name: str, rows: list[dict[str, Any]], **style: Any) -> pdk.Layer:
    return pdk.Layer("PathLayer", rows, id=name, width_units=PIXELS, joint_rounded=True, **style)


def _symbols(name: str, rows: list[dict[str, Any]], **style: Any) -> pdk.Layer:
    side = SYMBOL_PIXELS
    mapping = {
        symbol: {"x": index * side, "y": 0, "width": side, "height": side, "mask": index == 0}
        for index, symbol in enumerate(SYMBOLS)
    }
    return pdk.Layer(
        "IconLayer",
        rows,
        id=name,
        icon_atlas=String(ATLAS),
        icon_mapping=mapping,
        get_position="at",
        get_size="size",
        **{"get_icon": "symbol", **style},
    )
