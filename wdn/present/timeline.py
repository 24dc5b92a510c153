"""What happens in the course of a whole run, as plain series for the pages and for the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock
from wdn.evaluation.run_plan import emptying_times
from wdn.evaluation.simulation import Simulation
from wdn.model.arrays import Floats, Ints
from wdn.model.network import Node
from wdn.model.units import HOUR, UnitSystem
from wdn.present.landmarks import as_it_stands

Runs: TypeAlias = Mapping[str, JudgedRun]
"""By name: the run in question first, then one to compare it with."""

DESIGN, MODEL = "This design", "The model as it came"
MOST_STRETCHES = 250
"""A longer line keeps only the highest and the lowest point of each of so many stretches."""
VACUUM = -10.0
"""In m. A solver that is made to meet all demand goes far lower, which would flatten a chart."""


@dataclass(frozen=True, eq=False)
class Plot:
    """In the units that its title names."""

    title: str
    lines: dict[str, tuple[Floats, Floats]]
    """The hours and the values of each run."""
    guides: dict[str, float] = field(default_factory=dict)
    stepped: bool = True
    """Whether a value holds until the next step, and does not glide towards it."""


def with_the_model(simulation: Simulation) -> Runs:
    """The run of a design, and that of the model's own sizes if it has any."""
    runs = {MODEL if simulation.design is None else DESIGN: simulation.whole_run}
    if (model := as_it_stands(simulation.study)) and model.run:
        runs.setdefault(MODEL, model.run)
    return runs


def worst_moment(simulation: Simulation) -> tuple[Simulation, str]:
    """The load case or the step to draw, and the words that follow "pressures" for it."""
    worst = simulation.violations[0] if simulation.violations else None
    if simulation.run and simulation.converged and (not worst or worst.seconds is not None):
        step = simulation.at_step(simulation.worst_step)
        return step, f" at the worst moment of the run, {clock(step.seconds or 0)}"
    cases = simulation.cases
    shown = next((case for case in cases if worst and case.case.name == worst.case), cases[0])
    return shown, f" in the load case “{shown.case.name}”" if len(cases) > 1 else ""


def pressure_plot(runs: Runs, units: UnitSystem) -> Plot:
    unit, least = units.pressure, _first(runs).plan.bounds.min_pressure
    lines = {
        name: _line(run, np.maximum(run.lowest_pressures, VACUUM) / unit.in_si)
        for name, run in runs.items()
    }
    limits = least[np.isfinite(least)] / unit.in_si
    guides = {"Least allowed": float(limits.min())} if limits.size else {}
    return Plot(f"Lowest pressure ({unit.symbol})", lines, guides)


def tank_plot(runs: Runs, tank: Node, units: UnitSystem) -> Plot:
    assert tank.tank
    unit = units.length
    lines = {name: _line(run, run.tank_levels[tank.id] / unit.in_si) for name, run in runs.items()}
    guides = {"Full": tank.tank.highest / unit.in_si, "Empty": tank.tank.lowest / unit.in_si}
    return Plot(f"Level of tank {tank.id} ({unit.symbol})", lines, guides, stepped=False)


def delivery_plot(runs: Runs) -> Plot:
    lines = {name: _line(run, 100 * served_shares(run)) for name, run in runs.items()}
    return Plot("Demand delivered (%)", lines)


def served_shares(run: JudgedRun) -> Floats:
    """The share of all demand that is delivered, at each step."""
    asked = np.maximum(run.period.requested, 0) * ~run.study.network.is_source
    delivered = np.clip(run.period.demand, 0, asked) * ~run.period.cut_off
    total = asked.sum(axis=1)
    return np.divide(delivered.sum(axis=1), total, out=np.ones(len(total)), where=total > 0)


def tanks_by_risk(run: JudgedRun) -> list[Node]:
    """Those that run empty, the earliest first; then the others by how near they come to it."""
    empty_at, levels = emptying_times(run.study.network, run.period), run.tank_levels

    def risk(node: Node) -> tuple[float, float]:
        assert node.tank
        depth = node.tank.highest - node.tank.lowest
        left = (levels[node.id].min() - node.tank.lowest) / depth if depth else np.inf
        return empty_at.get(node.id, np.inf), left

    return sorted((node for node in run.study.network.nodes if node.tank), key=risk)


def pump_spells(run: JudgedRun) -> dict[str, list[tuple[float, float]]]:
    """From which hour to which each pump runs, those that start most often first."""
    network, period = run.study.network, run.period
    hours, spells = period.seconds / HOUR, {}
    for pump in np.flatnonzero(network.is_pump):
        running = (~period.closed[:-1, pump] & (period.flow[:-1, pump] > 0)).astype(int)
        switches = hours[np.flatnonzero(np.diff(running, prepend=0, append=0))].tolist()
        spells[network.links[pump].id] = list(zip(switches[::2], switches[1::2], strict=True))
    return dict(sorted(spells.items(), key=lambda item: -len(item[1])))


def last_hour(runs: Runs) -> float:
    return _first(runs).plan.horizon / HOUR


def hour_ticks(hours: float) -> list[float]:
    """Round times, at whole days in a long run."""
    strides = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168)
    stride = next((each for each in strides if hours / each <= 8), 168 * np.ceil(hours / 1344))
    return np.arange(0, hours + 1e-9, stride).tolist()


def _first(runs: Runs) -> JudgedRun:
    return next(iter(runs.values()))


def _line(run: JudgedRun, values: Floats) -> tuple[Floats, Floats]:
    solved = np.flatnonzero(run.period.converged & np.isfinite(values))
    kept = solved[_extremes(values[solved])]
    return run.period.seconds[kept] / HOUR, values[kept]


def _extremes(values: Floats) -> Ints:
    steps = np.arange(len(values))
    if len(values) <= 2 * MOST_STRETCHES:
        return steps
    stretches = np.array_split(steps, MOST_STRETCHES)
    peaks = [each[[values[each].argmin(), values[each].argmax()]] for each in stretches]
    return np.union1d(np.ravel(peaks), steps[[0, -1]])
