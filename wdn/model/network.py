"""A water network: its nodes and links at the design hour, how it is run, and its file."""

from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wdn.model.arrays import Bools, Floats, Ints, frozen
from wdn.model.errors import counted
from wdn.model.operation import Control, Operation
from wdn.model.parts import Leak, Pump, Tank, Valve, ValveKind
from wdn.model.units import FOOT, UnitSystem, unit_system

EPANET_HAZEN_WILLIAMS = 4.727 * FOOT**4.871 / FOOT ** (3 * 1.852)
"""EPANET's Hazen-Williams constant in SI, 10.6668."""
WATER_VISCOSITY = 1.1e-5 * FOOT**2
LEVEL_TOLERANCE = 1e-9
"""A tank this close to its top is full, and to its bottom empty. It allows for round-off only."""


class HeadLossLaw(StrEnum):
    HAZEN_WILLIAMS = "H-W"
    DARCY_WEISBACH = "D-W"
    CHEZY_MANNING = "C-M"


class NodeKind(StrEnum):
    JUNCTION = "junction"
    RESERVOIR = "reservoir"
    TANK = "tank"


class LinkKind(StrEnum):
    PIPE = "pipe"
    PUMP = "pump"
    VALVE = "valve"


class Direction(IntEnum):
    """Which way water may pass. Check valves and pumps allow one way."""

    BOTH = 0
    FORWARD = 1
    BACKWARD = -1


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    kind: NodeKind = NodeKind.JUNCTION
    elevation: float = 0.0
    demand: float = 0.0
    """Negative where water enters the network."""
    head: float = 0.0
    """The water level of a reservoir or tank; unused at a junction."""
    x: float = 0.0
    y: float = 0.0
    tank: Tank | None = None
    """None at a source whose level never moves."""
    emitter: float = 0.0
    """The discharge at 1 m of pressure."""
    tag: str = ""


@dataclass(frozen=True, slots=True)
class Link:
    id: str
    start: str
    end: str
    length: float = 0.0
    diameter: float = 0.0
    """Zero for a pump, and for a pipe that is not sized yet and so carries nothing."""
    roughness: float = 0.0
    """Hazen-Williams C, Darcy-Weisbach height in m, or Manning's n."""
    minor_loss: float = 0.0
    kind: LinkKind = LinkKind.PIPE
    closed: bool = False
    direction: Direction = Direction.BOTH
    pump: Pump | None = None
    vertices: tuple[tuple[float, float], ...] = ()
    parallel_to: str | None = None
    """Set on a pipe that a study may lay beside an existing one, and that is not in the file."""
    valve: Valve | None = None
    leak: Leak | None = None
    tag: str = ""


@dataclass(frozen=True)
class DemandModel:
    """A model's own pressure-driven demand: none at `least` m, and all of it at `required`."""

    least: float
    required: float
    exponent: float = 0.5


@dataclass(frozen=True)
class ModelFile:
    """The EPANET file behind a network."""

    name: str
    content: bytes = field(repr=False)
    """The user's bytes, untouched, for export to patch."""
    epanet_text: str
    """The model at the hour that it was read for, as EPANET was given it to try."""
    encoding: str = "utf-8"
    """What `content` was decoded with."""


@dataclass(frozen=True, eq=False)
class State:
    """All that a design, a load case or a what-if can change, as one value a link or node."""

    diameter: Floats
    roughness: Floats
    closed: Bools
    demand: Floats
    source_head: Floats
    """Read at reservoirs and tanks only."""
    setting: Floats
    """A pump's speed, or a valve's setting; NaN at a valve that is held open."""
    isolated: Bools
    """The links that a load case or what-if has closed. No control opens these."""


@dataclass(frozen=True, eq=False)
class Network:
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    law: HeadLossLaw = HeadLossLaw.HAZEN_WILLIAMS
    hazen_williams: float = EPANET_HAZEN_WILLIAMS
    viscosity: float = WATER_VISCOSITY
    flow_units: str = "LPS"
    hour: float = 0.0
    """The time in the file's patterns that demands and levels were taken at."""
    needs_epanet: tuple[str, ...] = ()
    """What the gradient method leaves to EPANET, as phrases such as "3 control valves"."""
    notes: tuple[str, ...] = ()
    """What the user should know about how the file was read."""
    file: ModelFile | None = None
    operation: Operation = field(default_factory=Operation)
    demand_model: DemandModel | None = None
    emitter_exponent: float = 0.5
    emitter_backflow: bool = True
    """Whether an emitter under negative pressure draws water in."""
    specific_gravity: float = 1.0
    has_coordinates: bool = True
    """False where the layout is of our own making."""
    crs: str | None = None
    """The coordinate system, such as EPSG:27700, if the study names one."""
    pressure_units: str = ""
    """EPANET's name for the file's unit of pressure, if the file names one."""
    unplaced: tuple[str, ...] = ()
    """The nodes that the file gives no coordinates, where it does give others theirs."""

    def __post_init__(self) -> None:
        if not self.needs_epanet:
            object.__setattr__(self, "needs_epanet", self._beyond_the_gradient_method())

    @property
    def suits_kernel(self) -> bool:
        """The compiled solver models all parts, but leaves implausible numbers to EPANET."""
        return self.needs_epanet == self._beyond_the_gradient_method()

    @property
    def units(self) -> UnitSystem:
        """Those of its file."""
        return unit_system(self.flow_units, self.pressure_units, self.specific_gravity)

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link.id: index for index, link in enumerate(self.links)}

    @cached_property
    def start(self) -> Ints:
        return frozen([self.node_index[link.start] for link in self.links], np.int64)

    @cached_property
    def end(self) -> Ints:
        return frozen([self.node_index[link.end] for link in self.links], np.int64)

    @cached_property
    def length(self) -> Floats:
        return frozen([link.length for link in self.links])

    @cached_property
    def minor_loss(self) -> Floats:
        return frozen([link.minor_loss for link in self.links])

    @cached_property
    def direction(self) -> Ints:
        return frozen([link.direction for link in self.links], np.int64)

    @cached_property
    def elevation(self) -> Floats:
        return frozen([node.elevation for node in self.nodes])

    @cached_property
    def is_source(self) -> Bools:
        return frozen([node.kind != NodeKind.JUNCTION for node in self.nodes], bool)

    @cached_property
    def is_pipe(self) -> Bools:
        return frozen([link.kind == LinkKind.PIPE for link in self.links], bool)

    @cached_property
    def is_pump(self) -> Bools:
        return frozen([link.kind == LinkKind.PUMP for link in self.links], bool)

    @cached_property
    def holds_pressure(self) -> Bools:
        """The PRVs and PSVs."""
        kinds = (link.valve and link.valve.kind for link in self.links)
        return frozen([kind in (ValveKind.PRV, ValveKind.PSV) for kind in kinds], bool)

    @cached_property
    def discharges(self) -> Bools:
        """The junctions with an emitter, or at the end of a leaking pipe."""
        leaking = {end for link in self.links if link.leak for end in (link.start, link.end)}
        loses = np.array([node.emitter > 0 or node.id in leaking for node in self.nodes])
        return frozen(loses & ~self.is_source, bool)

    @cached_property
    def pressure_controls(self) -> tuple[Control, ...]:
        """The controls on junctions. Whether they act depends on the design."""
        on_nodes = (each for each in self.operation.controls if each.node)
        return tuple(
            each for each in on_nodes if not self.is_source[self.node_index[each.node or ""]]
        )

    @cached_property
    def state(self) -> State:
        """The network as its file has it."""
        return State(
            diameter=frozen([link.diameter for link in self.links]),
            roughness=frozen([link.roughness for link in self.links]),
            closed=frozen([link.closed for link in self.links], bool),
            demand=frozen([node.demand for node in self.nodes]),
            source_head=frozen([node.head for node in self.nodes]),
            setting=frozen([setting_value(link) for link in self.links]),
            isolated=frozen(np.zeros(len(self.links)), bool),
        )

    def open_links(self, state: State) -> Bools:
        """The links that can carry water: neither closed nor unbuilt."""
        return ~state.closed & (~self.is_pipe | (state.diameter > 0))

    def passable(self, state: State) -> tuple[Bools, Bools]:
        """The links that let water go from start to end, and those that let it go back.

        A full tank takes no water, an empty one gives none, and a PRV or PSV shuts against it.
        """
        full, empty = self.full_and_empty(state.source_head)
        takes, gives = ~full, ~empty
        is_open, regulates = self.open_links(state), self.holds_pressure & ~np.isnan(state.setting)
        return (
            is_open & (self.direction >= 0) & gives[self.start] & takes[self.end],
            is_open & (self.direction <= 0) & gives[self.end] & takes[self.start] & ~regulates,
        )

    def full_and_empty(self, source_head: Floats) -> tuple[Bools, Bools]:
        """The tanks that can take no more, and those that can give no more."""
        level, (lowest, highest) = source_head - self.elevation, self._tank_range
        return level >= highest - LEVEL_TOLERANCE, level <= lowest + LEVEL_TOLERANCE

    @cached_property
    def _tank_range(self) -> tuple[Floats, Floats]:
        tanks = [node.tank for node in self.nodes]
        return (
            frozen([tank.lowest if tank else -np.inf for tank in tanks]),
            frozen([tank.highest if tank and not tank.overflows else np.inf for tank in tanks]),
        )

    def _beyond_the_gradient_method(self) -> tuple[str, ...]:
        counts = {
            "control valve": sum(link.valve is not None for link in self.links),
            "emitter": sum(node.emitter > 0 for node in self.nodes),
            "leaking pipe": sum(link.leak is not None for link in self.links),
            "pressure control": len(self.pressure_controls),
        }
        found = tuple(counted(count, noun) for noun, count in counts.items() if count)
        return (*found, "pressure-driven demand") if self.demand_model else found

    def cut_off(self, open_links: Bools) -> Bools:
        """The nodes with no path to a source over the given links."""
        size = len(self.nodes)
        ends = (self.start[open_links], self.end[open_links])
        graph = coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
        _, component = connected_components(graph, directed=False)
        return ~np.isin(component, component[self.is_source])


def setting_value(link: Link) -> float:
    """As `State.setting` holds it."""
    if link.pump:
        return link.pump.speed
    return np.nan if link.valve is None or link.valve.setting is None else link.valve.setting
