"""Why a design has the reliability index that it has: each junction on the fuzzy curve."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.metrics import membership
from wdn.evaluation.simulation import Simulation
from wdn.model.scores import Objective
from wdn.present import colors
from wdn.present.wording import measure
from wdn.ui import charts, state
from wdn.ui.text import escape

WEAKEST, OTHERS = "Weakest junction", "Other junctions"


def show_membership(simulation: Simulation) -> None:
    factors, network = simulation.fri_factors, simulation.study.network
    if reason := factors.why_zero(network):
        st.info(escape(reason), icon=":material/info:")
    if factors.weakest is None or not simulation.converged:
        return
    picture, words = st.columns([3, 2], gap="large")
    with picture:
        charts.show(_chart(simulation), height=340)
    product, weakest = factors.product, factors.weakest
    total, least, index = (
        measure(value, Objective.FRI)
        for value in (np.nansum(product), product[weakest], factors.index)
    )
    pressure = state.units().pressure.format(simulation.pressure[weakest])
    words.markdown(
        "A junction scores best in the **middle of its preferred pressure band**: too little "
        "pressure fails consumers, and too much strains pipes. The top of the band is a "
        "preference, not a limit.\n\n"
        "That score is then marked down for large consumers, and where pipes of unlike size meet."
        f"\n\nThe index is the sum of all scores, {total}, times the lowest, {least}, which makes "
        f"**{index}**. So one junction sets its scale: here **node "
        f"{escape(network.nodes[weakest].id)}**, at {pressure}.\n\n"
        "The index can exceed 1, and it does not compare one network with another."
    )


def _chart(simulation: Simulation) -> Any:
    factors, unit = simulation.fri_factors, state.units().pressure
    counted = factors.counted
    low, top = simulation.bounds.min_pressure[counted], simulation.bounds.band_top[counted]
    pressure = simulation.pressure[counted]
    if np.ptp(low) < 1e-9 and np.ptp(top) < 1e-9:
        place, band = pressure / unit.in_si, (low[0] / unit.in_si, top[0] / unit.in_si)
        title = f"Pressure ({unit.symbol}); the preferred band is shaded"
    else:
        place, band = 100 * (pressure - low) / (top - low), (0.0, 100.0)
        title = "Place in the junction's own preferred band (%)"
    junctions = pd.DataFrame(
        {
            "Junction": np.array(list(simulation.study.network.node_index))[counted],
            "Pressure": [unit.format(value) for value in pressure],
            "place": place,
            "fit": factors.membership[counted],
            "Demand weight": factors.demand_weight[counted].round(3),
            "Likeness of pipes": factors.uniformity[counted].round(3),
            "Score": factors.product[counted].round(4),
            "kind": np.where(np.flatnonzero(counted) == factors.weakest, WEAKEST, OTHERS),
        }
    ).sort_values("kind")
    corners = np.array([band[0], sum(band) / 2, band[1]])
    curve = pd.DataFrame({"place": corners, "fit": membership(corners, *band)})
    x = alt.X(
        "place:Q", title=title, scale=alt.Scale(zero=False, padding=15), axis=alt.Axis(tickCount=8)
    )
    y = alt.Y("fit:Q", title="How well the pressure suits (0 to 1)")
    area = alt.Chart(curve).mark_area(opacity=0.15, color=colors.BLUE, line={"color": colors.BLUE})
    kinds = alt.Scale(domain=[OTHERS, WEAKEST], range=[colors.BLUE, colors.RED])
    dots = alt.Chart(junctions).mark_point(filled=True, size=90, opacity=0.9)
    return area.encode(x, y) + dots.encode(
        x,
        y,
        color=alt.Color("kind:N", scale=kinds, title=None),
        shape=alt.Shape("kind:N", scale=alt.Scale(domain=[OTHERS, WEAKEST]), title=None),
        tooltip=["Junction", "Pressure", "Demand weight", "Likeness of pipes", "Score"],
    )
