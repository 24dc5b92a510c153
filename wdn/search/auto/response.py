"""How heads and flows would answer a change of size, from one solved design.

Near a solution the network acts as a circuit of conductances. Resizing a pipe is then the same as
pumping some flow from its end back to its start, and one sparse solve says what that does to
every head. The pipe's own law is kept whole, so a change of several sizes is still foreseen well.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import splu

from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.network import Network
from wdn.model.parts import ValveKind
from wdn.search.auto.conditions import UNBUILT, Conditions

HELD, ADRIFT = 1e6, 1e-9
"""The conductance to a fixed head: of a node whose head is held, and of any other."""
SLOWEST = 0.05
"""In m/s. A still pipe would conduct without limit, but only for the first drop."""
SHUT = 50.0
"""A pipe that loses this many times what its flow explains is shut."""
PUMP_SLOPE = 0.7
"""The share of its lift that a pump would lose, on its present slope, by doubling its flow."""
AT_SETTING = 0.01
BLOCK = 32
"""Links that are solved for side by side."""
PIPE, PUMP, THROTTLE, HOLDS_START, HOLDS_END, HOLDS_FLOW = range(6)


class Circuit(NamedTuple):
    """The pattern of the factorised network, with nodes in the order of elimination."""

    place: Ints
    """Of each node in that order."""
    start: Ints
    end: Ints
    entry: Ints
    """Where each link stands among `later`."""
    first: Ints
    later: Ints
    """For each place in turn, from `first`, the later places that it is joined to."""


class Laws(NamedTuple):
    start: Ints
    end: Ints
    kind: Ints
    setting: Floats
    """Of a valve: the head or the flow that it holds."""
    is_source: Bools
    resistance: Floats
    """By link and option, as is the area."""
    area: Floats


class Effects(NamedTuple):
    """The first axis of each is the moment, and the second a link that may be resized."""

    pumped: Floats
    """The flow to pump back round the link, for each of its options."""
    effect: NDArray[np.float32]
    """Of a unit of that flow: on the heads, and then on the flows if there is room for them."""
    conductance: Floats


class Response:
    def __init__(self, conditions: Conditions) -> None:
        self._network = network = conditions.study.network
        self.circuit, self.laws = _circuit(network), _laws(conditions)

    def to(self, links: Ints, option: Ints, head: Floats, flow: Floats, width: int) -> Effects:
        """`option` is that of every link. `head` and `flow` have a row for each moment."""
        shape = len(head), len(links)
        effects = Effects(
            np.zeros((*shape, self.laws.area.shape[1])),
            np.empty((*shape, width), np.float32),
            np.empty(shape),
        )
        if len(links):
            _respond(self.circuit, self.laws, links, option, head, flow, effects)
        return effects

    def between_tanks(self, tanks: Ints, option: Ints, head: Floats, flow: Floats) -> Floats:
        """By moment: the flow into each tank for a metre's rise in each."""
        network = self._network
        side = 1.0 * (network.end[:, None] == tanks) - (network.start[:, None] == tanks)
        links = np.flatnonzero(side.any(axis=1))
        effects = self.to(links, option, head, flow, len(network.nodes))
        driven = effects.conductance[:, :, None] * side[links]
        return inflows(effects, tanks).transpose(0, 2, 1) @ driven


def inflows(effects: Effects, tanks: Ints) -> Floats:
    """By moment, link and tank: the inflow for a unit that is pumped back round the link."""
    return HELD * effects.effect[:, :, tanks].astype(float)


def _laws(conditions: Conditions) -> Laws:
    network = conditions.study.network
    holds = {ValveKind.PRV: HOLDS_END, ValveKind.PSV: HOLDS_START, ValveKind.FCV: HOLDS_FLOW}
    kind = np.array([holds.get(k.valve.kind, THROTTLE) if k.valve else PIPE for k in network.links])
    kind[network.is_pump] = PUMP
    ground = network.elevation[np.where(kind == HOLDS_END, network.end, network.start)]
    return Laws(
        network.start.copy(),
        network.end.copy(),
        kind,
        network.state.setting + np.where(kind == HOLDS_FLOW, 0.0, ground),
        network.is_source.copy(),
        np.ascontiguousarray(conditions.resistance),
        np.ascontiguousarray(conditions.area),
    )


def _circuit(network: Network) -> Circuit:
    """SuperLU chooses the order and shows the fill, on a matrix of the network's shape."""
    size = len(network.nodes)
    ends = np.concatenate([network.start, network.end])
    others = np.concatenate([network.end, network.start])
    joined = coo_array((np.ones(len(ends)), (ends, others)), shape=(size, size))
    degree = coo_array((np.ones(len(ends)), (ends, ends)), shape=(size, size))
    matrix = (degree - joined + 1e-6 * eye_array(size)).tocsc()
    factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    lower, place = factors.L.tocoo(), factors.perm_c.astype(np.int64)
    below = (lower.row > lower.col) & (lower.data != 0)
    keys = np.sort(lower.col[below].astype(np.int64) * size + lower.row[below])
    start, end = place[network.start], place[network.end]
    entry = np.searchsorted(keys, np.minimum(start, end) * size + np.maximum(start, end))
    first = np.searchsorted(keys, np.arange(size + 1) * size)
    return Circuit(place, start, end, entry, first, keys % size)


@compiled
def _respond(
    circuit: Circuit,
    laws: Laws,
    links: Ints,
    option: Ints,
    heads: Floats,
    flows: Floats,
    effects: Effects,
) -> None:
    size = len(laws.is_source)
    conductance, fit, pivot = np.empty(len(option)), np.empty(len(option)), np.empty(size)
    share, rise = np.empty(len(circuit.later)), np.empty((size, BLOCK))
    for moment in range(len(heads)):
        head, flow = heads[moment], flows[moment]
        linearise(circuit, laws, option, head, flow, conductance, fit, share, pivot)
        factorise(circuit, share, pivot)
        for column in range(len(links)):
            link, lane = links[column], column % BLOCK
            if lane == 0:
                _solve(circuit, share, pivot, links[column : column + BLOCK], rise)
            out, pumped = effects.effect[moment, column], effects.pumped[moment, column]
            for node in range(size):
                out[node] = rise[circuit.place[node], lane]
            for other in range(len(out) - size):
                fall = rise[circuit.start[other], lane] - rise[circuit.end[other], lane]
                out[size + other] = conductance[other] * fall - (other == link)
            effects.conductance[moment, column] = conductance[link]
            across = max(rise[circuit.start[link], lane] - rise[circuit.end[link], lane], 1e-9)
            bypass = min(max(1 - conductance[link] * across, 0.0), 1.0)
            drop = head[laws.start[link]] - head[laws.end[link]]
            for each in range(len(pumped) if fit[link] else 0):
                resistance = fit[link] * laws.resistance[link, each]
                pumped[each] = pumped_back(resistance, across, bypass, drop, flow[link])
            present = pumped[option[link]]
            for each in range(len(pumped)):
                pumped[each] -= present


@inlined
def linearise(
    circuit: Circuit,
    laws: Laws,
    option: Ints,
    head: Floats,
    flow: Floats,
    conductance: Floats,
    fit: Floats,
    share: Floats,
    pivot: Floats,
) -> None:
    """`fit` scales a pipe's resistance to the loss that it shows, and is zero if it is shut."""
    for entry in range(len(share)):
        share[entry] = 0.0
    for node in range(len(head)):
        pivot[circuit.place[node]] = HELD if laws.is_source[node] else ADRIFT
    for link in range(len(option)):
        kind, start, end = laws.kind[link], laws.start[link], laws.end[link]
        drop, rate, fit[link] = abs(head[start] - head[end]), abs(flow[link]), 1.0
        slope = (PUMP_SLOPE if kind == PUMP else 2.0) * drop + 1e-4
        conductance[link] = rate / slope
        resistance = laws.resistance[link, option[link]]
        if kind == PIPE and resistance >= UNBUILT:
            conductance[link] = 0.0
        elif kind == PIPE:
            excess = drop / (resistance * rate**2 + 1e-4)
            fit[link] = 0.0 if excess > SHUT else min(max(excess, 0.3), 3.0) if drop > 0.01 else 1.0
            slope = 2 * fit[link] * resistance * max(rate, SLOWEST * laws.area[link, option[link]])
            conductance[link] = 1 / slope if fit[link] else 0.0
        elif kind == HOLDS_FLOW and rate > (1 - AT_SETTING) * laws.setting[link]:
            conductance[link] = 0.0
        elif kind in (HOLDS_START, HOLDS_END) and rate > 1e-6:
            held = end if kind == HOLDS_END else start
            if abs(head[held] - laws.setting[link]) < AT_SETTING:
                conductance[link], pivot[circuit.place[held]] = 0.0, HELD
        share[circuit.entry[link]] += conductance[link]


@inlined
def pumped_back(resistance: float, across: float, bypass: float, drop: float, flow: float) -> float:
    """Where the pipe's square law meets the straight line that the rest of the network offers."""
    drive = bypass * drop + across * flow
    new_flow = 2 * drive / (across + math.sqrt(across**2 + 4 * bypass * resistance * abs(drive)))
    if bypass > 0.5:
        return (flow - new_flow) / bypass
    return (resistance * new_flow * abs(new_flow) - drop) / across


@inlined
def _solve(circuit: Circuit, share: Floats, pivot: Floats, links: Ints, rise: Floats) -> None:
    """The rise of every head when a unit is pumped back round each of a block of links."""
    for place in range(len(pivot)):
        for lane in range(BLOCK):
            rise[place, lane] = 0.0
    for lane in range(len(links)):
        rise[circuit.start[links[lane]], lane], rise[circuit.end[links[lane]], lane] = 1.0, -1.0
    for place in range(len(pivot)):
        for entry in range(circuit.first[place], circuit.first[place + 1]):
            _add_share(rise[circuit.later[entry]], share[entry], rise[place])
    for place in range(len(pivot) - 1, -1, -1):
        row, scale = rise[place], 1 / pivot[place]
        for lane in range(len(row)):
            row[lane] *= scale
        for entry in range(circuit.first[place], circuit.first[place + 1]):
            _add_share(row, share[entry], rise[circuit.later[entry]])


@inlined
def factorise(circuit: Circuit, share: Floats, pivot: Floats) -> None:
    """Take out each node and join its neighbours instead. Only sums occur, so no digit is lost.

    `share` comes as the conductances between nodes and `pivot` as those to a fixed head.
    """
    later = circuit.later
    for place in range(len(pivot)):
        first, end, grounded = circuit.first[place], circuit.first[place + 1], pivot[place]
        for entry in range(first, end):
            pivot[place] += share[entry]
        for entry in range(first, end):
            share[entry] /= pivot[place]
            pivot[later[entry]] += share[entry] * grounded
            target = circuit.first[later[entry]]
            for other in range(entry + 1, end):
                while later[target] != later[other]:
                    target += 1
                share[target] += share[entry] * share[other]


@inlined
def _add_share(total: Floats, share: float, other: Floats) -> None:
    for column in range(len(total)):
        total[column] += share * other[column]
