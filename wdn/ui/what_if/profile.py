"""The head profile: where the pressure goes between a source and a junction."""

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.present import colors
from wdn.ui import charts, state
from wdn.ui.map.view import network_map
from wdn.ui.text import escape
from wdn.ui.what_if.draft import Draft
from wdn.whatif.profile import head_profile

MAIN_SOURCE = "The one that feeds it"
LINES = {
    "Head before": colors.GREY,
    "Head after": colors.BLUE,
    "Head needed": colors.RED,
    "Ground": colors.GREEN,
}


def show_profile(draft: Draft, before: Simulation, after: Simulation) -> None:
    st.caption(
        "Head is the level to which water would rise in an open tube. It falls along the way, "
        "most steeply in the pipes that work hardest; its height above the ground is the pressure."
    )
    node, source = _ends(draft, after)
    if node in after.cut_off:
        st.info(escape(f"No water reaches junction {node}, so it has no profile."))
        return
    route = head_profile(after, node, source)
    chart, drawing = st.columns([3, 2])
    with chart:
        losses = -route["head"].diff()
        if losses.max() > 0:
            length, name = state.units().length, route["link"][losses.idxmax()]
            st.markdown(
                f"The most head is lost in **{after.links['kind'][name]} {escape(name)}**: "
                f"{length.format(losses.max())} of {length.format(losses[losses > 0].sum())} "
                f"from source {escape(route.index[0])} to junction {escape(node)}."
            )
        charts.show(_chart(route, before), height=360)
    with drawing:
        network_map(
            after,
            key="what-if-route",
            height=340,
            page_share=0.4,
            marked_links=list(route["link"].iloc[1:]),
            marked_as="Route",
        )


def _ends(draft: Draft, after: Simulation) -> tuple[str, str | None]:
    """By default the junction with the least pressure to spare."""
    nodes, is_source = after.nodes, after.study.network.is_source
    spare = nodes["pressure"] - nodes["min_pressure"].fillna(0)
    tightest = spare.where((after.requested > 0) & ~nodes["cut_off"], np.inf).idxmin()
    sources = list(nodes.index[is_source])
    with st.container(horizontal=True):
        junctions = draft.pick("profile-to", list(nodes.index[~is_source]) or sources, tightest)
        node = st.selectbox("To junction", width=220, **junctions)
        if len(sources) == 1:
            return node, None
        origins = draft.pick("profile-from", [MAIN_SOURCE, *sources])
        source = st.selectbox("From source", width=220, **origins)
    return node, None if source == MAIN_SOURCE else source


def _chart(route: pd.DataFrame, before: Simulation) -> alt.LayerChart | alt.FacetChart:
    unit = state.units().length
    # A reservoir's elevation is its water level, which is no ground.
    ground = route["elevation"].where(before.nodes["kind"][route.index] != "reservoir")
    levels = [before.nodes["head"][route.index], route["head"], route["required_head"], ground]
    table = pd.DataFrame({"distance": route["distance"], **dict(zip(LINES, levels, strict=True))})
    rows = (table / unit.in_si).assign(order=range(len(table))).rename_axis("Node").reset_index()
    lines = (
        alt.Chart(rows.melt(["Node", "distance", "order"], var_name="Line").dropna())
        .mark_line()
        .encode(
            alt.X("distance:Q", title=f"Distance from the source ({unit.symbol})").scale(
                nice=False, padding=20
            ),
            alt.Y("value:Q", title=f"Level ({unit.symbol})", scale=alt.Scale(zero=False)),
            alt.Color(
                "Line:N", title=None, legend=alt.Legend(symbolType="stroke", symbolSize=300)
            ).scale(domain=list(LINES), range=list(LINES.values())),
            alt.StrokeDash("Line:N", title=None).scale(
                domain=list(LINES), range=[[2, 3], [1, 0], [7, 4], [1, 0]]
            ),
            alt.Order("order:Q"),
            tooltip=["Node", "Line", alt.Tooltip("value", title=unit.symbol, format=",.2f")],
        )
    )
    return lines + lines.mark_circle(size=40, opacity=1).encode(strokeDash=alt.Undefined)
