"""Each junction of a design on the fuzzy curve of the reliability index."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from wdn.evaluation.metrics import membership
from wdn.evaluation.simulation import Simulation
from wdn.model.units import SI, UnitSystem
from wdn.present import colors

WEAKEST, OTHERS = "Weakest junction", "Other junctions"


def membership_chart(simulation: Simulation, units: UnitSystem = SI) -> Any:
    factors, unit = simulation.fri_factors, units.pressure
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
