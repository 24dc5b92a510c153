"""Where compared designs differ: in pressure at each junction, and in the size of each pipe."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.errors import counted
from wdn.present import colors
from wdn.present.charts.pressures import MOST_JUNCTIONS, pressures_chart
from wdn.present.charts.radar import radar_chart
from wdn.present.map.coloring import Coloring
from wdn.ui import browser, charts, state
from wdn.ui.map.view import network_map
from wdn.ui.text import escape

RADAR_SIDE, LEGEND_HEIGHT = 460, 50
SMALLER_OR_LARGER = (colors.ORANGE,) * 50 + (colors.BLUE,) * 50
"""A ramp with a sharp edge at zero, so that even one size up or down stands out."""


def show_pressures(simulations: Mapping[str, Simulation]) -> None:
    first = next(iter(simulations.values()))
    note = "The grey bar is the preferred band; its foot is the least pressure allowed."
    if (~first.study.network.is_source).sum() > MOST_JUNCTIONS:
        note += f" Shown: the {MOST_JUNCTIONS} junctions with the least pressure to spare."
    if len(first.study.load_cases) > 1:
        note += f" Load case: {first.case.name}."
    st.subheader("Pressure at each junction", anchor=False)
    st.caption(escape(note))
    charts.show(pressures_chart(simulations, state.units()))


def show_radar(simulations: Mapping[str, Simulation]) -> None:
    st.subheader("Diameter of each pipe", anchor=False)
    st.caption("Each spoke is a pipe. The farther from the centre, the wider the pipe.")
    side = int(min(RADAR_SIDE, browser.share_of_page(1.0)))
    with st.container(horizontal_alignment="center"):
        charts.show(
            radar_chart(simulations, state.units()), height=side + LEGEND_HEIGHT, width=side
        )


def show_sizes(simulations: Mapping[str, Simulation]) -> None:
    left, right = st.columns(2, border=True)
    with left:
        _size_table(simulations)
    with right:
        _size_map(simulations)


def _size_table(simulations: Mapping[str, Simulation]) -> None:
    decisions = next(iter(simulations.values())).study.decisions
    labels = {name: _labels(each) for name, each in simulations.items()}
    table = pd.DataFrame(labels, index=pd.Index([each.name for each in decisions], name="Pipe"))
    differing = table[table.nunique(axis=1) > 1]
    st.subheader("Sizes that differ", anchor=False)
    st.caption(f"They differ at {len(differing):,} of {counted(len(table), 'pipe')}.")
    st.dataframe(differing, height=400)


def _labels(simulation: Simulation) -> list[str]:
    """What is done at each decision, or the model's own size where that is no option."""
    study = simulation.study
    design = study.file_design if simulation.design is None else simulation.design
    if design is not None:
        return [each.label(option) for each, option in zip(study.decisions, design, strict=True)]
    links = (study.network.link_index[each.pipes[0]] for each in study.decisions)
    return [state.units().diameter.format(simulation.state.diameter[link]) for link in links]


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
