"""The map before and after the changes; in a whole run, with its slider and its charts."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.solution import Solver
from wdn.present import colors
from wdn.present.map.coloring import Coloring, along_links
from wdn.present.map.scene import head_range, pressures
from wdn.ui import state
from wdn.ui.map import day
from wdn.ui.map.view import Clicked, network_map
from wdn.ui.messages import guard
from wdn.ui.text import escape
from wdn.ui.what_if import controls
from wdn.ui.what_if.draft import Draft

BEFORE, AFTER, DIFFERENCE = "Before", "After", "Difference"
MAP_SHARE = 0.63


@st.fragment
def show_picture(
    draft: Draft, revision: int, before: Simulation, after: Simulation, marked: Clicked | None
) -> None:
    draft.redraw_page_unless(revision)
    view = _show_switches(draft)
    with guard():
        old, new, seconds = before, after, None
        # One scale for both, so that a colour means the same before and after.
        heads = [before.solution.head, after.solution.head]
        if before.run and after.run:
            seconds = day.pick_time(after.run, "what-if", telling_time(after))
            old, new = day.moment_at(before, seconds), day.moment_at(after, seconds)
            heads = [*head_range(before.run), *head_range(after.run)]
        shown = old if view == BEFORE else new
        network_map(
            shown,
            key="what-if-map",
            color=_rise(old, new) if view == DIFFERENCE else pressures(shown, state.units(), heads),
            page_share=MAP_SHARE,
            on_click=partial(controls.select, draft, after.study.network),
            marked_nodes=[marked.id] if marked and marked.kind == "node" else [],
            marked_links=[marked.id] if marked and marked.kind == "link" else [],
        )
        if before.run and after.run:
            runs = {"With your changes": after.run, "Without them": before.run}
            unchanged = after.scenario == before.scenario
            day.show_charts(
                {"With no changes": after.run} if unchanged else runs, "what-if", seconds, 2
            )
        solver = "EPANET" if after.solver == Solver.EPANET else "the built-in solver"
        st.caption(escape(" ".join([f"Worked out by {solver}.", *new.notes])))


def telling_time(after: Simulation) -> int:
    """The worst moment of the run, in seconds, though none before the changes set in."""
    run = after.whole_run
    worst = int(run.period.seconds[run.worst_step])
    return max(worst, run.change.start) if run.change else worst


def _show_switches(draft: Draft) -> str:
    """Returns the view of the map."""
    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
    ):
        views = draft.pick("map-view", [BEFORE, AFTER, DIFFERENCE], AFTER)
        view = st.segmented_control("Map", required=True, label_visibility="collapsed", **views)
        st.toggle(
            "Low pressure delivers less",
            help="Pressure-driven demand: a junction gets all its water at its least pressure and "
            "none at zero, as real taps do. Switched off, all demand is forced through, and a "
            "failure shows as pressure below zero.",
            **draft.bind(
                "pressure-driven",
                draft.scenario.pressure_driven,
                lambda on: draft.change(pressure_driven=on),
            ),
        )
    return view


def _rise(before: Simulation, after: Simulation) -> Coloring:
    network, unit = before.study.network, replace(state.units().pressure, decimals=1)
    rise = np.where(network.is_source, np.nan, after.pressure - before.pressure)
    along = np.where(network.open_links(after.state), along_links(network, rise), np.nan)
    most = max(float(np.nanmax(np.abs(rise), initial=0)), 1.0)
    return Coloring("Change of pressure", rise, along, unit, (-most, most), colors.DIVERGING)
