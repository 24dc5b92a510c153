"""Small changes to a design that follow the layout of the network."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from wdn.hydraulics.kernel.jit import inlined
from wdn.model.arrays import Design, Floats, Ints
from wdn.model.network import Network
from wdn.model.study import Study
from wdn.search.random_streams import Stream, below, uniform

LONGEST_WALK = 12
MOST_CHANGES = 2 * LONGEST_WALK


class Layout(NamedTuple):
    """The decisions, their prices and which of them meet at a node."""

    counts: Ints
    cost: Floats
    neighbour_starts: Ints
    neighbours: Ints


def lay_out(study: Study) -> Layout:
    network, tables = study.network, study.tables
    links = np.flatnonzero(tables.decision_of >= 0)
    nodes = np.concatenate([network.start[links], network.end[links]])
    touches = coo_array((np.ones(len(nodes)), (np.tile(tables.decision_of[links], 2), nodes)))
    meets = (touches @ touches.T).tocsr()
    meets.setdiag(0)
    meets.eliminate_zeros()
    meets.sort_indices()
    starts, neighbours = meets.indptr.astype(np.int64), meets.indices.astype(np.int64)
    return Layout(tables.counts.copy(), tables.cost.copy(), starts, neighbours)


def mean_cost(cost: float, layout: Layout) -> float:
    """Of a decision. Never zero, though leaving everything as it is costs nothing."""
    return float(max(cost, 1e-3 * layout.cost.max(), 1e-9) / len(layout.counts))


def links_at_nodes(network: Network) -> tuple[Ints, Ints]:
    """Where each node's links begin, and the links at each node in turn."""
    ends = np.concatenate([network.start, network.end])
    order = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[order], np.arange(len(network.nodes) + 1))
    return first, order % len(network.links)


@inlined
def draw_move(layout: Layout, design: Design, stream: Stream, move: Ints) -> int:
    """Fill rows of `move` with (decision, new option), and return how many. It may be none."""
    first = below(stream, len(design))
    step = 1 if uniform(stream) < 0.5 else -1
    kind = uniform(stream)
    if kind < 0.25:
        return _add(layout, design, move, 0, first, design[first] + step)
    if kind < 0.31:
        return _jump(layout, design, stream, move, first)
    if kind < 0.40:
        other = draw_neighbour(layout, stream, first, -1)
        count = _add(layout, design, move, 0, first, design[other])
        return _add(layout, design, move, count, other, design[first]) if step > 0 else count
    if kind < 0.50:
        return _walk(layout, design, stream, move, 0, first, step, _length(stream) + 1)[0]

    # Spend in one place what is saved in another, near it or anywhere.
    lengths = (1, 1) if kind < 0.8 else (_length(stream), _length(stream))
    count, other = _walk(layout, design, stream, move, 0, first, -1, lengths[0])
    if count == 0:
        return 0
    if uniform(stream) < 0.3:
        other = below(stream, len(design))
    else:
        previous = first
        for _ in range(2 * _length(stream) - 1):
            previous, other = other, draw_neighbour(layout, stream, other, previous)
    return _walk(layout, design, stream, move, count, other, 1, lengths[1])[0]


@inlined
def apply_move(move: Ints, count: int, design: Design) -> None:
    for change in range(count):
        design[move[change, 0]] = move[change, 1]


@inlined
def copy_row(source: np.ndarray, target: np.ndarray) -> None:
    """A plain loop, which numba compiles far sooner than a slice assignment."""
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _length(stream: Stream) -> int:
    length = 1
    while length < LONGEST_WALK - 1 and uniform(stream) < 0.6:
        length += 1
    return length


@inlined
def _add(layout: Layout, design: Design, move: Ints, count: int, decision: int, option: int) -> int:
    if not 0 <= option < layout.counts[decision] or option == design[decision]:
        return count
    for change in range(count):
        if move[change, 0] == decision:
            return count
    move[count, 0], move[count, 1] = decision, option
    return count + 1


@inlined
def draw_neighbour(layout: Layout, stream: Stream, decision: int, previous: int) -> int:
    """A decision that meets this one, other than the previous if possible; else any."""
    first = layout.neighbour_starts[decision]
    count = layout.neighbour_starts[decision + 1] - first
    if count == 0:
        return below(stream, len(layout.counts))
    pick = below(stream, count)
    if layout.neighbours[first + pick] == previous and count > 1:
        pick = (pick + 1 + below(stream, count - 1)) % count
    return layout.neighbours[first + pick]


@inlined
def _walk(
    layout: Layout,
    design: Design,
    stream: Stream,
    move: Ints,
    count: int,
    decision: int,
    step: int,
    length: int,
) -> tuple[int, int]:
    """Change a run of pipes by one size. Returns the changes so far and where the run ended."""
    previous = -1
    for taken in range(length):
        if taken:
            previous, decision = decision, draw_neighbour(layout, stream, decision, previous)
        count = _add(layout, design, move, count, decision, design[decision] + step)
    return count, decision


@inlined
def _jump(layout: Layout, design: Design, stream: Stream, move: Ints, decision: int) -> int:
    """Give a run of pipes any one option, often the least or the greatest: a main comes or goes."""
    options = layout.counts[decision]
    option = below(stream, 2 * options) - options // 2
    count, previous = 0, -1
    for _ in range(_length(stream)):
        nearest = min(max(option, 0), layout.counts[decision] - 1)
        count = _add(layout, design, move, count, decision, nearest)
        previous, decision = decision, draw_neighbour(layout, stream, decision, previous)
    return count
