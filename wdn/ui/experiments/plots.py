"""The charts that compare configurations. Each table has a `title` column that names them."""

import altair as alt
import pandas as pd

from wdn.experiments.plan import Experiment
from wdn.present.charts.axes import Scale, cost_scale
from wdn.present.charts.style import categories
from wdn.present.colors import BLUE, GREY, ORANGE
from wdn.search.published.ga.optimizer import GeneticAlgorithm
from wdn.ui.experiments.history import evaluations_axis

MARKS = alt.Scale(domain=["Measured", "Published"], range=[BLUE, ORANGE])
SHAPES = alt.Scale(domain=["Measured", "Published"], range=["circle", "diamond"])


def _rows() -> alt.Y:
    return alt.Y("title:N", title=None, sort=None).axis(labelOverlap=False, labelLimit=300)


def hit_rates(summary: pd.DataFrame) -> alt.LayerChart:
    x = alt.X("hit_rate_low:Q", title="Runs that hit the target, with 95% interval")
    intervals = (
        alt.Chart(summary[["title", "hit_rate_low", "hit_rate_high"]])
        .mark_rule(color=BLUE, strokeWidth=3, opacity=0.5)
        .encode(x.axis(format=".0%", tickCount=8), _rows(), x2="hit_rate_high:Q")
    )
    return intervals + _beside_published(summary, "hit_rate", 1.0, "Hit rate", ".0%")


def spread(
    runs: pd.DataFrame, summary: pd.DataFrame, fronts: bool, currency: str
) -> alt.LayerChart:
    """A tick for every run, and a mark for the mean."""
    column, mean = ("hypervolume", "hypervolume") if fronts else ("cost", "mean")
    divisor, title = cost_scale(runs["cost"].max(), currency)
    if fronts:
        divisor, title = 1.0, "Hypervolume, as a share of the merged front's"
    values = runs[["title"]].assign(value=runs[column] / divisor).dropna()
    ticks = (
        alt.Chart(values.groupby(["title", "value"], sort=False).size().reset_index(name="runs"))
        .mark_tick(color=GREY, thickness=2, size=14)
        .encode(
            alt.X("value:Q", title=title, scale=alt.Scale(zero=False)).axis(tickCount=8),
            _rows(),
            alt.Opacity("runs:Q", scale=alt.Scale(range=[0.5, 1]), legend=None),
            tooltip=[
                alt.Tooltip("value:Q", title=title, format=",.6~r"),
                alt.Tooltip("runs:Q", title="Runs"),
            ],
        )
    )
    return ticks + _beside_published(summary, mean, divisor, "Mean", ",.6~r")


def _beside_published(
    summary: pd.DataFrame, column: str, divisor: float, name: str, number_format: str
) -> alt.Chart:
    sources = {"Measured": column, "Published": f"published_{column}"}
    points = pd.concat(
        summary[["title"]].assign(source=source, figure=summary[field] / divisor).dropna()
        for source, field in sources.items()
        if field in summary
    )
    legend = alt.Legend(title=None) if points["source"].nunique() > 1 else None
    return (
        alt.Chart(points)
        .mark_point(filled=True, size=90, opacity=1)
        .encode(
            alt.X("figure:Q"),
            _rows(),
            alt.Color("source:N", scale=MARKS, legend=legend),
            alt.Shape("source:N", scale=SHAPES, legend=legend),
            tooltip=[
                alt.Tooltip("source:N", title="Figure"),
                alt.Tooltip("figure:Q", title=name, format=number_format),
            ],
        )
    )


def bands(curves: pd.DataFrame, titles: list[str], currency: str) -> alt.LayerChart:
    shown = curves[curves["title"].isin(titles)].dropna(subset="median").copy()
    divisor, axis_title = cost_scale(shown["median"].max(), currency)
    shown[["low", "median", "high"]] /= divisor
    base = alt.Chart(shown).encode(
        evaluations_axis((shown["evaluations"].min(), shown["evaluations"].max())),
        alt.Color("title:N", scale=categories(titles)).legend(
            title=None, symbolOpacity=1, columns=3
        ),
    )
    y = alt.Y(field="median", type="quantitative", title=axis_title, scale=alt.Scale(zero=False))
    band = base.mark_area(opacity=0.18).encode(y.field("low"), y2="high:Q")
    return band + base.mark_line().encode(y)


def operator_grid(experiment: Experiment, summary: pd.DataFrame) -> pd.DataFrame:
    """The genetic algorithms of an experiment by operator; empty unless each has its own cell."""
    rows = [
        {"configuration": each.label, "row": f"{ga.penalty}, {ga.selection}", "cross": ga.crossover}
        for each in experiment.configurations
        if isinstance(ga := each.optimizer, GeneticAlgorithm)
    ]
    grid = pd.DataFrame(rows)
    if len(grid) < 2 or grid.duplicated(["row", "cross"]).any():
        return pd.DataFrame()
    return grid.merge(summary, on="configuration")


def heat_map(cells: pd.DataFrame, more_is_better: bool) -> alt.LayerChart:
    """`cells` has the grid's columns, a `value` to shade by and a `text` to print."""
    base = alt.Chart(cells[["row", "cross", "value", "text"]]).encode(
        alt.X("cross:N", title="Crossover", sort=None).axis(labelAngle=0, orient="top"),
        alt.Y("row:N", title="Penalty and selection", sort=None),
    )
    # Pale shades only, so that one dark text reads on all of them in both themes.
    shades = alt.Scale(range=["#eef5fb", "#5aaae0"], reverse=not more_is_better, zero=False)
    tiles = base.mark_rect(stroke=GREY, strokeWidth=0.5).encode(
        alt.Color("value:Q", scale=shades, legend=None)
    )
    return tiles + base.mark_text(color="#14202b", fontSize=14).encode(text="text:N")


def fronts(
    each: pd.DataFrame, merged: pd.DataFrame, measure: Scale, currency: str
) -> alt.LayerChart:
    """Each configuration's runs merged, over the line of the front of them all."""
    divisor, cost_title = cost_scale(each["cost"].max(), currency)
    x = alt.X("cost:Q", title=cost_title, scale=alt.Scale(zero=False)).axis(tickCount=8)
    y = alt.Y("measure:Q", title=measure.title, scale=alt.Scale(zero=False))
    each, merged = (t.assign(measure=t["measure"] / measure.divisor) for t in (each, merged))
    line = alt.Chart(merged[["measure"]].assign(cost=merged["cost"] / divisor))
    points = alt.Chart(each[["title", "measure"]].assign(cost=each["cost"] / divisor))
    legend = alt.Legend(title=None, columns=3)
    titles = list(each["title"].unique())
    return line.mark_line(color=GREY, interpolate="step-after").encode(x, y) + points.mark_point(
        size=36, strokeWidth=1.3
    ).encode(
        x,
        y,
        alt.Color("title:N", scale=categories(titles), legend=legend),
        alt.Shape("title:N", scale=alt.Scale(domain=titles), legend=legend),
        tooltip=[
            alt.Tooltip("title:N", title="Found by"),
            alt.Tooltip("cost:Q", title=cost_title, format=",.6~r"),
            alt.Tooltip("measure:Q", title=measure.title, format=".4f"),
        ],
    )
