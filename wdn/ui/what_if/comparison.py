"""Before and after: junction by junction, and in a table of pipes to edit."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.present.charts.before_after import before_after_chart
from wdn.ui import state
from wdn.ui.what_if import changes
from wdn.ui.what_if.draft import Draft
from wdn.ui.what_if.picture import AFTER, BEFORE

MOST_JUNCTIONS_CHARTED = 40


def show_pressures(draft: Draft, before: Simulation, after: Simulation) -> None:
    old, new = before.nodes, after.nodes
    table = pd.DataFrame(
        {BEFORE: old["pressure"], AFTER: new["pressure"], "Least allowed": new["min_pressure"]}
    )[(after.requested > 0) | new["min_pressure"].notna()]
    spare = table[AFTER] - table["Least allowed"].fillna(0)
    tightest = table.loc[spare.nsmallest(MOST_JUNCTIONS_CHARTED).index]
    which = (
        "every junction"
        if len(tightest) == len(table)
        else f"the {len(tightest)} tightest junctions"
    )
    st.caption(f"Pressure at {which}, the one with the least to spare first.")
    chart = before_after_chart(tightest, state.units().pressure)
    st.vega_lite_chart(chart.data, {**chart.spec, "height": 340}, width="stretch")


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
