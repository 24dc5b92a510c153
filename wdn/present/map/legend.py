"""The key under a map. It lists only what the map shows."""

from html import escape

import numpy as np

from wdn.model.network import LinkKind, NodeKind
from wdn.present import colors
from wdn.present.map.layers import ATLAS, SYMBOLS
from wdn.present.map.scene import Scene
from wdn.present.map.streets import StreetMap

SYMBOL_SIDE = 16
ROW = "display:flex;flex-wrap:wrap;align-items:center;max-width:100%"


def legend_html(scene: Scene, streets: StreetMap | None = None) -> str:
    """With its styles inline, so that it also serves a notebook. It wraps to any width."""
    network, coloring = scene.network, scene.coloring
    entries = _classes(scene) if coloring.classes else [_ramp(scene)]
    if coloring.title != "Diameter":
        entries.append(_widths(scene))
    if scene.flow is not None:
        entries.append(_symbol("arrow") + "Flow")
    kinds = {each.kind for group in (network.nodes, network.links) for each in group}
    for kind in (NodeKind.RESERVOIR, NodeKind.TANK, LinkKind.PUMP, LinkKind.VALVE):
        if kind in kinds:
            entries.append(_symbol(kind) + kind.capitalize())
    if (scene.idle & scene.shown).any():
        dashes = _swatch(f"width:20px;border-top:2px dashed {colors.GREY}")
        entries.append(dashes + "Closed or not built")
    if scene.broken_nodes or scene.broken_links:
        entries.append(_ring(colors.RED) + "Breaks a limit")
    for mark in scene.marks:
        entries.append((_ring if mark.nodes else _line)(mark.color) + escape(mark.label))
    if streets:
        entries.append(f"Street map: {escape(streets.credit)}")
    spans = "".join(f'<span style="{ROW};gap:0 .35rem">{each}</span>' for each in entries if each)
    return f'<div class="wdn-legend" style="{ROW};gap:.1rem .8rem;font-size:.82rem">{spans}</div>'


def _classes(scene: Scene) -> list[str]:
    coloring = scene.coloring
    swatch = _ring if coloring.links is None else _line
    named = [swatch(color) + escape(name) for name, color in coloring.classes]
    return [f"<b>{escape(coloring.title)}</b>", *named]


def _ramp(scene: Scene) -> str:
    coloring = scene.coloring
    low, high = coloring.span
    if low == high:
        known = any(np.isfinite(v).any() for v in (coloring.nodes, coloring.links) if v is not None)
        return f"<b>{escape(coloring.title)}</b> {escape(coloring.format(low))}" if known else ""
    gradient = f"linear-gradient(90deg,{','.join(coloring.ramp)})"
    bar = _swatch(f"width:84px;height:9px;border-radius:5px;background:{gradient}")
    ends = [escape(label) for label in coloring.end_labels]
    return f"<b>{escape(coloring.title)}</b> {ends[0]}{bar}{ends[1]}"


def _widths(scene: Scene) -> str:
    diameter = scene.state.diameter
    built = diameter[scene.network.is_pipe & (diameter > 0)]
    if not built.size or built.min() == built.max():
        return ""
    shape = "clip-path:polygon(0 42%,100% 0,100% 100%,0 58%)"
    wedge = _swatch(f"width:30px;height:9px;background:{colors.GREY};{shape}")
    ends = [scene.units.diameter.format(value) for value in (built.min(), built.max())]
    return f"<b>Diameter</b> {ends[0]}{wedge}{ends[1]}"


def _symbol(name: str) -> str:
    side = SYMBOL_SIDE
    picture = f"url({ATLAS}) {-side * SYMBOLS.index(name)}px 0 / auto {side}px"
    return _swatch(f"width:{side}px;height:{side}px;background:{picture}")


def _ring(color: str) -> str:
    return _swatch(f"width:14px;height:14px;border-radius:50%;border:2.5px solid {color}")


def _line(color: str) -> str:
    return _swatch(f"width:16px;height:6px;border-radius:3px;background:{color}")


def _swatch(style: str) -> str:
    return f'<i style="display:inline-block;flex:none;box-sizing:border-box;{escape(style)}"></i>'
