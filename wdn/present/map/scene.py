"""All that a map shows, as plain values: from a bare study or from a simulation."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.simulation import Simulation
from wdn.io.gis.crs import crs_of
from wdn.model.arrays import Bools, Floats
from wdn.model.network import LinkKind, Network, State
from wdn.model.study import Study
from wdn.model.units import SI, UnitSystem
from wdn.present.colors import PINK
from wdn.present.map.coloring import Coloring, along_links
from wdn.present.map.geometry import Geometry, geometry
from wdn.present.map.works import Works
from wdn.present.timeline import VACUUM
from wdn.present.wording import violation_text

ColorBy: TypeAlias = Literal["pressure", "velocity", "fri", "elevation", "diameter", "change"]


@dataclass(frozen=True)
class Mark:
    """Nodes to ring and links to outline, by id, with the words for them in the legend."""

    label: str
    nodes: Collection[str] = ()
    links: Collection[str] = ()
    color: str = PINK


@dataclass(frozen=True, eq=False)
class Scene:
    network: Network
    state: State
    geometry: Geometry
    units: UnitSystem
    coloring: Coloring
    node_tips: list[str]
    link_tips: list[str]
    marks: tuple[Mark, ...] = ()
    flow: Floats | None = None
    """None where nothing was solved."""
    broken_nodes: list[int] = field(default_factory=list)
    broken_links: list[int] = field(default_factory=list)

    @cached_property
    def shown(self) -> Bools:
        """Every link, but for the parallel pipes that are only a possibility."""
        possible = np.array([link.parallel_to is not None for link in self.network.links], bool)
        colored = False if self.coloring.links is None else np.isfinite(self.coloring.links)
        return ~possible | (self.state.diameter > 0) | colored

    @property
    def idle(self) -> Bools:
        """Closed or unbuilt. Before anything is solved, a pipe with no size is yet to get one."""
        return self.state.closed if self.flow is None else ~self.network.open_links(self.state)


def build_scene(
    source: Study | Simulation,
    color: ColorBy | Coloring = "pressure",
    units: UnitSystem = SI,
    marks: Sequence[Mark] = (),
) -> Scene:
    """A colouring that needs results shows the ground level where there are none."""
    simulation = None if isinstance(source, Study) else source
    study = source if isinstance(source, Study) else source.study
    state = simulation.state if simulation else study.state()
    works = Works(study, simulation.design if simulation else None, state, units)
    network = study.network
    ground = np.where(network.is_source, np.nan, network.elevation)
    scene = Scene(
        network,
        state,
        geometry(network, crs_of(study)),
        units,
        Coloring("Ground level", nodes=ground, unit=replace(units.length, decimals=0)),
        _node_tips(network, state, units),
        _link_tips(network, state, works, units),
        tuple(mark for mark in marks if mark.nodes or mark.links),
    )
    if simulation and simulation.solution.converged:
        scene = _with_results(scene, simulation)

    if isinstance(color, Coloring):
        for tips, values in ((scene.node_tips, color.nodes), (scene.link_tips, color.links)):
            for index, value in enumerate(() if values is None else np.asarray(values).tolist()):
                if math.isfinite(value):
                    tips[index] += f"\n{color.title}: {color.format(value)}"
        return replace(scene, coloring=color)
    if color in ("diameter", "change"):
        return replace(
            scene, coloring=works.by_size() if color == "diameter" else works.by_change()
        )
    if simulation is None or color == "elevation" or scene.flow is None:
        return scene
    return replace(scene, coloring=_result_coloring(simulation, color, units))


def _node_tips(network: Network, state: State, units: UnitSystem) -> list[str]:
    values = (network.is_source.tolist(), state.source_head.tolist(), state.demand.tolist())
    return [
        f"{node.kind.capitalize()} {node.id}\n"
        + (
            f"Water level {units.length.format(level)}"
            if is_source
            else f"Ground {units.length.format(node.elevation)}\nDemand {units.flow.format(demand)}"
        )
        for node, is_source, level, demand in zip(network.nodes, *values, strict=True)
    ]


def _link_tips(network: Network, state: State, works: Works, units: UnitSystem) -> list[str]:
    length, tips = replace(units.length, decimals=0), []
    for index, (link, closed) in enumerate(zip(network.links, state.closed.tolist(), strict=True)):
        tip = f"{link.kind.capitalize()} {link.id}"
        tip += f", beside {link.parallel_to}" if link.parallel_to else ""
        if link.kind == LinkKind.PIPE:
            tip += f"\n{works.describe(index)}\nLength {length.format(link.length)}"
        tips.append(f"{tip}\nClosed" if closed else tip)
    return tips


def _with_results(scene: Scene, simulation: Simulation) -> Scene:
    network, units, solution = scene.network, scene.units, simulation.solution
    pressure, velocity = simulation.pressure.tolist(), simulation.velocity.tolist()
    flow = np.abs(solution.flow).tolist()
    for index in np.flatnonzero(~network.is_source).tolist():
        tip = f"Pressure {units.pressure.format(pressure[index])}"
        scene.node_tips[index] += "\nCut off" if solution.cut_off[index] else f"\n{tip}"
    for index in np.flatnonzero(network.open_links(scene.state)).tolist():
        speed = f" at {units.velocity.format(velocity[index])}" if network.is_pipe[index] else ""
        scene.link_tips[index] += f"\nFlow {units.flow.format(flow[index])}{speed}"

    nodes: list[int] = []
    links: list[int] = []
    for violation in simulation.violations:
        places, broken, tips = (
            (network.node_index, nodes, scene.node_tips)
            if violation.kind.element.is_node
            else (network.link_index, links, scene.link_tips)
        )
        if (place := places.get(violation.place)) is not None:
            broken.append(place)
            tips[place] += f"\n{violation_text(violation, simulation.study, units)}"
    return replace(scene, flow=solution.flow, broken_nodes=nodes, broken_links=links)


def _result_coloring(simulation: Simulation, color: ColorBy, units: UnitSystem) -> Coloring:
    network = simulation.study.network
    if color == "velocity":
        flowing = network.is_pipe & network.open_links(simulation.state)
        velocity = np.where(flowing, simulation.velocity, np.nan)
        return Coloring("Velocity", links=velocity, unit=units.velocity)
    if color == "fri":
        return Coloring("Reliability at the junction", nodes=simulation.fri_factors.product)
    return pressures(simulation, units)


def pressures(moment: Simulation, units: UnitSystem, scaled_by: Sequence[Floats] = ()) -> Coloring:
    """The scale spans the heads in `scaled_by`, so that a colour means the same in several maps."""
    network = moment.study.network
    pressure = np.where(network.is_source, np.nan, moment.pressure)
    along = np.where(network.open_links(moment.state), along_links(network, pressure), np.nan)
    heads = np.vstack([moment.solution.head, *scaled_by])
    low, high = Coloring("", (heads - network.elevation)[:, ~network.is_source].ravel()).span
    # One junction far below zero would leave all the rest one colour.
    limits = (max(low, VACUUM) if high > 0 else low, high)
    return Coloring("Pressure", pressure, along, replace(units.pressure, decimals=1), limits)


def head_range(run: JudgedRun) -> list[Floats]:
    """The least and the greatest head of each node in a run."""
    return [np.fmin.reduce(run.period.head), np.fmax.reduce(run.period.head)]
