"""The few numbers that sum a design up."""

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.scores import Objective, Scores
from wdn.present.wording import MEASURES, UNKNOWN, measure, money, percent
from wdn.ui import state
from wdn.ui.text import escape


def measure_of(simulation: Simulation, objective: Objective) -> float:
    return float(Scores(simulation.scores[None]).measure(objective)[0])


def least_pressure(simulation: Simulation) -> tuple[str, str]:
    """The lowest pressure in any load case, and where it is. Nodes without a limit do not count."""
    network = simulation.study.network
    pressures = np.array([case.pressure for case in simulation.cases])
    counted = np.array([np.isfinite(case.bounds.min_pressure) for case in simulation.cases])
    counted = counted if counted.any() else np.broadcast_to(~network.is_source, counted.shape)
    if not simulation.converged or not counted.any():
        return UNKNOWN, ""
    lowest = np.where(counted, pressures, np.inf)
    case, node = np.unravel_index(lowest.argmin(), lowest.shape)
    when = f", {simulation.cases[case].case.name}" if len(lowest) > 1 else ""
    return state.units().pressure.format(
        lowest[case, node]
    ), f"at node {network.nodes[node].id}{when}"


def show_figures(simulation: Simulation, objective: Objective, cheapest: Simulation) -> None:
    """Cost, reliability, least pressure and the verdict, set against the cheapest design."""
    units, about = state.units(), MEASURES[objective]
    pressure, where = least_pressure(simulation)
    base = measure(measure_of(cheapest, objective), objective, units)
    broken = len(simulation.violations)
    verdict = "All met" if simulation.feasible else f"{broken:,} broken" if broken else "Not solved"
    other_price = cheapest.feasible and simulation.cost != cheapest.cost
    cases = len(simulation.cases)
    figures = [
        (
            "Cost",
            money(simulation.cost, simulation.study.brief.currency),
            _extra(simulation, cheapest),
            None,
        ),
        (
            about.title,
            measure(measure_of(simulation, objective), objective, units),
            f"the cheapest design has {base}" if other_price else "",
            about.explanation,
        ),
        ("Lowest pressure", pressure, where, None),
        (
            "Limits",
            verdict,
            f"over {cases} load cases" if cases > 1 else "at the design demand",
            None,
        ),
    ]
    grid = st.grid(4, min_column_width=170, border=True)
    for label, value, detail, explanation in figures:
        with grid.container(gap=None):
            st.metric(label, escape(value), help=explanation)
            st.caption(escape(detail))


def _extra(simulation: Simulation, cheapest: Simulation) -> str:
    if not cheapest.feasible or simulation.cost is None or not cheapest.cost:
        return ""
    if simulation.cost == cheapest.cost:
        return "the cheapest found"
    share = simulation.cost / cheapest.cost - 1
    return f"{percent(abs(share))} {'more' if share > 0 else 'less'} than the cheapest"
