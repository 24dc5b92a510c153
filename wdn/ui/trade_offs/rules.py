"""Lets a rule choose the design: a compromise, a budget or a target."""

import math

import numpy as np
import streamlit as st

from wdn.model.measures import MEASURES
from wdn.model.run import Run
from wdn.present.charts.axes import measure_scale
from wdn.present.landmarks import position
from wdn.present.wording import measure, money
from wdn.search import compromise
from wdn.ui import state
from wdn.ui.results import explorer
from wdn.ui.text import escape

BUDGET, TARGET = "budget", "target"
TITLES = {name: rule.title for name, rule in compromise.RULES.items()} | {
    BUDGET: "Best for a budget",
    TARGET: "Cheapest that reaches a target",
}
CHANGED = "rule-changed"


def choose_by_rule(run: Run) -> int | None:
    """Show the controls and return the design that a rule of compromise picks.

    Changing a control selects that design; a later click on the chart overrides it.
    """
    which, how, why = st.columns([3, 3, 5], vertical_alignment="center", gap="medium")
    name = which.selectbox(
        "Choose by", list(TITLES), format_func=TITLES.__getitem__, **_kept("rule")
    )
    with how:
        picked, explanation = _apply(name, run)
    elsewhere = picked is not None and picked != position(run, explorer.chosen(run))
    if st.session_state.pop(CHANGED, False) and picked is not None:
        explorer.choose(run.designs[picked])
        elsewhere = False
    with why.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(escape(explanation))
        if picked is not None and elsewhere:
            st.button("Select its choice", on_click=explorer.choose, args=(run.designs[picked],))
    return picked if name in compromise.RULES else None


def _apply(name: str, run: Run) -> tuple[int | None, str]:
    if name == BUDGET:
        return _for_budget(run)
    if name == TARGET:
        return _for_target(run)
    cost, benefit = run.scores.cost, run.scores.benefit(run.objective)
    rule = compromise.RULES[name]
    if name != "young":
        return rule.pick(cost, benefit), rule.explanation
    weight = st.slider(
        "Weight on reliability",
        0,
        100,
        50,
        step=5,
        format="%d%%",
        help="At 0% only cost counts, at 100% only reliability.",
        **_kept("weight"),
    )
    return compromise.young(cost, benefit, weight / 100), rule.explanation


def _for_budget(run: Run) -> tuple[int | None, str]:
    cost, currency = run.scores.cost, run.study.brief.currency
    step = _round_step(cost)
    budget = st.number_input(
        escape(f"Budget ({currency})" if currency else "Budget"),
        min_value=0.0,
        value=math.ceil(cost[run.chosen] / step) * step,
        step=step,
        format="%.0f",
        **_kept(f"budget-{run.id}"),
    )
    picked = compromise.best_for_budget(cost, run.scores.benefit(run.objective), budget)
    amount = money(budget, currency)
    if picked is None:
        return None, f"{amount} buys no design. The cheapest costs {money(cost.min(), currency)}."
    return picked, f"The most reliable design that costs {amount} or less."


def _for_target(run: Run) -> tuple[int | None, str]:
    objective, units = run.objective, state.units()
    (in_si, title), sign = measure_scale(objective, units), MEASURES[objective].sense
    values = run.scores.measure(objective) / in_si
    step = _round_step(values)
    target = st.number_input(
        escape(f"{title}, at {'least' if sign > 0 else 'most'}"),
        value=math.floor(values[run.chosen] / step) * step,
        step=step,
        format=f"%.{max(2, -math.floor(math.log10(step)))}f",
        **_kept(f"target-{run.id}-{in_si}"),
    )
    benefit = run.scores.benefit(objective)
    picked = compromise.cheapest_reaching(run.scores.cost, benefit, sign * target * in_si)
    wanted = f"a {MEASURES[objective].noun} of {measure(target * in_si, objective, units)}"
    if picked is None:
        best = measure(sign * benefit.max(), objective, units)
        return None, f"No design found reaches {wanted}. The best has {best}."
    return picked, f"The cheapest design with {wanted} or better."


def _round_step(values: np.ndarray) -> float:
    """A power of ten that crosses the range in 10 to 100 steps."""
    return 10.0 ** math.floor(math.log10(float(np.ptp(values)) or 1.0) - 1)


def _kept(key: str) -> dict:
    def note_change() -> None:
        st.session_state[CHANGED] = True

    return {"key": key, "on_change": note_change, "persist_state": "session"}
