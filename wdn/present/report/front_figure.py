"""Where the marks of the cost-reliability chart go."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wdn.model.arrays import Floats
from wdn.model.run import Run
from wdn.model.scores import Objective, Scores
from wdn.model.units import UnitSystem
from wdn.present.charts.axes import cost_scale, measure_scale
from wdn.present.landmarks import drawn_rows, row_beside
from wdn.present.report.comparison import Contender

LEFT, RIGHT, TOP, BOTTOM = 64, 692, 12, 250
MARGIN = 0.06
"""Of the span of an axis, left free at each end."""


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    start: int
    end: int

    @classmethod
    def around(cls, title: str, values: Floats, start: int, end: int) -> "Axis":
        low, high = float(values.min()), float(values.max())
        margin = MARGIN * ((high - low) or abs(high) or 1.0)
        return cls(title, low - margin, high + margin, start, end)

    def place(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Some five round values: where each is drawn, and its label."""
        rough = (self.high - self.low) / 7
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        decimals = max(0, -math.floor(math.log10(step)))
        multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self.place(n * step), f"{n * step:,.{decimals}f}") for n in multiples]


@dataclass(frozen=True)
class FrontFigure:
    x: Axis
    y: Axis
    points: list[tuple[float, float]]
    marks: list[tuple[float, float, Contender]]


def front_figure(run: Run, marked: Sequence[Contender], units: UnitSystem) -> FrontFigure | None:
    """None where there is no trade-off to draw."""
    if len(run.designs) < 2 or run.objective == Objective.COST:
        return None
    rows = drawn_rows(run.scores.cost, run.scores.measure(run.objective))
    beside = (row_beside(run.objective, each.simulation) for each in marked)
    scores = Scores(np.vstack([run.scores.table[rows], *beside]))
    across = cost_scale(np.nanmax(scores.cost), run.study.brief.currency)
    up = measure_scale(run.objective, units)
    cost, value = scores.cost / across.divisor, scores.measure(run.objective) / up.divisor
    known = np.isfinite(cost) & np.isfinite(value)
    if not known.any():
        return None
    x = Axis.around(across.title, cost[known], LEFT, RIGHT)
    y = Axis.around(up.title, value[known], BOTTOM, TOP)
    points = [(x.place(cost[i]), y.place(value[i])) for i in range(len(rows)) if known[i]]
    marks = [
        (x.place(cost[i]), y.place(value[i]), contender)
        for i, contender in enumerate(marked, start=len(rows))
        if known[i]
    ]
    return FrontFigure(x, y, points, sorted(marks, key=lambda mark: mark[2].recommended))
