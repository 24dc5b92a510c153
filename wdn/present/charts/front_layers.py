"""How the table of a front is drawn. The layers hold no figures, so they can be used again."""

from dataclasses import dataclass
from typing import Any

import altair as alt
import pandas as pd

from wdn.present import colors
from wdn.present.charts.style import categories, styled
from wdn.present.landmarks import Landmark

CLICK = "click"
SELECTED = "Selected"
STAR = "M0,-1L.24,-.32L.95,-.31L.38,.12L.59,.81L0,.4L-.59,.81L-.38,.12L-.95,-.31L-.24,-.32Z"
STYLES = {
    Landmark.NO_DEFICIT: ("triangle-down", colors.GREEN),
    Landmark.CHEAPEST: ("triangle-down", colors.GREEN),
    Landmark.COMPROMISE: ("circle", colors.ORANGE),
    Landmark.MOST_RELIABLE: ("triangle-up", colors.VIOLET),
    Landmark.LEAST_VIOLATING: ("square", colors.RED),
    Landmark.AS_IT_STANDS: ("square", colors.GREY),
    Landmark.IDEAL: (STAR, colors.SKY),
    Landmark.SHORTLISTED: ("square", colors.PINK),
    Landmark.PUBLISHED: ("diamond", colors.GREY),
    Landmark.PUBLISHED_FAILING: ("cross", colors.RED),
}


@dataclass(frozen=True)
class Layout:
    cost_title: str
    value_title: str
    shade_title: str | None
    series: tuple[str, ...]
    roles: tuple[Landmark, ...]
    cost_domain: tuple[float, float] | None
    value_domain: tuple[float, float] | None
    legend_columns: int


def front_layers(layout: Layout, table: pd.DataFrame | None = None) -> Any:
    """A click selects the nearest dot, and reports its `key` under the name `CLICK`."""
    axis = alt.Axis(tickCount=6)
    plot = alt.Chart().encode(
        x=alt.X("cost:Q", title=layout.cost_title, scale=_scale(layout.cost_domain), axis=axis),
        y=alt.Y("value:Q", title=layout.value_title, scale=_scale(layout.value_domain), axis=axis),
    )
    ring = plot.transform_filter(alt.datum.role == SELECTED).mark_point(
        size=520, strokeWidth=2.5, color=colors.BLUE, opacity=1
    )
    layers = _fronts(plot, layout), _marks(plot, layout), _notes(plot), ring, _targets(plot, layout)
    data = alt.NamedData("front") if table is None else table
    return styled(
        alt.layer(*layers, data=data).resolve_scale(color="independent", shape="independent")
    )


def _scale(domain: tuple[float, float] | None) -> alt.Scale:
    if domain:
        return alt.Scale(domain=list(domain), padding=18)
    return alt.Scale(zero=False, padding=18, nice=False)


def _fronts(plot: alt.Chart, layout: Layout) -> alt.Chart:
    points = plot.transform_filter(alt.datum.series != "").mark_point(
        filled=True, size=32, opacity=0.85, aria=False
    )
    names = list(layout.series)
    legend = alt.Legend(title=None, columns=1, orient="top") if len(names) > 1 else None
    if layout.shade_title is None:
        return points.encode(color=alt.Color("series:N", scale=categories(names), legend=legend))
    key = alt.Legend(gradientLength=130, orient="bottom-right", direction="horizontal")
    ramp = alt.Scale(range=list(colors.RAMP))
    return points.encode(
        color=alt.Color("shade:Q", scale=ramp, title=layout.shade_title, legend=key),
        shape=alt.Shape("series:N", scale=alt.Scale(domain=names), legend=legend),
    )


def _marks(plot: alt.Chart, layout: Layout) -> alt.Chart:
    roles = [str(role) for role in layout.roles]
    shapes, fills = zip(*(STYLES[role] for role in layout.roles), strict=True)
    legend = alt.Legend(
        title=None, columns=layout.legend_columns, symbolSize=110, symbolStrokeWidth=0
    )
    # Drawn last to first, so that a published design does not hide a landmark.
    points = plot.transform_filter(alt.FieldOneOfPredicate(field="role", oneOf=roles))
    return (
        points.transform_window(rank="row_number()")
        .mark_point(filled=True, size=190, opacity=1, stroke="white", strokeWidth=1)
        .encode(
            color=alt.Color("role:N", scale=alt.Scale(domain=roles, range=fills), legend=legend),
            shape=alt.Shape("role:N", scale=alt.Scale(domain=roles, range=shapes), legend=legend),
            order=alt.Order("rank:Q", sort="descending"),
        )
    )


def _notes(plot: alt.Chart) -> alt.Chart:
    on_the_right = "scale('x', datum.cost) > width / 2"
    return (
        plot.transform_filter(alt.datum.note != "")
        .mark_text(
            align=alt.expr(f"{on_the_right} ? 'right' : 'left'"),
            dx=alt.expr(f"{on_the_right} ? -12 : 12"),
            color=colors.GREY,
            fontSize=12,
        )
        .encode(text="note:N")
    )


def _targets(plot: alt.Chart, layout: Layout) -> alt.Chart:
    click = alt.selection_point(CLICK, fields=["key"], nearest=True, toggle=False)
    tooltip = [
        alt.Tooltip("name:N", title="Design"),
        alt.Tooltip("price:N", title="Cost"),
        alt.Tooltip("figure:N", title=layout.value_title),
    ]
    points = plot.transform_filter(alt.datum.target).mark_circle(
        size=200, opacity=0, cursor="pointer", aria=False
    )
    return points.encode(tooltip=tooltip).add_params(click)
