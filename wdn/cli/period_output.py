"""A design's whole run: as JSON, or as a few lines and a table."""

from typing import Any

import numpy as np

from wdn.cli.terminal import print_table, say
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock, span
from wdn.evaluation.simulation import Simulation
from wdn.model.units import UnitSystem


def period_as_json(run: JudgedRun) -> dict[str, Any]:
    """Over the model's own run, though the verdict may look further."""
    own = run.period.seconds <= run.plan.duration
    return {
        "seconds": run.period.seconds[own],
        "tank_levels": {tank: levels[own] for tank, levels in run.tank_levels.items()},
    }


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
