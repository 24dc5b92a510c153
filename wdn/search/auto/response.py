"""How heads and flows would answer a change of size, from one solved design.

Near a solution the network acts as a circuit of conductances. Resizing a pipe is then the same as
pumping some flow from its end back to its start, and one sparse solve says what that does to
every head. The pipe's own law is kept whole, so a change of several sizes is still foreseen well.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import splu

from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Design, Floats, Ints
from wdn.model.network import Network
from wdn.model.parts import ValveKind
from wdn.search.auto.conditions import Conditions

HELD, ADRIFT = 1e6, 1e-9
"""The conductance to a fixed head: of a node whose head is held, and of any other."""
SLOWEST = 0.05
"""In m/s. A still pipe would conduct without limit, but only for the first drop."""
SHUT = 50.0
"""A pipe that loses this many times what its flow explains is shut."""
PUMP_SLOPE = 0.7
"""The share of its lift that a pump would lose, on its present slope, by doubling its flow."""
AT_SETTING = 0.01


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


class Response:
    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._network = network = conditions.study.network
        self._circuit = _circuit(network)
        kinds = [link.valve and link.valve.kind for link in network.links]
        reduces = np.array([kind == ValveKind.PRV for kind in kinds])
        self._regulators = np.flatnonzero(reduces | [kind == ValveKind.PSV for kind in kinds])
        self._regulated = np.where(reduces, network.end, network.start)[self._regulators]
        self._limiters = np.flatnonzero([kind == ValveKind.FCV for kind in kinds])

    def to(
        self, links: Ints, design: Design, head: Floats, flow: Floats, effect: np.ndarray
    ) -> Floats:
        """The flow to pump back round each of `links` for each of its options, in one condition.

        `effect[link]` is filled with what a unit of it does to the heads, and then to the flows
        if there is room for them.
        """
        network, taken = self._network, self._conditions.options_of_links(design)
        drop = head[network.start] - head[network.end]
        resistance = self._conditions.resistance[taken]
        excess = np.abs(drop) / (resistance * flow**2 + 1e-4)
        shut = network.is_pipe & (excess > SHUT)
        fit = np.where(np.abs(drop) > 0.01, excess.clip(0.3, 3.0), 1.0)
        rate = np.maximum(np.abs(flow), SLOWEST * self._conditions.area[taken])
        conductance = np.where(
            network.is_pipe,
            ~shut / (2 * fit * resistance * rate),
            np.abs(flow) / (np.where(network.is_pump, PUMP_SLOPE, 2.0) * np.abs(drop) + 1e-4),
        )
        ground = np.where(network.is_source, HELD, ADRIFT)
        self._hold_settings(head, flow, conductance, ground)

        across = np.empty(len(links))
        _solve_for_links(self._circuit, conductance, ground, links, effect, across)
        bypass = (1 - conductance[links] * across).clip(0, 1)
        options = fit[links, None] * self._conditions.resistance[links]
        pumped = _pumped_back(
            options, *(each[:, None] for each in (across, bypass, drop[links], flow[links]))
        )
        pumped -= pumped[np.arange(len(links)), taken[1][links], None]
        return pumped * ~shut[links, None]

    def _hold_settings(
        self, head: Floats, flow: Floats, conductance: Floats, ground: Floats
    ) -> None:
        """A valve at work holds a head or a flow, whatever happens on its other side."""
        setting = self._network.state.setting
        if len(valves := self._regulators):
            pressure = (head - self._network.elevation)[self._regulated]
            working = (np.abs(pressure - setting[valves]) < AT_SETTING) & (flow[valves] > 1e-6)
            conductance[valves[working]] = 0.0
            ground[self._regulated[working]] = HELD
        if len(valves := self._limiters):
            conductance[valves[flow[valves] > (1 - AT_SETTING) * setting[valves]]] = 0.0


def _pumped_back(
    resistance: Floats, across: Floats, bypass: Floats, drop: Floats, flow: Floats
) -> Floats:
    """Where the pipe's square law meets the straight line that the rest of the network offers."""
    drive = bypass * drop + across * flow
    new_flow = 2 * drive / (across + np.sqrt(across**2 + 4 * bypass * resistance * np.abs(drive)))
    by_head = (resistance * new_flow * np.abs(new_flow) - drop) / across
    return np.where(bypass > 0.5, (flow - new_flow) / bypass.clip(0.5), by_head)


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
def _solve_for_links(
    circuit: Circuit,
    conductance: Floats,
    ground: Floats,
    links: Ints,
    effect: np.ndarray,
    across: Floats,
) -> None:
    size, count = len(ground), len(links)
    share, pivot = np.zeros(len(circuit.later)), np.zeros(size)
    for link in range(len(conductance)):
        share[circuit.entry[link]] += conductance[link]
    for node in range(size):
        pivot[circuit.place[node]] = ground[node]
    _factorise(circuit, share, pivot)

    rise = np.zeros((size, count))
    for column in range(count):
        rise[circuit.start[links[column]], column] = 1.0
        rise[circuit.end[links[column]], column] = -1.0
    for place in range(size):
        for entry in range(circuit.first[place], circuit.first[place + 1]):
            _add_share(rise[circuit.later[entry]], share[entry], rise[place])
    for place in range(size - 1, -1, -1):
        row, scale = rise[place], 1 / pivot[place]
        for column in range(count):
            row[column] *= scale
        for entry in range(circuit.first[place], circuit.first[place + 1]):
            _add_share(rise[place], share[entry], rise[circuit.later[entry]])

    for column in range(count):
        own, out = links[column], effect[column]
        across[column] = max(
            rise[circuit.start[own], column] - rise[circuit.end[own], column], 1e-9
        )
        for node in range(size):
            out[node] = rise[circuit.place[node], column]
        for link in range(len(out) - size):
            drop = rise[circuit.start[link], column] - rise[circuit.end[link], column]
            out[size + link] = conductance[link] * drop - (link == own)


@inlined
def _factorise(circuit: Circuit, share: Floats, pivot: Floats) -> None:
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
