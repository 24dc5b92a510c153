"""The diameters of a few designs on a radar chart, a spoke a pipe, as Ghajarnia compares them."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from wdn.evaluation.simulation import Simulation
from wdn.model.arrays import Floats, Ints
from wdn.model.study import Study
from wdn.model.units import SI, UnitSystem
from wdn.present import colors
from wdn.present.charts.style import categories

SPOKES = range(3, 41)
"""Fewer make no shape, and more cannot be read."""
RINGS = (0.25, 0.5, 0.75, 1.0)
EDGE = 1.22
"""Of the picture, with the largest diameter at 1."""


def suits_radar(study: Study) -> bool:
    return len(study.decisions) in SPOKES


def radar_table(simulations: Mapping[str, Simulation], units: UnitSystem = SI) -> pd.DataFrame:
    """A row for each design and decision. Where a pipe is doubled, the wider of the two counts."""
    study = next(iter(simulations.values())).study
    index = study.network.link_index
    table = pd.DataFrame(
        {
            "design": name,
            "spoke": spoke,
            "pipe": decision.name,
            "diameter": max(each.state.diameter[index[link]] for link in decision.links),
        }
        for name, each in simulations.items()
        for spoke, decision in enumerate(study.decisions)
    )
    table["size"] = table.diameter.map(units.diameter.format)
    radius = table.diameter.to_numpy() / (table.diameter.max() or 1.0)
    return table.assign(**_places(table.spoke.to_numpy(), len(study.decisions), radius))


def radar_chart(simulations: Mapping[str, Simulation], units: UnitSystem = SI) -> Any:
    """Draw it square."""
    table = radar_table(simulations, units)
    pipes = table.drop_duplicates("spoke")["pipe"]
    spokes, count, widest = np.arange(len(pipes)), len(pipes), table.diameter.max()
    rings = pd.concat(
        pd.DataFrame({"ring": ring, "spoke": spokes, **_places(spokes, count, ring)})
        for ring in RINGS
    )
    ends = pd.DataFrame({"text": pipes.to_numpy(), **_places(spokes, count, 1.11)})
    sizes = pd.DataFrame(
        {"x": 0.0, "y": ring, "text": units.diameter.format(ring * widest)} for ring in RINGS[1::2]
    )
    color = alt.Color(
        "design:N",
        scale=categories(list(simulations)),
        title=None,
        legend=alt.Legend(columns=2, symbolOpacity=1),
    )
    tooltip = [
        alt.Tooltip("design:N", title="Design"),
        alt.Tooltip("pipe:N", title="Pipe"),
        alt.Tooltip("size:N", title="Diameter"),
    ]
    closed: dict[str, Any] = {"interpolate": "linear-closed"}
    return alt.layer(
        _plot(rings)
        .mark_line(**closed, color=colors.GREY, opacity=0.35, strokeWidth=1)
        .encode(order="spoke:Q", detail="ring:N"),
        _plot(table).mark_line(**closed, opacity=0.85).encode(color=color, order="spoke:Q"),
        _plot(table).mark_circle(size=40).encode(color=color, tooltip=tooltip),
        _plot(ends).mark_text(color=colors.GREY, limit=60).encode(text="text:N"),
        _plot(sizes).mark_text(color=colors.GREY, align="right", dx=-5, dy=9).encode(text="text:N"),
    )


def _places(spokes: Ints, count: int, radius: Floats | float) -> dict[str, Floats]:
    """Clockwise from the top."""
    angle = 2 * np.pi * spokes / count
    return {"x": radius * np.sin(angle), "y": radius * np.cos(angle)}


def _plot(table: pd.DataFrame) -> alt.Chart:
    scale = alt.Scale(domain=[-EDGE, EDGE], nice=False)
    return alt.Chart(table).encode(
        x=alt.X("x:Q", scale=scale, axis=None), y=alt.Y("y:Q", scale=scale, axis=None)
    )
