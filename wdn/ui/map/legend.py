"""The key under a map. It lists only what the map shows."""

from html import escape

import numpy as np

from wdn.model.network import LinkKind, NodeKind
from wdn.model.units import UnitSystem
from wdn.present import colors
from wdn.present.map.scene import Scene
from wdn.ui.map.layers import ATLAS, SYMBOLS

SYMBOL_SIDE = 16


def legend_html(scene: Scene, units: UnitSystem, marked_as: str | None) -> str:
    network = scene.network
    entries = [_ramp(scene), _widths(scene, units)]
    if scene.flow is not None:
        entries.append(_symbol("arrow") + "Flow")
    kinds = {each.kind for group in (network.nodes, network.links) for each in group}
    for kind in (NodeKind.RESERVOIR, NodeKind.TANK, LinkKind.PUMP, LinkKind.VALVE):
        if kind in kinds:
            entries.append(_symbol(kind) + kind.capitalize())
    idle = scene.state.closed if scene.flow is None else ~network.open_links(scene.state)
    if idle.any():
        dashes = _swatch(f"width:20px;border-top:2px dashed {colors.GREY}")
        entries.append(dashes + "Closed or not built")
    if scene.broken_nodes or scene.broken_links:
        entries.append(_ring(colors.RED) + "Breaks a limit")
    if marked_as:
        entries.append(_ring(colors.PINK) + escape(marked_as))
    return f'<div class="wdn-legend">{"".join(f"<span>{e}</span>" for e in entries if e)}</div>'


def _ramp(scene: Scene) -> str:
    coloring = scene.coloring
    low, high = coloring.span
    if low == high:
        known = any(np.isfinite(v).any() for v in (coloring.nodes, coloring.links) if v is not None)
        return f"<b>{escape(coloring.title)}</b> {escape(coloring.format(low))}" if known else ""
    gradient = f"linear-gradient(90deg,{','.join(coloring.ramp)})"
    bar = _swatch(f"width:84px;height:9px;border-radius:5px;background:{gradient}")
    ends = [escape(coloring.format(value)) for value in (low, high)]
    return f"<b>{escape(coloring.title)}</b> {ends[0]}{bar}{ends[1]}"


def _widths(scene: Scene, units: UnitSystem) -> str:
    diameter = scene.state.diameter
    built = diameter[scene.network.is_pipe & (diameter > 0)]
    if not built.size or built.min() == built.max():
        return ""
    shape = "clip-path:polygon(0 42%,100% 0,100% 100%,0 58%)"
    wedge = _swatch(f"width:30px;height:9px;background:{colors.GREY};{shape}")
    ends = [units.diameter.format(value) for value in (built.min(), built.max())]
    return f"<b>Diameter</b> {ends[0]}{wedge}{ends[1]}"


def _symbol(name: str) -> str:
    side = SYMBOL_SIDE
    picture = f"url({ATLAS}) {-side * SYMBOLS.index(name)}px 0 / auto {side}px"
    return _swatch(f"width:{side}px;height:{side}px;background:{picture}")


def _ring(color: str) -> str:
    return _swatch(f"width:14px;height:14px;border-radius:50%;border:2.5px solid {color}")


def _swatch(style: str) -> str:
    return f'<i style="{style}"></i>'
