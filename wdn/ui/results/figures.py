"""The few numbers that sum a design up."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from wdn.evaluation.lowest import lowest_point
from wdn.evaluation.phrases import clock, span
from wdn.evaluation.simulation import Simulation
from wdn.model.arrays import Design
from wdn.model.errors import counted
from wdn.model.measures import MEASURES
from wdn.model.run import Run
from wdn.model.scores import Scores
from wdn.model.study import Study
from wdn.present.landmarks import plotted_measure, scores_of
from wdn.present.wording import UNKNOWN, limit_scope, measure, money, percent
from wdn.ui import state
from wdn.ui.text import escape

PENDING = "…"
MOST_IN_A_ROW = 5


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    detail: str = ""
    explanation: str | None = None


def show_cards(cards: list[Card], columns: int = MOST_IN_A_ROW) -> None:
    grid = st.grid(min(len(cards), columns), min_column_width=140, border=True)
    for card in cards:
        with grid.container(gap=None):
            st.metric(card.label, escape(card.value), help=card.explanation)
            st.caption(escape(card.detail))


def cost_card(run: Run, design: Design) -> Card:
    own, currency = scores_of(run, design), run.study.brief.currency
    parts = " + ".join(
        f"{money(amount, currency, short=True)} {name}"
        for name, amount in cost_parts(run.study, own).items()
    )
    details = filter(None, (parts, _extra(run, design, own.cost[0])))
    return Card("Cost", money(own.cost[0], currency), "; ".join(details))


def cost_parts(study: Study, scores: Scores) -> dict[str, float]:
    """What is built and what is pumped, if energy is priced."""
    if study.brief.pumping is None or np.isnan(scores.cost[0]):
        return {}
    return {"capital": scores.capital_cost[0], "energy": scores.energy_cost[0]}


def is_set_against_cheapest(run: Run, design: Design) -> bool:
    return run.feasible and not np.array_equal(design, run.designs[run.cheapest])


def _extra(run: Run, design: Design, cost: float) -> str:
    least = run.scores.cost[run.cheapest]
    if not is_set_against_cheapest(run, design):
        return "the cheapest found" if run.feasible else ""
    if not least:
        return "the cheapest costs nothing"
    share = cost / least - 1
    return f"{percent(abs(share))} {'less' if share < 0 else 'more'} than the cheapest"


def reliability_card(run: Run, design: Design) -> Card:
    objective, units = plotted_measure(run), state.units()
    value = measure(scores_of(run, design).measure(objective)[0], objective, units)
    base = measure(run.scores.measure(objective)[run.cheapest], objective, units)
    detail = f"the cheapest design: {base}" if is_set_against_cheapest(run, design) else ""
    return Card(MEASURES[objective].title, value, detail, MEASURES[objective].explanation)


def pressure_card(simulation: Simulation | None) -> Card:
    value, place = lowest_pressure_text(simulation) if simulation else (PENDING, "")
    return Card("Lowest pressure", value, place)


def lowest_pressure_text(simulation: Simulation) -> tuple[str, str]:
    """The lowest pressure at any time, and where it is."""
    point = lowest_point(simulation) if simulation.converged else None
    if point is None:
        return UNKNOWN, ""
    pressure, node, moment = point
    place = f"at junction {simulation.study.network.nodes[node].id}"
    if simulation.run or simulation.other_cases:
        place += f", {moment.case.name if moment.seconds is None else clock(moment.seconds)}"
    if moment.solution.cut_off[node]:
        return "No water", place
    return state.units().pressure.format(pressure), place


def verdict_card(simulation: Simulation | None) -> Card:
    if simulation is None:
        return Card("Limits", PENDING)
    broken = len(simulation.violations)
    verdict = "All met" if simulation.feasible else f"{broken:,} broken" if broken else "Not solved"
    return Card("Limits", verdict, _scope(simulation))


def _scope(simulation: Simulation) -> str:
    study, cases = simulation.study, len(simulation.study.load_cases)
    parts = [
        f"all through {span(simulation.run.plan.horizon)}" if simulation.run else "",
        f"in {cases} load cases" if cases > 1 else "",
        limit_scope(study).strip(),
        f"eased at {counted(len(study.brief.eased), 'junction')}" if study.brief.eased else "",
    ]
    return ", ".join(filter(None, parts)) or "at the design demand"
