"""All that a map shows, as plain values: from a bare study or from a simulation."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from wdn.evaluation.simulation import Simulation
from wdn.model.arrays import Floats
from wdn.model.network import Link, LinkKind, Network, State
from wdn.model.study import Study
from wdn.model.units import UnitSystem
from wdn.present.map.coloring import Coloring, along_links
from wdn.present.wording import violation_text

ColorBy: TypeAlias = Literal["pressure", "velocity", "fri", "elevation"]


@dataclass(frozen=True, eq=False)
class Scene:
    network: Network
    state: State
    coloring: Coloring
    node_tips: list[str]
    link_tips: list[str]
    flow: Floats | None = None
    """None where nothing was solved."""
    broken_nodes: list[int] = field(default_factory=list)
    broken_links: list[int] = field(default_factory=list)


def build_scene(source: Study | Simulation, color: ColorBy | Coloring, units: UnitSystem) -> Scene:
    scene = _bare(source, units) if isinstance(source, Study) else _solved(source, units)
    if isinstance(color, Coloring):
        for tips, values in ((scene.node_tips, color.nodes), (scene.link_tips, color.links)):
            for index, value in enumerate(() if values is None else values):
                if np.isfinite(value):
                    tips[index] += f"\n{color.title}: {color.format(value)}"
        return replace(scene, coloring=color)
    if isinstance(source, Study) or color == "elevation" or scene.flow is None:
        return scene
    return replace(scene, coloring=_result_coloring(source, color, units))


def _bare(study: Study, units: UnitSystem, state: State | None = None) -> Scene:
    network, state = study.network, state or study.state()
    node_tips = [
        f"{node.kind.capitalize()} {node.id}\n"
        + (
            f"Water level {units.length.format(state.source_head[index])}"
            if network.is_source[index]
            else f"Ground {units.length.format(node.elevation)}\n"
            f"Demand {units.flow.format(state.demand[index])}"
        )
        for index, node in enumerate(network.nodes)
    ]
    link_tips = [
        _link_tip(link, diameter, closed, units)
        for link, diameter, closed in zip(network.links, state.diameter, state.closed, strict=True)
    ]
    ground = np.where(network.is_source, np.nan, network.elevation)
    coloring = Coloring("Ground level", nodes=ground, unit=replace(units.length, decimals=0))
    return Scene(network, state, coloring, node_tips, link_tips)


def _link_tip(link: Link, diameter: float, closed: bool, units: UnitSystem) -> str:
    title = f"{link.kind.capitalize()} {link.id}"
    lines = [f"{title}, beside {link.parallel_to}" if link.parallel_to else title]
    if link.kind == LinkKind.PIPE:
        size = f"Diameter {units.diameter.format(diameter)}" if diameter else "Not built"
        lines += [size, f"Length {replace(units.length, decimals=0).format(link.length)}"]
    return "\n".join([*lines, "Closed"] if closed else lines)


def _solved(simulation: Simulation, units: UnitSystem) -> Scene:
    scene = _bare(simulation.study, units, simulation.state)
    network, solution = scene.network, simulation.solution
    if not solution.converged:
        return scene
    for index in np.flatnonzero(~network.is_source):
        pressure = f"Pressure {units.pressure.format(simulation.pressure[index])}"
        scene.node_tips[index] += "\nCut off" if solution.cut_off[index] else f"\n{pressure}"
    for index in np.flatnonzero(network.open_links(scene.state)):
        scene.link_tips[index] += f"\nFlow {units.flow.format(abs(solution.flow[index]))}"
        if network.is_pipe[index]:
            scene.link_tips[index] += f" at {units.velocity.format(simulation.velocity[index])}"

    broken = defaultdict(list)
    for violation in simulation.violations:
        on_pipe = violation.limit.endswith("velocity")
        places = network.link_index if on_pipe else network.node_index
        if violation.place in places:
            place = places[violation.place]
            broken[on_pipe].append(place)
            tips = scene.link_tips if on_pipe else scene.node_tips
            tips[place] += f"\n{violation_text(violation, simulation.study, units)}"
    return replace(scene, flow=solution.flow, broken_nodes=broken[False], broken_links=broken[True])


def _result_coloring(simulation: Simulation, color: ColorBy, units: UnitSystem) -> Coloring:
    network = simulation.study.network
    if color == "velocity":
        flowing = network.is_pipe & network.open_links(simulation.state)
        velocity = np.where(flowing, simulation.velocity, np.nan)
        return Coloring("Velocity", links=velocity, unit=units.velocity)
    if color == "fri":
        return Coloring("Reliability at the junction", nodes=simulation.fri_factors.product)
    pressure = np.where(network.is_source, np.nan, simulation.pressure)
    along = np.where(network.open_links(simulation.state), along_links(network, pressure), np.nan)
    return Coloring("Pressure", pressure, along, replace(units.pressure, decimals=1))
