"""The report's evidence from a whole run: charts over its hours, and tables of tanks and pumps."""

from dataclasses import dataclass

import numpy as np

from wdn.evaluation.simulation import Simulation
from wdn.model.units import UnitSystem
from wdn.present import timeline
from wdn.present.charts.day import MOST_PUMPS, RUN_COLORS
from wdn.present.report.front_figure import Axis
from wdn.present.timeline import Plot, Runs

LEFT, RIGHT, TOP, BOTTOM = 64, 692, 24, 116
MOST_TANKS_DRAWN = 3
"""Those that come nearest to running empty. The table has them all."""


@dataclass(frozen=True)
class LineFigure:
    y: Axis
    lines: list[tuple[str, str]]
    """The points and the colour of each, the design's last."""
    guides: dict[str, float]


@dataclass(frozen=True)
class DayFigure:
    runs: Runs
    colors: dict[str, str]
    x: Axis
    ticks: list[float]
    """In hours."""
    figures: list[LineFigure]
    spells: dict[str, dict[str, list[tuple[float, float]]]]
    """By pump, then by run."""
    tanks: list[str]


def day_figure(simulation: Simulation, units: UnitSystem) -> DayFigure | None:
    """None unless the study is one of a run that takes some time."""
    if not simulation.run or not simulation.run.plan.horizon:
        return None
    runs = timeline.with_the_model(simulation)
    x, tanks = (
        Axis("", 0, timeline.last_hour(runs), LEFT, RIGHT),
        timeline.tanks_by_risk(simulation.run),
    )
    plots = [timeline.pressure_plot(runs, units)]
    plots += [timeline.tank_plot(runs, tank, units) for tank in tanks[:MOST_TANKS_DRAWN]]
    spells = {name: timeline.pump_spells(run) for name, run in runs.items()}
    pumps = list(spells[timeline.DESIGN])[:MOST_PUMPS]
    return DayFigure(
        runs,
        dict(zip(runs, RUN_COLORS, strict=False)),
        x,
        timeline.hour_ticks(x.high),
        [_figure(plot, x) for plot in plots if any(len(hours) for hours, _ in plot.lines.values())],
        {pump: {name: spells[name][pump] for name in runs} for pump in pumps},
        [tank.id for tank in tanks],
    )


def _figure(plot: Plot, x: Axis) -> LineFigure:
    every = np.concatenate([list(plot.guides.values()), *(line[1] for line in plot.lines.values())])
    y, lines = Axis.around(plot.title, every, BOTTOM, TOP), list[tuple[str, str]]()
    for (hours, values), color in zip(plot.lines.values(), RUN_COLORS, strict=False):
        if plot.stepped:
            hours, values = np.repeat(hours, 2)[1:], np.repeat(values, 2)[:-1]
        points = (f"{x.place(h)},{y.place(v)}" for h, v in zip(hours, values, strict=True))
        lines.insert(0, (" ".join(points), color))
    return LineFigure(y, lines, plot.guides)
