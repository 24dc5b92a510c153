"""The map of the Network page."""

from functools import partial

import numpy as np
import streamlit as st

from wdn.evaluation.simulation import simulate
from wdn.model.study import Study
from wdn.present.map.coloring import Coloring
from wdn.ui import state
from wdn.ui.map.view import network_map

MAP_SHARE = 0.6
MAP_HEIGHT = 440
DEMAND, GROUND, PRESSURE, IN_PLAY = "Demand", "Ground level", "Pressure", "Pipes in play"


def show_map(study: Study) -> None:
    views = _views(study)
    view = st.segmented_control(
        "Show on the map",
        views,
        default=views[0],
        required=True,
        key=f"network-view-{'-'.join(views)}",
        label_visibility="collapsed",
    )
    draw = partial(network_map, key="network-map", height=MAP_HEIGHT, page_share=MAP_SHARE)
    if view == PRESSURE:
        draw(simulate(study))
        st.caption(f"With the sizes that the model has{_in_first_case(study)}.")
    elif view == DEMAND:
        demand = np.where(study.network.is_source, np.nan, study.state().demand)
        draw(study, color=Coloring(DEMAND, demand, unit=state.units().flow))
    elif view == IN_PLAY:
        pipes = [pipe for decision in study.decisions for pipe in decision.pipes]
        draw(study, marked_links=pipes, marked_as="In play")
    else:
        draw(study, color="elevation")


def _views(study: Study) -> list[str]:
    """Those that have something to show."""
    network = study.file_network
    in_play = sum(len(decision.pipes) for decision in study.decisions)
    worth_showing = {
        GROUND: np.unique(network.elevation[~network.is_source]).size > 1,
        DEMAND: True,
        PRESSURE: not network.cut_off(network.open_links(network.state)).all(
            where=~network.is_source
        ),
        IN_PLAY: 0 < in_play < network.is_pipe.sum(),
    }
    return [view for view, worth in worth_showing.items() if worth]


def _in_first_case(study: Study) -> str:
    return ", in the first load case" if len(study.load_cases) > 1 else ""
