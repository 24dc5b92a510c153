"""The sweeps over emergencies: a burst in each pipe, and a fire at each junction."""

import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.errors import counted, listing
from wdn.present.map.emergencies import burst_overlay, fire_overlay
from wdn.present.wording import percent
from wdn.ui import state
from wdn.ui.text import escape
from wdn.ui.what_if.draft import Draft
from wdn.ui.what_if.sweep_view import map_and_ranking, show_table, sweep_result
from wdn.whatif.failures import NOTICEABLE, Failures, pipe_failures
from wdn.whatif.fire_flow import RESIDUAL_PRESSURE, FireFlows, fire_flows, hydrant_flows


def show_failures(draft: Draft, after: Simulation) -> None:
    st.caption(
        "Each pipe is closed in turn, to see how much water fails to arrive. Pipes with no way "
        "round them are grey on the map, and listed apart."
    )
    label = "Closing each pipe in turn"
    failures: Failures | None = sweep_result(pipe_failures, label, after, case=after.case.name)
    if failures is None or failures.table.empty:
        return
    table, total = failures.table, failures.base.requested.sum() or 1.0
    lifelines, looped = table[table["only_route"]], failures.looped.table
    st.markdown(_failure_summary(lifelines, looped, total))
    pipe = _pick_burst(draft, failures)

    flow = state.units().flow
    formats = {"Demand lost": "%.1f%%", flow.symbol: f"%,.{flow.decimals}f"}

    def ranking(pipes: pd.DataFrame, heading: str, nodes: str, column: str) -> pd.DataFrame:
        lost = {"Demand lost": 100 * pipes["lost"] / total, flow.symbol: pipes["lost"] / flow.in_si}
        return pd.DataFrame({heading: pipes.index, **lost, nodes: pipes[column]})

    in_loops = ranking(looped, "Pipe in a loop", "Junctions short", "short")
    rows = 6 if len(lifelines) else 11
    with map_and_ranking(burst_overlay(failures, pipe), in_loops, formats, rows):
        show_table(ranking(lifelines, "No way round", "Junctions cut off", "cut_off"), formats, 4)


def _pick_burst(draft: Draft, failures: Failures) -> str | None:
    """Among those that leave somebody short, the worst with a way round it first."""
    table = failures.table[failures.table["short"] > 0].sort_values("only_route", kind="stable")
    if table.empty:
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pipes = draft.pick(f"burst-{table.index[0]}", list(table.index))
        pipe = st.selectbox(
            "Who goes short", format_func="If pipe {} bursts".format, width=260, **pipes
        )
        short = (
            f"{junction} gets {percent(share)}" for junction, share in failures.going_short(pipe)
        )
        st.markdown(escape(f"Junction {listing(short)}."))
    return pipe


def _failure_summary(lifelines: pd.DataFrame, looped: pd.DataFrame, total: float) -> str:
    sentences = []
    if looped["lost"].max() > NOTICEABLE * total:
        harmless = int((looped["lost"] <= NOTICEABLE * total).sum())
        sentences.append(
            f"Of the pipes that have a way round them, **pipe {escape(looped.index[0])} matters "
            f"most: {percent(looped['lost'].iloc[0] / total, 1)} of demand is lost** if it bursts. "
            f"{harmless:,} of the {len(looped):,} can fail with no loss."
        )
    elif looped["lost"].notna().any():
        sentences.append("**No demand is lost** when any pipe that has a way round it bursts.")
    if len(lifelines):
        sentences.append(
            f"There is no other route for {counted(len(lifelines), 'pipe')}, and no choice of "
            f"sizes helps there: pipe {escape(lifelines.index[0])} takes "
            f"{percent(lifelines['lost'].iloc[0] / total, 1)} of demand with it."
        )
    if unsolved := int(looped["lost"].isna().sum() + lifelines["lost"].isna().sum()):
        sentences.append(f"No steady flow was found for {counted(unsolved, 'failure')}.")
    return " ".join(sentences)


def show_fire_flows(draft: Draft, after: Simulation) -> None:
    study, flow = after.study, state.units().flow
    st.caption(
        "The flow that can be drawn at each place in turn, on top of all other demand, before "
        "the pressure there or at any consumer falls to the residual pressure."
    )
    # The study's limit on fires is one at its design demand.
    as_stated = study.brief.fire is not None and after.case.name == study.load_cases[0].name
    result: FireFlows | None
    if as_stated and st.toggle("The study's hydrants and its limits for a fire", value=True):
        result, noun = sweep_result(hydrant_flows, "Testing each hydrant", after), "hydrant"
    else:
        settings = {"case": after.case.name, "residual_pressure": _ask_residual(draft)}
        result, noun = (
            sweep_result(fire_flows, "Testing each junction", after, **settings),
            "junction",
        )
    if result is None or result.table.empty:
        return
    table = result.table
    st.markdown(_fire_summary(table, noun))
    figures = {
        f"{title} ({flow.symbol})": table[column] / flow.in_si
        for title, column in (("Fire flow", "flow"), ("Required", "required"))
        if column in table
    }
    kinds = ["Pipe " if fast else "Junction " for fast in table.get("too_fast", table["flow"] < 0)]
    ranking = {"Junction": table.index, **figures, "Limited at": kinds + table["limited_by"]}
    formats = dict.fromkeys(figures, f"%,.{flow.decimals}f")
    map_and_ranking(fire_overlay(result, state.units()), pd.DataFrame(ranking), formats)


def _ask_residual(draft: Draft) -> float:
    unit, residual = state.units().pressure, draft.picks.get("residual", RESIDUAL_PRESSURE)
    st.number_input(
        f"Residual pressure ({unit.symbol})",
        min_value=0.0,
        step=1.0,
        width=220,
        **draft.bind(
            "residual",
            residual / unit.in_si,
            lambda new: draft.picks.update(residual=(new or 0.0) * unit.in_si),
        ),
    )
    return residual


def _fire_summary(table: pd.DataFrame, noun: str) -> str:
    flow, flows = state.units().flow, table["flow"]
    weakest = f"junction {escape(table.index[0])} gives the least, {flow.format(flows.iloc[0])}"
    if "meets" in table:
        lacking = int((~table["meets"]).sum())
        lead = f"The fire flow is missed at {counted(lacking, noun)} of {len(table):,}"
        lead = lead if lacking else "Every hydrant gives the flow that it must"
    elif dry := int((flows == 0).sum()):
        lead = f"There is nothing to spare at {counted(dry, noun)}, even with no fire"
    else:
        lead = f"Every junction can give at least {flow.format(flows.iloc[0])}"
        weakest = f"junction {escape(table.index[0])} gives the least"
    return f"**{lead}**; {weakest}. Half of the {noun}s give {flow.format(flows.median())} or more."
