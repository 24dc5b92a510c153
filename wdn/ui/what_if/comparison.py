"""Before and after: junction by junction, and in a table of pipes to edit."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.present import colors
from wdn.ui import charts, state
from wdn.ui.what_if import changes
from wdn.ui.what_if.draft import Draft
from wdn.ui.what_if.picture import AFTER, BEFORE

MOST_JUNCTIONS_CHARTED = 40


def show_pressures(draft: Draft, before: Simulation, after: Simulation) -> None:
    unit = state.units().pressure
    old, new = before.nodes, after.nodes
    table = pd.DataFrame(
        {BEFORE: old["pressure"], AFTER: new["pressure"], "Least allowed": new["min_pressure"]}
    )[(after.requested > 0) | new["min_pressure"].notna()]
    spare = table[AFTER] - table["Least allowed"].fillna(0)
    tightest = table.loc[spare.nsmallest(MOST_JUNCTIONS_CHARTED).index] / unit.in_si
    which = (
        "every junction"
        if len(tightest) == len(table)
        else f"the {len(tightest)} tightest junctions"
    )
    st.caption(f"Pressure at {which}, the one with the least to spare first.")

    rows = tightest.rename_axis("Junction").reset_index()
    angle = 0 if tightest.index.str.len().max() <= 2 else -60
    junction = alt.X(
        "Junction:N", sort=list(tightest.index), axis=alt.Axis(labelOverlap=False, labelAngle=angle)
    )
    series = list(tightest.columns)
    pressure = alt.Y("value:Q", title=f"Pressure ({unit.symbol})", scale=alt.Scale(zero=False))
    moves = (
        alt.Chart(rows).mark_rule(color=colors.GREY).encode(junction, y="Before:Q", y2="After:Q")
    )
    points = (
        alt.Chart(rows.melt("Junction").dropna())
        .mark_point(size=90, strokeWidth=2.5, opacity=1)
        .encode(
            junction,
            pressure,
            alt.Color("variable:N", title=None).scale(
                domain=series, range=[colors.GREY, colors.BLUE, colors.RED]
            ),
            alt.Shape("variable:N", title=None).scale(
                domain=series, range=["circle", "diamond", "stroke"]
            ),
            tooltip=[
                "Junction",
                alt.Tooltip("variable", title="Pressure"),
                alt.Tooltip("value", title=unit.symbol, format=",.2f"),
            ],
        )
    )
    charts.show(moves + points, height=340)


def show_pipe_table(draft: Draft, before: Simulation, after: Simulation) -> None:
    study, units = after.study, state.units()
    is_pipe = study.network.is_pipe
    old, new = before.links[is_pipe], after.links[is_pipe]
    offered = {
        size
        for link in np.flatnonzero(is_pipe).tolist()
        for size in changes.sizes_on_offer(study, link)
    }
    labels = {
        size: changes.size_label(study, size, units)
        for size in sorted({*offered, *old["diameter"], *new["diameter"]})
    }
    sizes = {label: size for size, label in labels.items()}
    figures = {
        f"Flow before ({units.flow.symbol})": (old["flow"].abs(), units.flow),
        f"Flow after ({units.flow.symbol})": (new["flow"].abs(), units.flow),
        f"Velocity after ({units.velocity.symbol})": (new["velocity"], units.velocity),
    }
    table = pd.DataFrame(
        {
            "Pipe": new.index,
            "From": new["start"],
            "To": new["end"],
            "Diameter": new["diameter"].map(labels),
            "Closed": after.state.closed[is_pipe] | new.index.isin(draft.scenario.closed),
            **{title: values / unit.in_si for title, (values, unit) in figures.items()},
        }
    ).reset_index(drop=True)
    columns: dict[str, Any] = {
        title: st.column_config.NumberColumn(format=f"%,.{unit.decimals}f")
        for title, (_, unit) in figures.items()
    }
    columns["Diameter"] = st.column_config.SelectboxColumn(options=list(sizes), required=True)
    # A new key after every change, or the editor would lay its old edits over an undo.
    key = f"what-if-pipes-{draft.fingerprint}-{draft.revision}"

    def apply_edits() -> None:
        scenario = draft.scenario
        for row, edits in st.session_state[key]["edited_rows"].items():
            pipe, usual = old.index[int(row)], old["diameter"].iloc[int(row)]
            if (label := edits.get("Diameter")) in sizes:
                size = usual if label == labels[usual] else sizes[label]
                scenario = changes.with_entry(scenario, "diameters", pipe, size, usual)
            if "Closed" in edits:
                scenario = changes.with_closure(scenario, pipe, edits["Closed"])
        draft.become(scenario)

    st.caption("Double-click a diameter to change it, or tick a pipe to close it.")
    st.data_editor(
        table,
        key=key,
        on_change=apply_edits,
        hide_index=True,
        column_config=columns,
        disabled=[name for name in table.columns if name not in ("Diameter", "Closed")],
    )
