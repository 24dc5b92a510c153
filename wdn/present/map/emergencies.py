"""Bursts and fire flows on a map, for the pages and for the report."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wdn.evaluation.simulation import Simulation
from wdn.model.study import Study
from wdn.model.units import UnitSystem
from wdn.present import colors
from wdn.present.map.coloring import PERCENT, Coloring
from wdn.present.map.scene import Mark
from wdn.whatif.failures import Failures, pipe_failures
from wdn.whatif.fire_flow import FireFlows, fire_flows, hydrant_flows
from wdn.whatif.worth import Figure


class Overlay(NamedTuple):
    base: Simulation
    coloring: Coloring
    marks: list[Mark]


def burst_overlay(failures: Failures, pipe: str | None = None) -> Overlay:
    """Marks the burst of this pipe, by default the worst with a way round it, and who goes short.

    Pipes with no way round stay grey, or they would take up the whole scale.
    """
    base, looped = failures.base, failures.looped
    lost = looped.table["lost"] / (base.requested.sum() or 1.0)
    shares = lost.reindex(list(base.study.network.link_index)).to_numpy()
    most = float(np.fmax.reduce(shares, initial=0.01))
    coloring = Coloring("Demand lost if it bursts", links=shares, unit=PERCENT, limits=(0.0, most))
    burst, marks = pipe or looped.worst_pipe, []
    short = [junction for junction, _ in failures.going_short(burst)] if burst else []
    if burst and (short or pipe):
        name = "The worst burst" if burst == looped.worst_pipe else "Burst"
        marks = [
            Mark(f"{name}: pipe {burst}", links=[burst], color=colors.RED),
            Mark("Goes short", nodes=short),
        ]
    return Overlay(base, coloring, marks)


def fire_overlay(flows: FireFlows, units: UnitSystem) -> Overlay:
    table = flows.table
    at_nodes = table["flow"].reindex(list(flows.base.study.network.node_index)).to_numpy()
    # Junctions beside a source give so much that they would leave all the rest one colour.
    limits = float(table["flow"].min()), float(table["flow"].quantile(0.85))
    coloring = Coloring("Fire flow", nodes=at_nodes, unit=units.flow, limits=limits)
    lacking = list(table.index[~table["meets"]]) if "meets" in table else []
    if lacking:
        return Overlay(flows.base, coloring, [Mark("Gives too little", lacking, color=colors.RED)])
    return Overlay(flows.base, coloring, [Mark("The weakest", list(table.index[:1]))])


def design_overlay(simulation: Simulation, figure: Figure, units: UnitSystem) -> Overlay:
    """Sweeps the design in its load case, which takes some seconds on a large network."""
    study, design = simulation.study, simulation.design
    names = [case.name for case in study.load_cases]
    case = simulation.case.name if simulation.case.name in names[1:] else None
    options = None if design is None else tuple(design.tolist())
    return _design_overlay(study, options, case, figure, units)


@lru_cache(maxsize=4)
def _design_overlay(
    study: Study,
    design: tuple[int, ...] | None,
    case: str | None,
    figure: Figure,
    units: UnitSystem,
) -> Overlay:
    """With no `case`, at the design demand, where the study's own limit on fires holds."""
    if figure == Figure.BURST:
        return burst_overlay(pipe_failures(study, design, case=case))
    flows = hydrant_flows(study, design) if case is None else fire_flows(study, design, case=case)
    return fire_overlay(flows, units)
