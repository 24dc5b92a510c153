"""The pressure at each junction before and after a change. Vega-Lite is quick to build."""

import pandas as pd

from wdn.model.units import Unit
from wdn.present import colors
from wdn.present.charts.day import Chart


def before_after_chart(pressures: pd.DataFrame, unit: Unit) -> Chart:
    """`pressures` has a row a junction, and the columns before, after and least allowed, in m."""
    series = list(pressures.columns)
    rows = (pressures / unit.in_si).rename_axis("Junction").reset_index().melt("Junction").dropna()
    axis = {"labelOverlap": False, "labelAngle": 0 if pressures.index.str.len().max() <= 2 else -60}
    junction = {"field": "Junction", "type": "nominal", "sort": list(pressures.index), "axis": axis}
    title = f"Pressure ({unit.symbol})"
    level = {"field": "value", "type": "quantitative", "title": title, "scale": {"zero": False}}
    kind = {"field": "variable", "title": None, "legend": {"orient": "bottom"}}
    moves = {
        "transform": [{"filter": {"field": "variable", "oneOf": series[:2]}}],
        "mark": {"type": "line", "color": colors.GREY, "strokeWidth": 1},
        "encoding": {"detail": {"field": "Junction"}},
    }
    palette, shapes = [colors.GREY, colors.BLUE, colors.RED], ["circle", "diamond", "stroke"]
    points = {
        "mark": {"type": "point", "size": 90, "strokeWidth": 2.5, "opacity": 1},
        "encoding": {
            "color": {**kind, "scale": {"domain": series, "range": palette}},
            "shape": {**kind, "scale": {"domain": series, "range": shapes}},
            "tooltip": [
                {"field": "Junction"},
                {"field": "variable", "title": "Pressure"},
                {"field": "value", "title": unit.symbol, "format": ",.2f"},
            ],
        },
    }
    return Chart(rows, {"encoding": {"x": junction, "y": level}, "layer": [moves, points]})
