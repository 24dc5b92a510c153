"""The few numbers that sum a design up."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.run import Run
from wdn.model.scores import Column, Objective, Scores
from wdn.present.landmarks import plotted_measure
from wdn.present.wording import MEASURES, UNKNOWN, measure, money, percent
from wdn.ui import state
from wdn.ui.text import escape


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str = ""
    explanation: str | None = None


def show_figures(simulation: Simulation, run: Run) -> None:
    """Cost, reliability, least pressure and the verdict, set against the run's cheapest design."""
    cheapest = run.scores[[run.cheapest]]
    show_cards(
        [
            _cost(simulation, cheapest),
            _reliability(simulation, plotted_measure(run), cheapest),
            Figure("Lowest pressure", *least_pressure(simulation)),
            _verdict(simulation),
        ]
    )


def show_cards(figures: list[Figure]) -> None:
    grid = st.grid(len(figures), min_column_width=140, border=True)
    for figure in figures:
        with grid.container(gap=None):
            st.metric(figure.label, escape(figure.value), help=figure.explanation)
            st.caption(escape(figure.detail))


def measure_of(simulation: Simulation, objective: Objective) -> float:
    return float(Scores(simulation.scores[None]).measure(objective)[0])


def cost_parts(simulation: Simulation) -> dict[str, float]:
    """What is built and what is pumped, if energy is priced."""
    if simulation.study.brief.pumping is None or simulation.cost is None:
        return {}
    energy = float(simulation.scores[Column.ENERGY_COST])
    return {"capital": simulation.cost - energy, "energy": energy}


def least_pressure(simulation: Simulation) -> tuple[str, str]:
    """The lowest pressure in any load case, and where it is, of the junctions with a limit."""
    network = simulation.study.network
    pressures = np.array([case.pressure for case in simulation.cases])
    counted = np.array([np.isfinite(case.bounds.min_pressure) for case in simulation.cases])
    counted = counted if counted.any() else np.broadcast_to(~network.is_source, counted.shape)
    if not simulation.converged or not counted.any():
        return UNKNOWN, ""
    lowest = np.where(counted, pressures, np.inf)
    case, node = np.unravel_index(lowest.argmin(), lowest.shape)
    when = f", {simulation.cases[case].case.name}" if len(lowest) > 1 else ""
    pressure = state.units().pressure.format(lowest[case, node])
    return pressure, f"at junction {network.nodes[node].id}{when}"


def _cost(simulation: Simulation, cheapest: Scores) -> Figure:
    currency = simulation.study.brief.currency
    parts = " + ".join(
        f"{money(amount, currency, short=True)} {name}"
        for name, amount in cost_parts(simulation).items()
    )
    details = filter(None, (parts, _extra(simulation.cost, cheapest)))
    return Figure("Cost", money(simulation.cost, currency), "; ".join(details))


def _extra(cost: float | None, cheapest: Scores) -> str:
    if not cheapest.feasible[0] or cost is None:
        return ""
    if _same_price(cost, cheapest):
        return "the cheapest found"
    if not cheapest.cost[0]:
        return "the cheapest costs nothing"
    share = cost / cheapest.cost[0] - 1
    return f"{percent(abs(share))} {'more' if share > 0 else 'less'} than the cheapest"


def _same_price(cost: float | None, other: Scores) -> bool:
    """Two solvers differ a little on the energy."""
    slack = 1e-9 * other.cost[0] + 1e-3 * other.table[0, Column.ENERGY_COST]
    return cost is not None and abs(cost - other.cost[0]) <= slack


def _reliability(simulation: Simulation, objective: Objective, cheapest: Scores) -> Figure:
    about, units = MEASURES[objective], state.units()
    base = measure(cheapest.measure(objective)[0], objective, units)
    differs = cheapest.feasible[0] and not _same_price(simulation.cost, cheapest)
    value = measure(measure_of(simulation, objective), objective, units)
    detail = f"the cheapest design has {base}" if differs else ""
    return Figure(about.title, value, detail, about.explanation)


def _verdict(simulation: Simulation) -> Figure:
    broken, study = len(simulation.violations), simulation.study
    verdict = "All met" if simulation.feasible else f"{broken:,} broken" if broken else "Not solved"
    cases = len(study.load_cases)
    if study.brief.whole_run:
        scope = "hour after hour" + (f", and in {cases} load cases" if cases > 1 else "")
    else:
        scope = f"over {cases} load cases" if cases > 1 else "at the design demand"
    return Figure("Limits", verdict, scope)
