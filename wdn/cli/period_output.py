"""A design's whole run: as JSON, or as a few lines and a table."""

from dataclasses import asdict
from typing import Any

import numpy as np

from wdn.cli.terminal import print_table, say
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock, span
from wdn.evaluation.simulation import Simulation
from wdn.hydraulics.energy import EnergyUse
from wdn.model.units import UnitSystem
from wdn.present.wording import money
from wdn.whatif.aftermath import Aftermath


def period_as_json(simulation: Simulation) -> dict[str, Any]:
    """Over the model's own run, though the verdict may look further."""
    run, energy = simulation.whole_run, simulation.energy
    own = run.period.seconds <= run.plan.duration
    return {
        "seconds": run.period.seconds[own],
        "tank_levels": {tank: levels[own] for tank, levels in run.tank_levels.items()},
        "energy_kwh": energy and energy.kwh,
        "energy_bill": energy and energy.cost,
        "pumps": {name: asdict(use) for name, use in energy.pumps.items()} if energy else {},
        "checked_seconds": run.plan.horizon,
    }


def aftermath_as_json(followed: Aftermath) -> dict[str, Any]:
    names = ("start", "end", "empty_at", "short_at", "undelivered")
    return {name: getattr(followed, name) for name in names}


def print_period(simulation: Simulation, units: UnitSystem) -> None:
    if (run := simulation.run) is None or not run.converged:
        return
    say()
    say(f"The whole run, checked for {span(run.plan.horizon)}", style="bold")
    if np.isfinite(lowest := run.lowest_pressures).any():
        step = int(np.nanargmin(lowest.round(3)))
        when = clock(run.period.seconds[step])
        say(f"Lowest pressure: {units.pressure.format(lowest[step])} at {when}")
    if run.tank_levels:
        _print_tanks(run, units)
    if simulation.energy and simulation.energy.pumps:
        _print_pumps(simulation.energy, simulation.study.brief.currency)


def print_aftermath(followed: Aftermath) -> None:
    say()
    say(f"After the change at {clock(followed.start)}", style="bold")
    for sentence in followed.sentences:
        say(sentence)


def _print_pumps(energy: EnergyUse, currency: str) -> None:
    rows = [
        [name, f"{use.hours:,.1f}", f"{use.kwh:,.0f}", money(use.cost or None, currency)]
        for name, use in energy.pumps.items()
    ]
    if len(rows) > 1:
        rows.append(["All", "", f"{energy.kwh:,.0f}", money(energy.cost or None, currency)])
    headers = ["Pump", "Runs (h)", "Energy (kWh)", "Price"]
    print_table(f"Pumping in the model's {span(energy.seconds)}", headers, rows)


def _print_tanks(run: JudgedRun, units: UnitSystem) -> None:
    rows = [
        [
            tank,
            *map(units.length.format, (levels[0], levels.max(), levels[-1], levels.min())),
            clock(run.period.seconds[levels.round(3).argmin()]),
        ]
        for tank, levels in run.tank_levels.items()
    ]
    headers = ["Tank", "At the start", "Highest", "At the end", "Lowest", "Lowest at"]
    print_table("Tank levels", headers, rows, left=(0, 5))
