"""Charts over the hours of a run, as Vega-Lite: Altair is too slow to keep up with a slider."""

from typing import Any, NamedTuple

import pandas as pd

from wdn.present import colors
from wdn.present.timeline import Plot, Runs, hour_ticks, last_hour, pump_spells

RUN_COLORS = (colors.BLUE, colors.GREY)
MOST_PUMPS = 8
AXIS_WIDTH = 52
"""The same in every chart, so that the hours of charts in a stack line up."""


class Chart(NamedTuple):
    data: pd.DataFrame
    spec: dict[str, Any]


def line_chart(plot: Plot, hours: float, now: float | None = None) -> Chart:
    """`now` is the hour to mark."""
    # The run in question is drawn last, and so on top.
    frames = [
        pd.DataFrame({"run": name, "hour": times, "value": values})
        for name, (times, values) in reversed(plot.lines.items())
    ]
    level = {
        "field": "value",
        "type": "quantitative",
        "title": None,
        "scale": {"zero": False},
        "axis": {"tickCount": 4, "minExtent": AXIS_WIDTH, "maxExtent": AXIS_WIDTH},
    }
    shape = "step-after" if plot.stepped else "linear"
    lines = [
        {
            "transform": [{"filter": {"field": "run", "equal": name}}],
            "mark": {"type": "line", "interpolate": shape, "color": color, "strokeWidth": width},
            "encoding": {"x": _hours("hour", hours), "y": level, "tooltip": _tooltip(plot.title)},
        }
        for name, color, width in reversed([*zip(plot.lines, RUN_COLORS, (2, 1.3), strict=False)])
    ]
    guides = [layer for guide in plot.guides.items() for layer in _guide(*guide)]
    return Chart(pd.concat(frames, ignore_index=True), _spec(plot.title, [*lines, *guides], now))


def pump_chart(runs: Runs, now: float | None = None) -> Chart:
    """A bar for each spell of running."""
    spells = {name: pump_spells(run) for name, run in runs.items()}
    every = list(next(iter(spells.values())))
    pumps = every[:MOST_PUMPS]
    rows = [(name, p, *spell) for name in runs for p in pumps for spell in spells[name][p]]
    axis = {"minExtent": AXIS_WIDTH, "maxExtent": AXIS_WIDTH, "labelLimit": AXIS_WIDTH}
    names = {"field": "run", "type": "nominal"}
    bars = {
        "mark": "bar",
        "encoding": {
            "x": _hours("from", last_hour(runs)),
            "x2": {"field": "to"},
            "y": {"field": "pump", "title": None, "scale": {"domain": pumps}, "axis": axis},
            "yOffset": {**names, "scale": {"domain": list(runs)}},
            "color": {
                **names,
                "scale": {"domain": list(runs), "range": RUN_COLORS},
                "legend": None,
            },
            "tooltip": [{"field": "pump", "title": "Pump"}]
            + [{"field": end, "title": f"{end} hour", "format": ".1f"} for end in ("from", "to")],
        },
    }
    title = "Pumps running"
    title += f": the {len(pumps)} of {len(every)} that start most often" * (every != pumps)
    table = pd.DataFrame(rows, columns=["run", "pump", "from", "to"])
    return Chart(table, _spec(title, [bars], now))


def _hours(field: str, hours: float) -> dict[str, Any]:
    axis = {"values": hour_ticks(hours), "labelExpr": "datum.value + ' h'", "grid": True}
    scale = {"domain": [0, hours], "nice": False}
    return {"field": field, "type": "quantitative", "title": None, "scale": scale, "axis": axis}


def _tooltip(title: str) -> list[dict[str, str]]:
    return [
        {"field": "run", "title": "Of"},
        {"field": "hour", "title": "Hour", "format": ".1f"},
        {"field": "value", "title": title, "format": ",.2f"},
    ]


def _guide(name: str, level: float) -> list[dict[str, Any]]:
    once = {"data": {"values": [{}]}, "encoding": {"y": {"datum": level, "type": "quantitative"}}}
    label = {"type": "text", "text": name, "x": "width", "align": "right", "dy": -6, "fontSize": 11}
    return [
        {**once, "mark": {"type": "rule", "color": colors.RED, "strokeDash": [4, 3]}},
        {**once, "mark": {**label, "color": colors.RED}},
    ]


def _spec(title: str, layers: list[dict[str, Any]], now: float | None) -> dict[str, Any]:
    cursor = {
        "data": {"values": [{}]},
        "mark": {"type": "rule", "color": colors.ORANGE, "strokeWidth": 2},
        "encoding": {"x": {"datum": now, "type": "quantitative"}},
    }
    return {
        "title": {"text": title, "fontSize": 13, "offset": 4},
        "padding": {"top": 2, "bottom": 2, "left": 2, "right": 14},
        "layer": layers if now is None else [*layers, cursor],
    }
