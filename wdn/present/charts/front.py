"""The chart of cost against reliability: which designs it shows, and where."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from wdn.evaluation.simulation import simulate
from wdn.model.arrays import Design, Floats, Ints
from wdn.model.run import Run
from wdn.model.scores import Objective, Scores
from wdn.model.study import Study
from wdn.model.units import SI, UnitSystem
from wdn.present.charts.axes import cost_scale, measure_scale
from wdn.present.charts.front_layers import SELECTED, STYLES, Layout, front_layers
from wdn.present.landmarks import (
    Landmark,
    as_it_stands,
    drawn_rows,
    landmarks,
    plotted_measure,
    row_beside,
    scores_of,
)
from wdn.present.wording import measure, money
from wdn.present.worth import FIGURES
from wdn.whatif.growth import MOST_GROWTH
from wdn.whatif.worth import Figure

REACH = 2.5
"""The choice lies within this many times the compromise's cost above the cheapest design."""
WORTH_HIDING = 1.3
"""The rest of a front is hidden only if it would make the axis this many times as long."""
ROOM = 0.12
"""A mark that is off the scale is drawn this share of the axis beyond the front."""
NEAR = 0.3
"""One that is no more than this share farther out is worth a longer axis."""


@dataclass(frozen=True, eq=False)
class Dot:
    name: str
    scores: Floats
    """One row of `Column`."""
    design: Design | None = None
    role: str = ""
    series: str = ""

    @property
    def subject(self) -> bytes:
        """Its key in `View.figures`."""
        is_model = self.role == Landmark.AS_IT_STANDS
        return b"" if is_model or self.design is None else self.design.tobytes()

    @property
    def key(self) -> str:
        """Names the design in a click, even if the front has changed since it was drawn."""
        if self.design is None:
            return ""
        return hashlib.blake2b(self.design.tobytes(), digest_size=6).hexdigest()


@dataclass(frozen=True)
class View:
    """How the user wants the front drawn."""

    against: Objective | Figure | None = None
    figures: Mapping[bytes, float] = field(default_factory=dict)
    """For a `Figure`: its value by the bytes of each design to draw, and by none for the model."""
    color_by: Objective | None = None
    overlays: Mapping[str, Run] = field(default_factory=dict)
    whole: bool = False
    """Show the dear end too, and not only the part where the choice lies."""
    ideal: bool = False
    """Mark the point that has both the least cost and the best reliability."""
    legend_columns: int = 4


def front_chart(run: Run, units: UnitSystem = SI) -> Any:
    """The whole front as an Altair chart, with its landmarks and the model as it stands."""
    chart = FrontChart(run, view=View(whole=True), units=units).chart()
    # Altair pastes the chart into a script, which "</" in the user's text would end.
    if "</" in (text := chart.to_json(validate=False)):
        return type(chart).from_json(text.replace("</", "<\N{ZERO WIDTH SPACE}/"), validate=False)
    return chart


def cost_in_view(run: Run) -> float:
    """The greatest cost of the part of the front where the choice lies; infinite if that is all."""
    if run.compromise is None or run.chosen == run.cheapest:
        return np.inf
    cost = run.scores.cost
    reach = REACH * (cost[run.compromise] - cost.min())
    return float(cost.min() + reach) if np.ptp(cost) > WORTH_HIDING * reach else np.inf


class FrontChart:
    """A `table` and its `layout`. A click or a better front changes only the table."""

    def __init__(
        self,
        run: Run,
        *,
        view: View | None = None,
        selected: Design | None = None,
        compromise: int | None = None,
        shortlist: Mapping[str, Design] | None = None,
        units: UnitSystem = SI,
    ) -> None:
        self.run, self.view, self.units = run, view or View(), units
        self.against: Objective | Figure = self.view.against or plotted_measure(run)
        self._shaded_by = self.view.color_by or plotted_measure(run)
        compromise = run.compromise if compromise is None else compromise
        own = [
            self._dot(name, design, Landmark.SHORTLISTED)
            for name, design in (shortlist or {}).items()
        ]
        if selected is not None:
            own.append(self._dot(SELECTED, selected, SELECTED))
        self.dots = self._in_view(compromise, own)
        scores = Scores(np.vstack([dot.scores for dot in self.dots]))
        self._cost = cost_scale(np.nanmax(scores.cost), run.study.brief.currency)
        self._value = measure_scale(self.against, units)
        self._shade = measure_scale(self._shaded_by, units)
        self.table = self._table(scores)

    @property
    def designs(self) -> dict[str, Design]:
        """By the key that a click reports."""
        return {dot.key: dot.design for dot in self.dots if dot.design is not None}

    @property
    def layout(self) -> Layout:
        roles = set(self.table.role)
        return Layout(
            cost_title=self._cost.title,
            value_title=self._value.title,
            shade_title=self._shade.title if self.view.color_by else None,
            series=tuple(dict.fromkeys(dot.series for dot in self.dots if dot.series)),
            roles=tuple(role for role in STYLES if role in roles),
            cost_domain=_domain(self.table.cost.to_numpy()),
            value_domain=_domain(self.table.value.to_numpy()),
            legend_columns=self.view.legend_columns,
        )

    def chart(self) -> Any:
        return front_layers(self.layout, self.table).properties(width=560, height=340)

    def _dot(self, name: str, design: Design, role: str) -> Dot:
        return Dot(name, scores_of(self.run, design).table[0], design, role)

    def _in_view(self, compromise: int | None, own: list[Dot]) -> list[Dot]:
        """The user's own designs are always in view. The first dot at a place takes its click."""
        run = self.run
        marks = [
            Dot(name, run.scores.table[row], run.designs[row], name)
            for name, row in landmarks(run, compromise).items()
        ]
        wanted = own + [dot for dot in marks if dot.role == Landmark.COMPROMISE]
        limit = np.inf if self.view.whole else cost_in_view(run)
        limit = max([limit, *(_cost_of(dot) for dot in wanted)])
        dots = [
            dot
            for dot in (*marks, *own, *_published(run.study, run.objective))
            if _cost_of(dot) <= limit
        ]
        if model := as_it_stands(run.study):
            role = Landmark.AS_IT_STANDS
            dots.append(Dot(role, row_beside(run.objective, model), run.study.file_design, role))
        if self.view.ideal and len(run.designs) > 1 and not isinstance(self.against, Figure):
            dots.append(_ideal(run, self.against))
        for name, each in {"This run": run, **self.view.overlays}.items():
            if isinstance(self.against, Figure) or self.against in each.measures:
                dots += _series(each, name, self._rows(each, limit))
        return dots

    def _rows(self, run: Run, limit: float) -> Ints:
        rows = np.flatnonzero(run.scores.cost <= limit)
        if isinstance(self.against, Figure):
            return rows[[run.designs[row].tobytes() in self.view.figures for row in rows]]
        return rows[drawn_rows(run.scores.cost[rows], run.scores.measure(self.against)[rows])]

    def _values(self, scores: Scores) -> tuple[Floats, list[str]]:
        """Of each dot, as drawn and in words."""
        if not isinstance(self.against, Figure):
            values = scores.measure(self.against)
            return values, [measure(value, self.against, self.units) for value in values]
        figures = self.view.figures
        values = np.array([figures.get(dot.subject, np.nan) for dot in self.dots])
        words = [FIGURES[self.against].format(value, self.units) for value in values]
        return np.where(np.isinf(values), MOST_GROWTH, values), words

    def _table(self, scores: Scores) -> pd.DataFrame:
        (values, words), currency = self._values(scores), self.run.study.brief.currency
        columns: dict[str, Any] = {
            "key": [dot.key for dot in self.dots],
            "name": [str(dot.name) for dot in self.dots],
            "role": [str(dot.role) for dot in self.dots],
            "series": [dot.series for dot in self.dots],
            "cost": scores.cost / self._cost.divisor,
            "value": values / self._value.divisor,
            "shade": scores.measure(self._shaded_by) / self._shade.divisor,
            "price": [money(cost, currency) for cost in scores.cost],
            "figure": words,
            "note": [""] * len(scores),
        }
        if Landmark.AS_IT_STANDS in columns["role"]:
            self._place_model(columns, columns["role"].index(Landmark.AS_IT_STANDS))
        table = pd.DataFrame(columns)
        table["target"] = ~table.duplicated(["cost", "value"]) & (table.role != SELECTED)
        return table

    def _place_model(self, columns: dict[str, Any], row: int) -> None:
        """Far from the front, or without a price, the model is drawn at the edge and says so."""
        notes = [] if Scores(self.dots[row].scores[None]).feasible[0] else ["breaks a limit"]
        for axis, words in (("cost", "price"), ("value", "figure")):
            own, others = columns[axis][row], np.delete(columns[axis], row)
            others = others[np.isfinite(others)]
            if not others.size:
                continue
            span = np.ptp(others)
            low, high = others.min() - ROOM * span, others.max() + ROOM * span
            if axis == "cost" and np.isnan(own):
                columns[axis][row] = high if span else 1.2 * high
                notes.append("no price in this study")
            elif (
                span and not self.view.whole and not low - NEAR * span <= own <= high + NEAR * span
            ):
                columns[axis][row] = np.clip(own, low, high)
                notes.append(f"{columns[words][row]}, off the scale")
        if notes and np.isfinite(columns["value"][row]):
            columns["note"][row] = f"{Landmark.AS_IT_STANDS}: {'; '.join(notes)}"


def _cost_of(dot: Dot) -> float:
    return float(Scores(dot.scores[None]).cost[0])


def _domain(values: Floats) -> tuple[float, float] | None:
    """Equal values get room around them, or the axis would magnify the solvers' last digits."""
    known = values[np.isfinite(values)]
    if not known.size or np.ptp(known) > 1e-4 * np.abs(known).max():
        return None
    low, high = sorted([0.5 * float(known[0]), 1.5 * float(known[0]) or 1.0])
    return low, high


def _series(run: Run, name: str, rows: Ints) -> Iterator[Dot]:
    for row in rows:
        title = f"{name}, {row + 1} of {len(run.designs)}"
        yield Dot(title, run.scores.table[row], run.designs[row], series=name)


def _ideal(run: Run, against: Objective) -> Dot:
    best = run.scores[[int(np.argmax(np.nan_to_num(run.scores.benefit(against), nan=-np.inf)))]]
    best.cost[0] = run.scores.cost.min()
    return Dot("Ideal point: no design reaches it", best.table[0], role=Landmark.IDEAL)


@lru_cache(maxsize=16)
def _published(study: Study, objective: Objective) -> tuple[Dot, ...]:
    dots = []
    for name, design in study.references.items():
        result = simulate(study, design)
        role = Landmark.PUBLISHED if result.feasible else Landmark.PUBLISHED_FAILING
        dots.append(Dot(name, row_beside(objective, result), design, role))
    return tuple(dots)
