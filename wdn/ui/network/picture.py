"""The map of the Network page, where pipes are also picked and locked."""

from functools import partial

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.io.gis.crs import LONGITUDE_LATITUDE, crs_of, looks_like_degrees
from wdn.model.selections import all_pipes, present_sizes
from wdn.model.study import Study
from wdn.present import colors
from wdn.present.map.coloring import Coloring
from wdn.present.map.scene import Mark
from wdn.present.timeline import worst_moment
from wdn.ui import state
from wdn.ui.map.view import Clicked, network_map
from wdn.ui.network.building import show_lock
from wdn.ui.network.editing import adopt
from wdn.ui.network.picking import Picks
from wdn.ui.text import escape

MAP_SHARE = 0.58
MAP_HEIGHT = 440
PRESSURE, SIZES, GROUND, DEMAND, LOCKS = "Pressure", "Sizes", "Ground level", "Demand", "Locks"
FEW_PIPES = 30
CLICKED = "network-clicked"


def show_map(study: Study, today: Simulation | None, picks: Picks | None) -> None:
    views = _views(study, today)
    view = st.segmented_control(
        "Show on the map",
        views,
        default=views[0],
        required=True,
        key=f"network-view-{'-'.join(views)}",
        label_visibility="collapsed",
    )
    draw = partial(
        network_map,
        key="network-map",
        height=MAP_HEIGHT,
        page_share=MAP_SHARE,
        marks=_marks(study, picks),
        on_click=partial(picks.take_click, drawn=study.network) if picks else None,
    )
    if view == PRESSURE and today:
        shown, when = worst_moment(today)
        draw(shown)
        st.caption(escape(f"The model as it is{when}."))
    elif view == DEMAND:
        demand = np.where(study.network.is_source, np.nan, study.state().demand)
        draw(study, color=Coloring(DEMAND, demand, unit=state.units().flow))
    elif view == LOCKS:
        draw(study, color="diameter", on_click=_remember)
        if (pipe := st.session_state.get(CLICKED)) in study.network.link_index:
            show_lock(study, pipe, "map")
        else:
            st.caption("Click a pipe to lock it at a size. The search then chooses the rest.")
    else:
        draw(study, color="diameter" if view == SIZES else "elevation")
    _offer_degrees(study)


def _views(study: Study, today: Simulation | None) -> list[str]:
    """Those that have something to show."""
    network = study.file_network
    worth_showing = {
        PRESSURE: today is not None,
        SIZES: bool(present_sizes(network)),
        GROUND: np.unique(network.elevation[~network.is_source]).size > 1,
        DEMAND: True,
        LOCKS: bool(study.decisions),
    }
    return [view for view, worth in worth_showing.items() if worth]


def _marks(study: Study, picks: Picks | None) -> list[Mark]:
    picked = picks.pipes if picks else frozenset()
    others = [pipe.id for pipe in all_pipes(study.file_network) if pipe.id not in picked]
    return [
        # The fewer of the two, or the marks would hide the map.
        Mark("In play", links=picked)
        if len(picked) <= max(len(others), FEW_PIPES)
        else Mark("Not in play", links=others, color=colors.GREY),
        Mark("Locked", links=study.brief.locked, color=colors.VIOLET),
        Mark("Limit eased", nodes=study.brief.eased, color=colors.GREY),
    ]


def _remember(clicked: Clicked) -> None:
    if clicked.kind == "link":
        st.session_state[CLICKED] = clicked.id


def _offer_degrees(study: Study) -> None:
    if crs_of(study) is None and looks_like_degrees(study.file_network):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                "The coordinates look like longitude and latitude. If they are, the map can be "
                "drawn to scale and over streets."
            )
            if st.button("Use longitude and latitude", icon=":material/public:"):
                adopt(study.revised(crs=LONGITUDE_LATITUDE), "The map is now drawn to scale.")
