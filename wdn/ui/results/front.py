"""The chart of cost against reliability, with the designs that matter marked on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from wdn.evaluation.simulation import simulate
from wdn.model.arrays import Design, Floats
from wdn.model.run import Run
from wdn.model.scores import Objective, Scores
from wdn.model.study import Study
from wdn.model.units import SI, UnitSystem
from wdn.present import colors
from wdn.present.thinning import drawn_rows
from wdn.present.wording import MEASURES, measure, money
from wdn.ui import charts

CLICK = "click"
CHEAPEST, COMPROMISE, MOST_RELIABLE = "Cheapest", "Compromise", "Most reliable"
PUBLISHED, PUBLISHED_FAILING = "Published", "Published, breaks a limit"
SHORTLISTED, LEAST_VIOLATING = "Shortlisted", "Nearest to the limits"
NO_DEFICIT = "Cheapest with no deficit"
STYLES = {
    NO_DEFICIT: ("triangle-down", colors.GREEN),
    CHEAPEST: ("triangle-down", colors.GREEN),
    COMPROMISE: ("circle", colors.ORANGE),
    MOST_RELIABLE: ("triangle-up", colors.VIOLET),
    LEAST_VIOLATING: ("square", colors.RED),
    SHORTLISTED: ("square", colors.PINK),
    PUBLISHED: ("diamond", colors.GREY),
    PUBLISHED_FAILING: ("cross", colors.RED),
}


@dataclass(frozen=True, eq=False)
class Dot:
    design: Design
    scores: Scores
    name: str
    role: str = ""
    series: str = ""


@dataclass(frozen=True)
class View:
    """How the user wants the front drawn."""

    against: Objective | None = None
    color_by: Objective | None = None
    overlays: Mapping[str, Run] = field(default_factory=dict)


class FrontChart:
    def __init__(
        self,
        run: Run,
        *,
        view: View | None = None,
        compromise: int | None = None,
        shortlist: Mapping[str, Design] | None = None,
        units: UnitSystem = SI,
    ) -> None:
        self.run, self.view, self.units = run, view or View(), units
        self.against = self.view.against or plotted_measure(run)
        self.dots = [
            *landmarks(run, run.compromise if compromise is None else compromise),
            *(
                _dot(run.study, design, name, SHORTLISTED)
                for name, design in (shortlist or {}).items()
            ),
            *_published(run.study),
            *_series(run, "This run"),
            *(dot for name, other in self.view.overlays.items() for dot in _series(other, name)),
        ]
        dearest = max(dot.scores.cost[0] for dot in self.dots)
        self._divisor, self._cost_title = charts.cost_scale(dearest, run.study.brief.currency)

    def chart(self, selected: Design | None = None) -> Any:
        """With a selected design, a click selects the nearest dot; `clicked` says which."""
        table = self._table(self.dots)
        layers = [self._fronts(table[table.series != ""]), self._marks(table[table.role != ""])]
        if selected is not None:
            ring = self._plot(self._table([_dot(self.run.study, selected, "Selected")]))
            layers.append(ring.mark_point(size=520, strokeWidth=2.5, color=colors.BLUE, opacity=1))
            layers.append(self._targets(table.drop_duplicates(["cost", "value"])))
        return alt.layer(*layers).resolve_scale(color="independent", shape="independent")

    def clicked(self, event: Any) -> Design | None:
        points = event["selection"].get(CLICK) or [{}]
        row = points[0].get("row")
        return self.dots[row].design if row in range(len(self.dots)) else None

    def _table(self, dots: Sequence[Dot]) -> pd.DataFrame:
        scores = Scores(np.vstack([dot.scores.table for dot in dots]))
        values, currency = scores.measure(self.against), self.run.study.brief.currency
        return pd.DataFrame(
            {
                "row": range(len(dots)),
                "name": [dot.name for dot in dots],
                "role": [dot.role for dot in dots],
                "series": [dot.series for dot in dots],
                "cost": scores.cost / self._divisor,
                "value": self._shown(scores, self.against),
                "shade": self._shown(scores, self.view.color_by or self.against),
                "price": [money(cost, currency) for cost in scores.cost],
                "figure": [measure(value, self.against, self.units) for value in values],
            }
        )

    def _shown(self, scores: Scores, objective: Objective) -> Any:
        unit = self.units.pressure.in_si if objective == Objective.DEFICIT else 1.0
        return scores.measure(objective) / unit

    def _title(self, objective: Objective) -> str:
        unit = f" ({self.units.pressure.symbol})" if objective == Objective.DEFICIT else ""
        return MEASURES[objective].title + unit

    def _plot(self, table: pd.DataFrame) -> alt.Chart:
        across, up = self._scales
        axis = alt.Axis(tickCount=6)
        return alt.Chart(table).encode(
            x=alt.X("cost:Q", title=self._cost_title, scale=across, axis=axis),
            y=alt.Y("value:Q", title=self._title(self.against), scale=up, axis=axis),
        )

    @cached_property
    def _scales(self) -> tuple[alt.Scale, alt.Scale]:
        scores = Scores(np.vstack([dot.scores.table for dot in self.dots]))
        return _scale(scores.cost / self._divisor), _scale(self._shown(scores, self.against))

    def _fronts(self, table: pd.DataFrame) -> alt.Chart:
        size = 45 if len(table) < 150 else 22
        points = self._plot(table).mark_point(filled=True, size=size, opacity=0.85)
        names = list(dict.fromkeys(table.series))
        legend = alt.Legend(title=None, columns=1, orient="top") if len(names) > 1 else None
        if self.view.color_by:
            ramp, title = alt.Scale(range=list(colors.RAMP)), self._title(self.view.color_by)
            key = alt.Legend(gradientLength=130, orient="bottom-right", direction="horizontal")
            return points.encode(
                color=alt.Color("shade:Q", scale=ramp, title=title, legend=key),
                shape=alt.Shape("series:N", scale=alt.Scale(domain=names), legend=legend),
            )
        return points.encode(
            color=alt.Color("series:N", scale=charts.categories(names), legend=legend)
        )

    def _marks(self, table: pd.DataFrame) -> alt.Chart:
        roles = [role for role in STYLES if role in set(table.role)]
        shapes, fills = zip(*(STYLES[role] for role in roles), strict=True)
        legend = alt.Legend(
            title=None, columns=4 if len(roles) == 4 else 3, symbolSize=110, symbolStrokeWidth=0
        )
        # Drawn last to first, so that a published design does not hide a landmark.
        points = self._plot(table[::-1])
        return points.mark_point(
            filled=True, size=190, opacity=1, stroke="white", strokeWidth=1
        ).encode(
            color=alt.Color("role:N", scale=alt.Scale(domain=roles, range=fills), legend=legend),
            shape=alt.Shape("role:N", scale=alt.Scale(domain=roles, range=shapes), legend=legend),
        )

    def _targets(self, table: pd.DataFrame) -> alt.Chart:
        click = alt.selection_point(CLICK, fields=["row"], nearest=True, toggle=False)
        tooltip = [
            alt.Tooltip("name:N", title="Design"),
            alt.Tooltip("price:N", title="Cost"),
            alt.Tooltip("figure:N", title=MEASURES[self.against].title),
        ]
        points = self._plot(table).mark_circle(size=200, opacity=0, cursor="pointer")
        return points.encode(tooltip=tooltip).add_params(click)


def _scale(values: Floats) -> alt.Scale:
    """Equal values get room around them, or the axis would magnify the solvers' last digits."""
    known = values[np.isfinite(values)]
    if known.size and np.ptp(known) <= 1e-4 * np.abs(known).max():
        middle = float(known[0])
        return alt.Scale(domain=sorted([0.5 * middle, 1.5 * middle or 1.0]), padding=18)
    return alt.Scale(zero=False, padding=18, nice=False)


def plotted_measure(run: Run) -> Objective:
    """A search for least cost has no second measure of its own."""
    return Objective.FRI if run.objective == Objective.COST else run.objective


def most_reliable(run: Run) -> int:
    return int(np.argmax(np.nan_to_num(run.scores.benefit(plotted_measure(run)), nan=-np.inf)))


def landmarks(run: Run, compromise: int | None) -> list[Dot]:
    cheapest = NO_DEFICIT if run.objective == Objective.DEFICIT else CHEAPEST
    roles = {run.cheapest: cheapest if run.feasible else LEAST_VIOLATING}
    if run.feasible:
        roles.setdefault(most_reliable(run), MOST_RELIABLE)
    if compromise is not None:
        roles.setdefault(compromise, COMPROMISE)
    return [Dot(run.designs[i], run.scores[[i]], role, role) for i, role in roles.items()]


def _series(run: Run, name: str) -> list[Dot]:
    total = len(run.designs)
    return [
        Dot(
            run.designs[row],
            run.scores[row : row + 1],
            f"{name}, {row + 1} of {total}",
            series=name,
        )
        for row in drawn_rows(total)
    ]


@lru_cache(maxsize=16)
def _published(study: Study) -> list[Dot]:
    return [
        _dot(
            study,
            design,
            name,
            PUBLISHED if simulate(study, design).feasible else PUBLISHED_FAILING,
        )
        for name, design in study.references.items()
    ]


def _dot(study: Study, design: Design, name: str, role: str = "") -> Dot:
    return Dot(design, Scores(simulate(study, design).scores[None]), name, role)
