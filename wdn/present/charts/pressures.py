"""The pressure that each of a few designs gives at each junction, against its preferred band."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import pandas as pd

from wdn.evaluation.simulation import Simulation
from wdn.model.units import SI, UnitSystem
from wdn.present import colors
from wdn.present.charts.style import categories

MOST_JUNCTIONS = 60
"""Of more, those with the least pressure to spare are drawn."""


def pressures_chart(simulations: Mapping[str, Simulation], units: UnitSystem = SI) -> Any:
    unit, first = units.pressure, next(iter(simulations.values()))
    junctions = ~first.study.network.is_source
    nodes = first.nodes[junctions]
    pressures = pd.DataFrame(
        {name: each.pressure[junctions] for name, each in simulations.items()}, index=nodes.index
    )
    if len(nodes) > MOST_JUNCTIONS:
        spare = pressures.min(axis=1) - nodes.min_pressure
        nodes = nodes.loc[spare.sort_values().index[:MOST_JUNCTIONS]]
    bands = (nodes[["min_pressure", "band_top"]] / unit.in_si).reset_index()
    shown = (pressures.loc[nodes.index] / unit.in_si).round(2).rename_axis(columns="design")
    dots = shown.stack().rename("pressure").reset_index()
    axis = alt.Axis(labelOverlap=True, labelAngle=0 if nodes.index.str.len().max() <= 2 else -90)
    x = alt.X("node:N", title="Junction", sort=list(nodes.index), axis=axis)
    title, names = f"Pressure ({unit.symbol})", list(simulations)
    band = alt.Chart(bands).mark_bar(color=colors.GREY, opacity=0.22)
    points = alt.Chart(dots).mark_point(filled=True, size=70, opacity=0.9)
    return band.encode(
        x, alt.Y("min_pressure:Q", title=title, scale=alt.Scale(zero=False)), y2="band_top:Q"
    ) + points.encode(
        x,
        alt.Y("pressure:Q", title=title),
        color=alt.Color("design:N", scale=categories(names), title=None),
        shape=alt.Shape("design:N", scale=alt.Scale(domain=names), title=None),
        tooltip=[
            alt.Tooltip("design:N", title="Design"),
            alt.Tooltip("node:N", title="Junction"),
            alt.Tooltip("pressure:Q", title=title),
        ],
    )
