"""The sweeps over emergencies: a burst in each pipe, and a fire at each junction."""

import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.present.map.coloring import PERCENT, Coloring
from wdn.present.wording import count
from wdn.ui import state
from wdn.ui.text import escape
from wdn.ui.what_if.draft import Draft
from wdn.ui.what_if.sweep_view import map_and_ranking, show_table, sweep_result
from wdn.ui.what_if.verdict import share_text
from wdn.whatif.failures import NOTICEABLE, Failures, pipe_failures
from wdn.whatif.fire_flow import RESIDUAL_PRESSURE, FireFlows, fire_flows


def show_failures(draft: Draft, after: Simulation) -> None:
    st.caption("Each pipe is closed in turn, to see how much water fails to arrive.")
    failures: Failures | None = sweep_result(pipe_failures, "Closing each pipe in turn", after)
    if failures is None or failures.table.empty:
        return
    table, total = failures.table, failures.base.requested.sum() or 1.0
    lifelines, looped = table[table["only_route"]], failures.looped.table
    st.markdown(_failure_summary(lifelines, looped, total))

    flow = state.units().flow
    formats = {"Demand lost": "%.1f%%", flow.symbol: f"%,.{flow.decimals}f"}

    def ranking(pipes: pd.DataFrame, heading: str, nodes: str, column: str) -> pd.DataFrame:
        lost = {"Demand lost": 100 * pipes["lost"] / total, flow.symbol: pipes["lost"] / flow.in_si}
        return pd.DataFrame({heading: pipes.index, **lost, nodes: pipes[column]})

    shares = (table["lost"] / total).reindex(list(after.study.network.link_index)).to_numpy()
    worst = max(np.nanmax(looped["lost"] / total, initial=0) or np.nanmax(shares, initial=0), 0.01)
    column = map_and_ranking(
        failures.base,
        Coloring("Demand lost", links=shares, unit=PERCENT, limits=(0.0, worst)),
        ranking(looped, "Pipe in a loop", "Junctions short", "short"),
        formats,
        marked_links=list(lifelines.index),
        marked_as="No other route",
    )
    with column:
        show_table(ranking(lifelines, "No other route", "Junctions cut off", "cut_off"), formats, 4)


def _failure_summary(lifelines: pd.DataFrame, looped: pd.DataFrame, total: float) -> str:
    sentences = []
    if looped["lost"].max() > NOTICEABLE * total:
        harmless = int((looped["lost"] <= NOTICEABLE * total).sum())
        sentences.append(
            f"Of the pipes that have a way round them, **pipe {escape(looped.index[0])} matters "
            f"most: {share_text(looped['lost'].iloc[0] / total)} of demand is lost** if it bursts. "
            f"{harmless:,} of the {len(looped):,} can fail with no loss."
        )
    elif looped["lost"].notna().any():
        sentences.append("**No demand is lost** when any pipe that has a way round it bursts.")
    if len(lifelines):
        sentences.append(
            f"There is no other route for {count(len(lifelines), 'pipe')}, and no choice of "
            f"sizes helps there: pipe {escape(lifelines.index[0])} takes "
            f"{share_text(lifelines['lost'].iloc[0] / total)} of demand with it."
        )
    if unsolved := int(looped["lost"].isna().sum() + lifelines["lost"].isna().sum()):
        sentences.append(f"No steady flow was found for {count(unsolved, 'failure')}.")
    return " ".join(sentences)


def show_fire_flows(draft: Draft, after: Simulation) -> None:
    units = state.units()
    st.caption(
        "The flow that hydrants could draw at each junction, on top of all other demand, before "
        "the pressure there or at any consumer falls to the residual pressure."
    )
    residual = draft.picks.get("residual", RESIDUAL_PRESSURE)
    st.number_input(
        f"Residual pressure ({units.pressure.symbol})",
        min_value=0.0,
        step=1.0,
        width=220,
        **draft.bind(
            "residual",
            residual / units.pressure.in_si,
            lambda new: draft.picks.update(residual=(new or 0.0) * units.pressure.in_si),
        ),
    )
    label = "Testing each junction"
    result: FireFlows | None = sweep_result(fire_flows, label, after, residual_pressure=residual)
    if result is None or result.table.empty:
        return
    table, flow = result.table, units.flow
    if dry := int((table["flow"] == 0).sum()):
        weakest = f"**There is nothing to spare at {count(dry, 'junction')}**, even with no fire."
    else:
        least = flow.format(table["flow"].iloc[0])
        name = escape(table.index[0])
        weakest = f"**Every junction can give at least {least}**; junction {name} gives the least."
    st.markdown(
        f"{weakest} Half of the junctions give {flow.format(table['flow'].median())} or more."
    )

    flows = table["flow"].reindex(list(after.study.network.node_index)).to_numpy()
    # Junctions beside a source give so much that they would leave all the rest one colour.
    limits = (table["flow"].min(), table["flow"].quantile(0.85))
    title = f"Fire flow ({flow.symbol})"
    map_and_ranking(
        result.base,
        Coloring("Fire flow", nodes=flows, unit=flow, limits=limits),
        pd.DataFrame(
            {
                "Junction": table.index,
                title: table["flow"] / flow.in_si,
                "First to run low": table["limited_by"],
            }
        ),
        {title: f"%,.{flow.decimals}f"},
    )
