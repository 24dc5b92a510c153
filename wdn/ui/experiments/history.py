"""How a single run converged, and how one pipe's size settled."""

import altair as alt
import pandas as pd
import streamlit as st

from wdn.model.run import Milestone, Run
from wdn.present.charts.axes import cost_scale
from wdn.present.colors import BLUE, GREEN
from wdn.ui import charts

HEIGHT = 280


def show_history(run: Run) -> None:
    if not run.history:
        return
    decisions = run.study.decisions
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.caption(
            "The best design so far as the search went on, and the size that it gave one pipe."
        )
        decision = st.selectbox(
            "Pipe",
            range(len(decisions)),
            format_func=lambda index: decisions[index].name,
            key=f"history-pipe-{run.study.fingerprint}",
            width=200,
        )
    left, right = st.columns(2, gap="large")
    with left:
        charts.show(convergence_chart(run), height=HEIGHT)
    with right:
        charts.show(settling_chart(run, decision), height=HEIGHT)


def convergence_chart(run: Run) -> alt.Chart:
    """Cost once a design is feasible; if none ever was, the violation."""
    feasible = [step for step in run.history if step.violation == 0]
    if feasible:
        divisor, title = cost_scale(feasible[0].cost, run.study.brief.currency)
        values = [step.cost / divisor for step in feasible]
    else:
        title, values = "Total excess over the limits", [step.violation for step in run.history]
    y = alt.Y("value:Q", title=title, scale=alt.Scale(zero=False))
    tooltip = alt.Tooltip("value:Q", title=title, format=",.6~r")
    return _steps(run, feasible or list(run.history), values, BLUE, y, tooltip)


def settling_chart(run: Run, index: int) -> alt.Chart:
    decision = run.study.decisions[index]
    labels = [decision.label(option) for option in range(len(decision.options))]
    values = [labels[step.design[index]] for step in run.history]
    y = alt.Y("value:O", title=f"Pipe {decision.name}", scale=alt.Scale(domain=labels[::-1]))
    y = y.axis(grid=True, labelOverlap=True)
    return _steps(run, list(run.history), values, GREEN, y, alt.Tooltip("value:O", title="Size"))


def _steps(
    run: Run, steps: list[Milestone], values: list, color: str, y: alt.Y, tooltip: alt.Tooltip
) -> alt.Chart:
    """A line that holds each value until the next, and the last to the end of the run."""
    moments = [*(step.evaluations for step in steps), run.evaluations]
    data = pd.DataFrame({"evaluations": moments, "value": [*values, values[-1]]})
    domain = (max(run.history[0].evaluations, 1), max(run.evaluations, 2))
    return (
        alt.Chart(data)
        .mark_line(interpolate="step-after", color=color, point={"color": color, "size": 18})
        .encode(
            evaluations_axis(domain),
            y,
            order="evaluations:Q",
            tooltip=[alt.Tooltip("evaluations:Q", title="Evaluations", format=","), tooltip],
        )
    )


def evaluations_axis(domain: tuple[float, float]) -> alt.X:
    ticks = [step * 10**power for power in range(12) for step in (1, 3)]
    return (
        alt.X("evaluations:Q", title="Designs evaluated (log scale)")
        .scale(type="log", domain=domain, nice=False)
        .axis(values=[tick for tick in ticks if domain[0] <= tick <= domain[1]], format=",")
    )
