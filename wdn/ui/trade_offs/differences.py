"""Where compared designs differ: in pressure at each junction, and in the size of each pipe."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.present import colors
from wdn.present.map.coloring import Coloring
from wdn.present.wording import count
from wdn.ui import charts, state
from wdn.ui.map.view import network_map
from wdn.ui.text import escape

MOST_JUNCTIONS = 60
SMALLER_OR_LARGER = (colors.ORANGE,) * 50 + (colors.BLUE,) * 50
"""A ramp with a sharp edge at zero, so that even one size up or down stands out."""


def show_pressures(simulations: Mapping[str, Simulation]) -> None:
    unit, first = state.units().pressure, next(iter(simulations.values()))
    junctions = ~first.study.network.is_source
    nodes = first.nodes[junctions]
    pressures = pd.DataFrame(
        {name: each.nodes.pressure[junctions] for name, each in simulations.items()}
    )
    note = "The grey bar is the preferred band; its foot is the least pressure allowed."
    if len(nodes) > MOST_JUNCTIONS:
        spare = pressures.min(axis=1) - nodes.min_pressure
        nodes = nodes.loc[spare.sort_values().index[:MOST_JUNCTIONS]]
        note += f" Shown: the {MOST_JUNCTIONS} junctions with the least pressure to spare."
    if len(first.cases) > 1:
        note += f" Load case: {first.case.name}."
    st.subheader("Pressure at each junction", anchor=False)
    st.caption(escape(note))

    bands = (nodes[["min_pressure", "band_top"]] / unit.in_si).reset_index()
    shown = (pressures.loc[nodes.index] / unit.in_si).round(2).rename_axis(columns="design")
    dots = shown.stack().rename("pressure").reset_index()
    axis = alt.Axis(labelOverlap=True, labelAngle=0 if nodes.index.str.len().max() <= 2 else -90)
    x = alt.X("node:N", title="Junction", sort=list(nodes.index), axis=axis)
    title, names = f"Pressure ({unit.symbol})", list(simulations)
    band = alt.Chart(bands).mark_bar(color=colors.GREY, opacity=0.22)
    points = alt.Chart(dots).mark_point(filled=True, size=70, opacity=0.9)
    charts.show(
        band.encode(
            x, alt.Y("min_pressure:Q", title=title, scale=alt.Scale(zero=False)), y2="band_top:Q"
        )
        + points.encode(
            x,
            alt.Y("pressure:Q", title=title),
            color=alt.Color("design:N", scale=charts.categories(names), title=None),
            shape=alt.Shape("design:N", scale=alt.Scale(domain=names), title=None),
            tooltip=[
                alt.Tooltip("design:N", title="Design"),
                alt.Tooltip("node:N", title="Junction"),
                alt.Tooltip("pressure:Q", title=title),
            ],
        )
    )


def show_sizes(simulations: Mapping[str, Simulation]) -> None:
    left, right = st.columns(2, border=True)
    with left:
        _size_table(simulations)
    with right:
        _size_map(simulations)


def _size_table(simulations: Mapping[str, Simulation]) -> None:
    decisions = next(iter(simulations.values())).study.decisions
    labels = {
        name: [
            decision.label(option) for decision, option in zip(decisions, each.design, strict=True)
        ]
        for name, each in simulations.items()
        if each.design is not None
    }
    table = pd.DataFrame(labels, index=pd.Index([each.name for each in decisions], name="Pipe"))
    differing = table[table.nunique(axis=1) > 1]
    st.subheader("Sizes that differ", anchor=False)
    st.caption(f"They differ at {len(differing):,} of {count(len(table), 'pipe')}.")
    st.dataframe(differing, height=400)


def _size_map(simulations: Mapping[str, Simulation]) -> None:
    base, *others = simulations
    st.subheader(escape(f"Changes from {base}"), anchor=False)
    name = st.selectbox(
        "To", others, format_func=lambda name: f"to {name}", label_visibility="collapsed"
    )
    before, after = simulations[base].state, simulations[name].state
    change = after.diameter - before.diameter
    widest = float(np.abs(change).max())
    coloring = Coloring(
        "Change in diameter",
        links=np.where(change == 0, np.nan, change),
        unit=state.units().diameter,
        limits=(-widest, widest),
        ramp=SMALLER_OR_LARGER,
    )
    relined = (change == 0) & (after.roughness != before.roughness)
    links = simulations[name].study.network.links
    network_map(
        simulations[name],
        key="difference-map",
        color=coloring,
        height=340,
        page_share=0.5,
        marked_links=[links[index].id for index in np.flatnonzero(relined)],
        marked_as="Same size, other lining",
    )
