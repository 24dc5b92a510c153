"""Which nodes are cut off: the one definition, for many states of a network at once.

A junction is supplied if water can travel to it from a source, passing each link only in a
direction that it allows. Its own demand, however small, plays no part in that. A junction at
which water enters also supplies others, as far as its inflow covers their demand, but is itself
cut off, with all that it reaches, if its water has nowhere to go.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from wdn.model.arrays import Bools, Floats
from wdn.model.network import Network

BALANCED = 1e-12
"""A net demand that is only round-off, in m³/s."""


def unsupplied(network: Network, passable: tuple[Bools, Bools] | Bools, demand: Floats) -> Bools:
    """The nodes that are cut off, one row a state.

    `passable` is as `Network.passable` gives it. A single array names the open links, and knows
    nothing of full or empty tanks and of valves.
    """
    if not isinstance(passable, tuple):
        passable = passable & (network.direction >= 0), passable & (network.direction <= 0)
    forward, backward = passable
    sources = np.broadcast_to(network.is_source, demand.shape)
    supplied = _reached(network, sources, forward, backward)
    inflows = (demand < 0) & ~sources
    if inflows.any():
        drains = _reached(network, sources, backward, forward)
        for row in np.flatnonzero((inflows & ~(supplied & drains)).any(axis=1)):
            own = np.where(network.is_source, 0.0, demand[row])
            supplied[row] = _supplied_with_inflows(network, forward[row], backward[row], own)
    return ~supplied


def _supplied_with_inflows(
    network: Network, forward: Bools, backward: Bools, demand: Floats
) -> Bools:
    """Drops the nodes that cannot balance, until the rest can."""
    sources, supplied = network.is_source, np.ones(len(demand), dtype=bool)
    while True:
        usable = supplied[network.start] & supplied[network.end]
        ahead, back = (forward & usable)[None], (backward & usable)[None]
        wet = _reached(network, (sources | (supplied & (demand < 0)))[None], ahead, back)[0]
        either = (ahead | back) & wet[network.start] & wet[network.end]
        kept = _reached(network, sources[None], either, either)[0]
        graph = _graph(network, np.zeros((1, len(demand)), dtype=bool), ahead, back)[:-1, :-1]
        kept &= ~_unbalanced(graph, -demand, sources | network.discharges, whole=True)
        kept &= ~_unbalanced(graph.T.tocsr(), demand, sources, whole=False)
        if (kept == supplied).all():
            return kept
        supplied = kept


def _unbalanced(graph: csr_array, excess: Floats, relief: Bools, whole: bool) -> Bools:
    """Nodes with an excess that all they lead to cannot take up; if `whole`, with all of that."""
    _, group = connected_components(graph, connection="strong")
    found, relieved = np.zeros(len(excess), dtype=bool), set(group[relief].tolist())
    for number in set(group[excess > 0].tolist()) - relieved:
        members = group == number
        beyond = breadth_first_order(graph, members.argmax(), return_predecessors=False)
        if not relief[beyond].any() and excess[beyond].sum() > BALANCED:
            found[beyond if whole else members & (excess > 0)] = True
    return found


def _reached(network: Network, origins: Bools, forward: Bools, backward: Bools) -> Bools:
    root, graph = origins.size, _graph(network, origins, forward, backward)
    reached = np.zeros(root + 1, dtype=bool)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached[:root].reshape(origins.shape)


def _graph(network: Network, origins: Bools, forward: Bools, backward: Bools) -> csr_array:
    """All states in one, with a last extra node that leads to every origin."""
    root = origins.size
    offset = len(network.nodes) * np.arange(len(origins))[:, None]
    start, end, first = network.start + offset, network.end + offset, np.flatnonzero(origins)
    tails = np.concatenate([start[forward], end[backward], np.full(len(first), root)])
    heads = np.concatenate([end[forward], start[backward], first])
    return coo_array((np.ones(len(tails)), (tails, heads)), shape=(root + 1, root + 1)).tocsr()
