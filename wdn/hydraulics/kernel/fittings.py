"""All that a network has beyond plain pipes and fixed demands, laid out for the kernel.

A *device* is a link with a state of its own in each lane: a pump, a valve, or a pipe that has a
check valve, a control or a tank at its end. An *outlet* is an outflow that depends on pressure:
a pressure-driven demand, an emitter or a leak. A network that has neither is solved without
any of this, and its user waits for none of it to compile.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wdn.hydraulics.headloss import GRAVITY, MINOR_LOSS_CONSTANT
from wdn.hydraulics.kernel.inputs import Loads, link_signs, new_lane_loads
from wdn.hydraulics.kernel.lanes import lane_rows
from wdn.hydraulics.kernel.records import records
from wdn.hydraulics.kernel.topology import Topology, positions_at_nodes
from wdn.hydraulics.pumps import Piece, pump_pieces, typical_flow
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.network import LEVEL_TOLERANCE, Link, Network, State
from wdn.model.operation import Setting, Status, Trigger
from wdn.model.parts import ValveKind
from wdn.model.solution import PressureDriven

PIPE, PUMP, GPV, TCV, PCV, PBV, FCV, PRV, PSV = range(9)
VALVE_CODES = dict(
    zip(
        map(ValveKind, ("GPV", "TCV", "PCV", "PBV", "FCV", "PRV", "PSV")),
        range(GPV, PSV + 1),
        strict=True,
    )
)
OPEN, ACTIVE, SHUT = 0.0, 1.0, 2.0
"""What a valve is doing by itself, whatever it has been told."""

UNKNOWN = -1
"""Differs from every set of lanes."""

LEAK_DISCHARGE_COEFFICIENT = 0.6
USUAL_PRESSURE = 30.0
"""Emitters and leaks are scaled by their discharge at this pressure, and start from it."""


class Device(NamedTuple):
    position: int
    chain: int
    """-1 in a branch."""
    kind: int
    start: int
    end: int
    sign: float
    """+1 if it starts at its position's upstream node."""
    direction: int
    first_piece: int
    end_piece: int
    loss_per_coefficient: float
    """Of a valve: head loss for a loss coefficient of 1 and a flow of 1 m³/s."""
    open_coefficient: float
    datum: float
    """The ground under the node whose pressure a PRV or PSV holds."""
    typical_flow: float
    isolated: bool
    closed: bool
    setting: float


class Outlet(NamedTuple):
    """Its flow is `capacity` × ((head - `datum`) / `span`) ^ `exponent`."""

    node: int
    datum: float
    span: float
    exponent: float
    capacity: float
    is_demand: bool = False
    """Its capacity is then whatever the node asks for, and it never takes more."""
    backflow: bool = False


class Switch(NamedTuple):
    """A control on the pressure at a junction, which acts within a solve."""

    device: int
    closed: bool
    setting: float
    node: int
    side: float
    """+1 if it acts above `head`, and -1 if below."""
    head: float


class DeviceRows(NamedTuple):
    """The state of each device in each lane."""

    closed: Floats
    setting: Floats
    status: Floats
    diameter: Floats
    """As built, which the solver's own row is only while the pipe is open."""
    resistance: Floats
    ahead: Floats
    """1 where water may pass from upstream to downstream."""
    back: Floats


class OutletRows(NamedTuple):
    capacity: Floats
    share: Floats
    """Of the capacity."""
    next_share: Floats
    needed_head: Floats
    conductance: Floats


class Reach(NamedTuple):
    """For finding what is cut off. Each number has a bit for each lane."""

    positions: Ints
    starts: Ints
    ahead: Ints
    back: Ints
    feeds: Ints
    """Where water enters at each node."""
    reached: Ints
    joined: Ints
    cut_off: Ints
    stack: Ints
    waiting: Bools


class Fittings(NamedTuple):
    device_at: Ints
    """By position, or -1."""
    devices: np.ndarray
    pieces: Floats
    switches: np.ndarray
    outlets: np.ndarray
    tank_range: Floats
    """By node, the heads below which it gives no water and above which it takes none."""
    elevation: Floats
    device: DeviceRows
    outlet: OutletRows
    reach: Reach
    loads: Loads
    delivered: Floats
    discharge: Floats


class Scratch(NamedTuple):
    """The part of `Fittings` that is written to, and so belongs to one thread."""

    device: DeviceRows
    outlet: OutletRows
    reach: Reach
    loads: Loads
    delivered: Floats
    discharge: Floats


def switched_links(network: Network) -> Bools:
    """The links that a control, a rule or a pattern may open or close."""
    names = set(network.operation.operated_links)
    return np.array([link.id in names for link in network.links])


def device_links(network: Network) -> Ints:
    has_tank = np.array([node.tank is not None for node in network.nodes])
    at_tank = has_tank[network.start] | has_tank[network.end]
    read = {premise.link for rule in network.operation.rules for premise in rule.premises}
    is_read = np.array([link.id in read for link in network.links])
    one_way = network.direction != 0
    return np.flatnonzero(~network.is_pipe | one_way | at_tank | is_read | switched_links(network))


def regulator_links(network: Network) -> list[int]:
    return [index for index, link in enumerate(network.links) if device_kind(link) >= FCV]


def device_kind(link: Link) -> int:
    if link.valve:
        return VALVE_CODES[link.valve.kind]
    return PUMP if link.pump else PIPE if link.length else TCV


def commanded(link: Link, setting: Setting) -> tuple[bool, float]:
    """Whether a control's or a rule's setting closes a link, and the number that it leaves."""
    if link.pump:
        speed = float(setting != Status.CLOSED) if isinstance(setting, Status) else setting
        return speed == 0, speed
    if link.valve and not isinstance(setting, Status):
        return False, setting
    return setting in (Status.CLOSED, 0), np.nan


def find_outlets(network: Network, consumers: Bools, service: PressureDriven | None) -> np.ndarray:
    """`service` makes demand pressure-driven, in place of any such model of the network's own."""
    ground, model = network.elevation, network.demand_model
    outlets = []
    for node in np.flatnonzero(consumers).tolist():
        if service:
            law = ground[node], service.required[node], service.exponent
            outlets.append(Outlet(node, *law, 0.0, is_demand=True))
        elif model:
            law = ground[node] + model.least, model.required - model.least, model.exponent
            outlets.append(Outlet(node, *law, 0.0, is_demand=True))
    for node, coefficient, exponent, backflow in _orifices(network):
        law = ground[node], USUAL_PRESSURE, exponent
        outlets.append(Outlet(node, *law, coefficient * USUAL_PRESSURE**exponent, False, backflow))
    return records(Outlet, outlets)


def _orifices(network: Network) -> Iterator[tuple[int, float, float, bool]]:
    """As in EPANET, a pipe's leaks are shared between the junctions at its ends."""
    cracks = np.zeros((len(network.nodes), 2))
    for link, start, end in zip(network.links, network.start, network.end, strict=True):
        if link.leak and (ends := [node for node in (start, end) if not network.is_source[node]]):
            cracks[ends] += np.array([link.leak.area, link.leak.expansion]) / len(ends)
    per_area = LEAK_DISCHARGE_COEFFICIENT * np.sqrt(2 * GRAVITY)
    for node, part in np.argwhere(cracks):
        yield node, per_area * cracks[node, part], 0.5 + part, False
    for index, each in enumerate(network.nodes):
        if each.emitter:
            yield index, each.emitter, network.emitter_exponent, network.emitter_backflow


def lay_out_fittings(
    network: Network, topology: Topology, state: State, outlets: np.ndarray, scratch: Scratch
) -> Fittings:
    position_of, signs = np.argsort(topology.link), link_signs(network, topology)
    device_at = np.full(len(network.links), -1)
    devices: list[Device] = []
    pieces: list[Piece] = []
    for index in device_links(network):
        link, position, first_piece = network.links[index], position_of[index], len(pieces)
        kind, start, end = device_kind(link), network.start[index], network.end[index]
        pump = replace(link.pump, speed=1.0) if link.pump else None
        pieces += pump_pieces(pump) if pump else _valve_pieces(link)
        chain = np.searchsorted(topology.chain_starts, position, side="right") - 1
        device_at[position] = len(devices)
        devices.append(
            Device(
                position=position,
                chain=chain if chain < len(topology.chain_entry) else -1,
                kind=kind,
                start=start,
                end=end,
                sign=signs[position],
                direction=1 if pump else link.direction,
                first_piece=first_piece,
                end_piece=len(pieces),
                loss_per_coefficient=MINOR_LOSS_CONSTANT / (link.diameter or 1.0) ** 4,
                open_coefficient=link.minor_loss,
                datum=network.elevation[start if kind == PSV else end],
                typical_flow=typical_flow(pump) if pump else 0.0,
                isolated=state.isolated[index],
                closed=state.closed[index],
                setting=state.setting[index],
            )
        )
    return Fittings(
        device_at,
        records(Device, devices),
        np.array(pieces, dtype=np.float64).reshape(-1, 4),
        records(Switch, _switches(network, device_at[position_of])),
        outlets,
        _tank_range(network),
        network.elevation.copy(),
        *scratch,
    )


def new_scratch(network: Network, topology: Topology, outlets: np.ndarray) -> Scratch:
    devices, nodes, links = len(device_links(network)), len(network.nodes), len(network.links)
    positions, starts = positions_at_nodes(topology, np.arange(links))
    ahead, back, feeds, reached, joined, cut_off, stack = (
        np.full(count, UNKNOWN) for count in [links] * 2 + [nodes] * 5
    )
    waiting = np.zeros(nodes, dtype=bool)
    return Scratch(
        DeviceRows(*(lane_rows(devices) for _ in DeviceRows._fields)),
        OutletRows(*(lane_rows(len(outlets)) for _ in OutletRows._fields)),
        Reach(positions, starts, ahead, back, feeds, reached, joined, cut_off, stack, waiting),
        new_lane_loads(topology),
        lane_rows(nodes),
        lane_rows(nodes),
    )


def _valve_pieces(link: Link) -> list[Piece]:
    """A curve as straight pieces, which give minus its value."""
    if link.valve is None or link.valve.kind not in (ValveKind.GPV, ValveKind.PCV):
        return []
    points = link.valve.curve
    if link.valve.kind == ValveKind.PCV:
        points = tuple(({0.0: 0.0, 100.0: 100.0} | dict(points)).items())
    pieces: list[Piece] = []
    for (x_1, y_1), (x_2, y_2) in pairwise(sorted(points)):
        slope = (y_2 - y_1) / (x_2 - x_1)
        pieces.append(Piece(x_1 if pieces else 0.0, slope * x_1 - y_1, slope, 1.0))
    return pieces


def _switches(network: Network, device_of: Ints) -> Iterator[Switch]:
    for control in network.pressure_controls:
        link, node = network.link_index[control.link], network.node_index[control.node or ""]
        side = 1.0 if control.trigger == Trigger.ABOVE else -1.0
        command = commanded(network.links[link], control.setting)
        yield Switch(device_of[link], *command, node, side, control.value)


def _tank_range(network: Network) -> Floats:
    heads = np.tile([-np.inf, np.inf], (len(network.nodes), 1))
    for index, node in enumerate(network.nodes):
        if tank := node.tank:
            top = np.inf if tank.overflows else tank.highest - LEVEL_TOLERANCE
            heads[index] = node.elevation + tank.lowest + LEVEL_TOLERANCE, node.elevation + top
    return heads
