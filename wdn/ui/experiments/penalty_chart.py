"""What an optimiser's penalty adds to the cost of a design that breaks a limit."""

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from wdn.model.scores import Column
from wdn.model.study import Study
from wdn.present.charts.style import categories
from wdn.present.wording import money
from wdn.search.optimizer import Optimizer
from wdn.search.published.penalties import Penalized, largest_cost
from wdn.ui import charts
from wdn.ui.text import escape

VIOLATIONS = np.linspace(0.05, 5, 100)
MOMENTS = {"A tenth of the way": 0.1, "Half way": 0.5, "At the end": 1.0}
LIMITS = {
    "Pressure too low": Column.MIN_PRESSURE,
    "Pressure too high": Column.MAX_PRESSURE,
    "Too slow": Column.MIN_VELOCITY,
    "Too fast": Column.MAX_VELOCITY,
    "Any other limit": Column.OTHER_LIMITS,
}


def show_penalty(optimizer: Optimizer, study: Study) -> None:
    if not isinstance(optimizer, Penalized):
        return
    if optimizer.penalty == "feasibility-first":
        st.caption(
            "Feasibility-first puts no price on a violation: every design that meets the limits "
            "beats every design that does not, and of those the smaller violation wins."
        )
        return
    curves = penalty_curves(optimizer, study)
    names = list(curves["curve"].unique())
    currency = study.brief.currency
    wide = optimizer.penalty == "per-limit" or curves["penalty"].max() >= 1e12
    chart = (
        alt.Chart(curves)
        .mark_line()
        .encode(
            alt.X("violation:Q", title="Violation at one junction (m) or pipe (m/s)").axis(
                tickCount=5
            ),
            alt.Y("penalty:Q", title=f"Penalty ({currency})" if currency else "Penalty")
            .scale(type="log" if wide else "linear")
            .axis(format=".0e" if wide else ",.0f", tickCount=5),
            alt.Color("curve:N", scale=categories(names)).legend(
                alt.Legend(title=None, orient="right") if len(names) > 1 else None
            ),
        )
    )
    charts.show(chart, height=240)
    dearest = money(largest_cost(study), currency, short=True)
    st.caption(escape(f"What is added to the dearest design, {dearest}, if it breaks a limit."))


def penalty_curves(optimizer: Penalized, study: Study) -> pd.DataFrame:
    if optimizer.penalty in ("static", "dynamic"):
        cases = {name: (Column.MIN_PRESSURE, share) for name, share in MOMENTS.items()}
    elif optimizer.penalty == "per-limit":
        cases = {name: (column, 1.0) for name, column in LIMITS.items()}
    else:
        cases = {"Penalty": (Column.MIN_PRESSURE, 1.0)}
    dearest, curves = largest_cost(study), []
    for name, (limit, progress) in cases.items():
        table = np.zeros((len(VIOLATIONS), len(Column)))
        table[:, Column.COST] = dearest
        table[:, [limit, Column.VIOLATION, Column.WORST_VIOLATION]] = VIOLATIONS[:, None]
        table[:, Column.POWERED_VIOLATION] = VIOLATIONS**optimizer.exponent
        added = optimizer.penalized(table, dearest, progress) - dearest
        curves.append(pd.DataFrame({"curve": name, "violation": VIOLATIONS, "penalty": added}))
    return pd.concat(curves)
