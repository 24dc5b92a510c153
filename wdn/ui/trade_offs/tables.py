"""The pipes and the junctions of one design, in the units that the user chose."""

from collections import defaultdict

import numpy as np
import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.limit_kinds import Element
from wdn.model.units import Unit
from wdn.present.wording import violation_text
from wdn.ui import state

Quantities = dict[str, tuple[pd.Series, Unit]]


def show_pipes(simulation: Simulation) -> None:
    units, study = state.units(), simulation.study
    links = simulation.links[study.network.is_pipe]
    backwards = links.flow < 0
    words = {
        "Pipe": links.index,
        "Flows from": links.start.where(~backwards, links.end),
        "To": links.end.where(~backwards, links.start),
        "Decision": links.index.map(_decisions(simulation)).fillna("not in play"),
    }
    quantities = {
        "Diameter": (links.diameter, units.diameter),
        "Length": (links.length, Unit(units.length.symbol, units.length.in_si, 0)),
        "Flow": (links.flow.abs(), units.flow),
        "Velocity": (links.velocity, units.velocity),
        "Head loss": (links.head_loss.abs(), units.length),
    }
    twins = np.array([link.parallel_to is not None for link in study.network.links])
    unbuilt_twin = twins[study.network.is_pipe] & (links.diameter == 0)
    _show(words, quantities, _breaches(simulation, Element.PIPE), links.index[~unbuilt_twin])


def show_junctions(simulation: Simulation) -> None:
    units = state.units()
    nodes = simulation.nodes[~simulation.study.network.is_source]
    quantities = {
        "Ground": (nodes.elevation, units.length),
        "Demand": (nodes.demand, units.flow),
        "Head": (nodes["head"], units.length),
        "Pressure": (nodes.pressure, units.pressure),
        "Least allowed": (nodes.min_pressure, units.pressure),
        "To spare": (nodes.pressure - nodes.min_pressure, units.pressure),
    }
    _show(
        {"Junction": nodes.index}, quantities, _breaches(simulation, Element.JUNCTION), nodes.index
    )


def _decisions(simulation: Simulation) -> dict[str, str]:
    design = () if simulation.design is None else simulation.design
    return {
        link: decision.label(option)
        for decision, option in zip(simulation.study.decisions, design, strict=False)
        for link in decision.links
    }


def _breaches(simulation: Simulation, element: Element) -> dict[str, str]:
    found = defaultdict(list)
    for violation in simulation.violations:
        if violation.kind.element == element:
            found[violation.place].append(
                violation_text(violation, simulation.study, state.units())
            )
    return {place: "; ".join(texts) for place, texts in found.items()}


def _show(words: dict, quantities: Quantities, breaches: dict[str, str], rows: pd.Index) -> None:
    numbers = {
        f"{title} ({unit.symbol})": (values, unit) for title, (values, unit) in quantities.items()
    }
    table = pd.DataFrame(
        words | {title: values / unit.in_si for title, (values, unit) in numbers.items()}
    )
    if breaches:
        table["Limit broken"] = table.index.map(breaches).fillna("")
    formats = {
        title: st.column_config.NumberColumn(format=f"%,.{unit.decimals}f")
        for title, (_, unit) in numbers.items()
    }
    st.dataframe(table.loc[rows], hide_index=True, column_config=formats, placeholder="–")
