"""The nodes and the links of a study, as tables to look things up in."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from numpy.typing import ArrayLike

from wdn.io.studies.sheets.sizes import roughness_heading, roughness_shown
from wdn.io.tables.headings import ROUGHNESS
from wdn.model.decisions import Decision
from wdn.model.errors import counted
from wdn.model.load_case import LoadCase
from wdn.model.study import Study
from wdn.model.units import Unit
from wdn.ui import state
from wdn.ui.network.editing import widget_key

Figures = dict[str, tuple[ArrayLike, Unit]]


def show_nodes(study: Study) -> None:
    network, units, case = study.network, state.units(), _load_case(study, "nodes")
    at, bounds, source = study.state(case=case), study.bounds(case), network.is_source
    names = {
        "Id": [node.id for node in network.nodes],
        "Kind": [node.kind.capitalize() for node in network.nodes],
    }
    figures: Figures = {
        "Ground level": (np.where(source, np.nan, network.elevation), units.length),
        "Water level": (np.where(source, at.source_head, np.nan), units.length),
        "Demand": (np.where(source, np.nan, at.demand), units.flow),
        "Least pressure": (bounds.min_pressure, units.pressure),
        "Greatest pressure": (bounds.max_pressure, units.pressure),
        "Top of preferred band": (bounds.band_top, units.pressure),
    }
    _show(names, figures, {})


def show_links(study: Study) -> None:
    network, units = study.file_network, state.units()
    bounds, pipe = study.bounds(_load_case(study, "links")), network.is_pipe
    options = {id: _options(decision) for decision in study.decisions for id in decision.pipes}
    names = {
        "Id": [link.id for link in network.links],
        "Kind": [link.kind.capitalize() + ", closed" * link.closed for link in network.links],
        "From": [link.start for link in network.links],
        "To": [link.end for link in network.links],
    }
    diameter = network.state.diameter
    figures: Figures = {
        "Length": (np.where(pipe, network.length, np.nan), units.length),
        "Diameter in the model": (np.where(diameter > 0, diameter, np.nan), units.diameter),
        "Least velocity": (bounds.min_velocity[: len(pipe)], units.velocity),
        "Greatest velocity": (bounds.max_velocity[: len(pipe)], units.velocity),
    }
    rest = {
        roughness_heading(ROUGHNESS, network.law): [
            roughness_shown(link.roughness or None, network.law) for link in network.links
        ],
        "Options": [options.get(link.id, "not in play") for link in network.links],
    }
    _show(names, figures, rest)


def _load_case(study: Study, key: str) -> LoadCase:
    if len(study.load_cases) == 1:
        return study.load_cases[0]
    cases = {case.name: case for case in study.load_cases}
    return cases[st.selectbox("Load case", list(cases), key=widget_key(key, study), width=280)]


def _options(decision: Decision) -> str:
    number = len(decision.options)
    group = f", with group {decision.name}" if len(decision.pipes) > 1 else ""
    return (
        f"{counted(number, 'option')}: {decision.label(0)} to {decision.label(number - 1)}{group}"
    )


def _show(names: dict[str, Any], figures: Figures, rest: dict[str, Any]) -> None:
    """Figures that no row has are left out."""
    columns, config = dict(names), {}
    for title, (values, unit) in figures.items():
        if (known := np.isfinite(values)).any():
            heading = f"{title} ({unit.symbol})"
            columns[heading] = np.where(known, values, np.nan) / unit.in_si
            config[heading] = st.column_config.NumberColumn(format=f"%,.{unit.decimals}f")
    st.dataframe(
        pd.DataFrame(columns | rest), hide_index=True, placeholder="", column_config=config
    )
