"""The front beside the map: a click on one shows that design on the other."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.present.charts.front import FrontChart, View, cost_in_view
from wdn.present.charts.front_layers import CLICK, Layout, front_layers
from wdn.present.landmarks import needs_no_works, recommended
from wdn.present.map.scene import ColorBy
from wdn.present.wording import money
from wdn.ui import browser, state
from wdn.ui.map.view import Clicked, color_picker, network_map
from wdn.ui.results.works import is_reinforcement
from wdn.ui.text import escape
from wdn.whatif.worth import Figure, supported_figures

HEIGHT, PHONE_MAP_HEIGHT = 400, 300
CHART_ROUND, DRAWN, WHOLE = "front-round", "fronts-drawn", "whole-front"
DRAWINGS_REMEMBERED = 3
"""A click may be on a front that has since been replaced by a better one."""


def chosen(run: Run) -> Design:
    design = state.chosen_design()
    return run.designs[recommended(run)] if design is None else design


def choose(design: Design) -> None:
    """Choose a design other than by a click on the chart."""
    state.choose_design(design)
    # The chart remembers its last click and would ignore the same one again, so start a new chart.
    st.session_state[CHART_ROUND] = st.session_state.get(CHART_ROUND, 0) + 1


def whole_front_switch(run: Run) -> None:
    """Offered only if the chart would otherwise leave out the dear end."""
    if np.isfinite(cost_in_view(run)):
        dearest = money(run.scores.cost.max(), run.study.brief.currency, short=True)
        about = f"The chart opens where the choice lies. The front goes on to {dearest}."
        st.toggle("Whole front", key=WHOLE, help=escape(about), persist_state="session")


def show_front(
    run: Run,
    place: str,
    *,
    selected: Design | None,
    view: View | None = None,
    compromise: int | None = None,
    shortlist: Mapping[str, Design] | None = None,
    height: int = HEIGHT,
    click_redraws_page: bool = False,
) -> None:
    """A click chooses a design, and redraws the fragment that holds the chart."""
    columns = 2 if browser.is_narrow() else 3 if browser.share_of_page(0.5) < 640 else 4
    view = replace(view or View(), whole=bool(st.session_state.get(WHOLE)), legend_columns=columns)
    front = FrontChart(
        run,
        view=view,
        selected=selected,
        compromise=compromise,
        shortlist=shortlist,
        units=state.units(),
    )
    key = f"front-{place}-{run.id}-{st.session_state.get(CHART_ROUND, 0)}"
    drawn = [each for each in st.session_state.get(DRAWN, []) if each[0] == key]
    drawn = st.session_state[DRAWN] = [(key, front.designs), *drawn][:DRAWINGS_REMEMBERED]

    def take_click() -> None:
        point = (st.session_state[key]["selection"].get(CLICK) or [{}])[0].get("key")
        design = next((designs[point] for _, designs in drawn if point in designs), None)
        if design is not None and run.study == state.study():
            state.choose_design(design)
            if click_redraws_page:
                st.rerun()

    spec = {**_spec(front.layout), "height": height}
    st.vega_lite_chart(front.table, spec, width="stretch", key=key, on_select=take_click)


@lru_cache(maxsize=64)
def _spec(layout: Layout) -> dict[str, Any]:
    """Altair is slow to build it. And while it stays the same, the browser only moves the dots."""
    spec = front_layers(layout).to_dict(validate=False)
    spec["config"].pop("view", None)
    return {name: part for name, part in spec.items() if name != "data"}


def show_map(
    run: Run,
    simulation: Simulation | None,
    page_share: float = 0.5,
    on_click: Callable[[Clicked], None] | None = None,
    marked_links: Collection[str] = (),
) -> Simulation | None:
    """Returns the load case that is shown. Until the design is solved, the map is bare."""
    study, opening = run.study, _opening_color(run)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("This design" if simulation else "Solving…", anchor=False)
        color = color_picker(f"map-color-{opening}", supported_figures(study), opening)
    case = _pick_case(study)
    shown = simulation.cases[case] if simulation else None
    height = PHONE_MAP_HEIGHT if browser.is_narrow() else HEIGHT - 65
    network_map(
        shown or study,
        key="design-map",
        color=color,
        height=height - (52 if len(study.load_cases) > 1 else 0),
        page_share=page_share,
        on_click=on_click,
        marked_links=marked_links,
    )
    return shown


def _opening_color(run: Run) -> ColorBy | Figure:
    """What the search was about."""
    brief, supported = run.study.brief, supported_figures(run.study)
    bursts = run.objective == Objective.BURST or brief.min_burst_share is not None
    wanted = Figure.BURST if bursts else Figure.FIRE if brief.fire else None
    if wanted in supported:
        return wanted
    return "change" if is_reinforcement(run.study) and not needs_no_works(run) else "pressure"


def _pick_case(study: Study) -> int:
    if len(study.load_cases) == 1:
        return 0
    return st.selectbox(
        "Load case",
        range(len(study.load_cases)),
        format_func=lambda index: f"Load case: {study.load_cases[index].name}",
        key=f"case-{study.fingerprint}",
        label_visibility="collapsed",
        persist_state="session",
    )
