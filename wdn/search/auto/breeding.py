"""Grows a front by varying its members and by passing their differences along it."""

import numpy as np

from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Designs, Floats, Ints
from wdn.search.archive import Archive, count_no_dearer
from wdn.search.auto.island import Strategy
from wdn.search.auto.moves import MOST_CHANGES, Layout, apply_move, copy_row, draw_move
from wdn.search.random_streams import Stream, below, new_stream, uniform


def breed(layout: Layout, rng: np.random.Generator, archive: Archive, batch: int) -> Strategy[None]:
    stream, move = new_stream(rng), np.empty((MOST_CHANGES, 2), np.int64)
    children = np.empty((batch, len(layout.counts)), np.int16)
    while True:
        draw_children(layout, stream, archive.designs, archive.entry.front_cost, move, children)
        yield children


@compiled
def draw_children(
    layout: Layout, stream: Stream, front: Designs, cost: Floats, move: Ints, children: Designs
) -> None:
    for child in children:
        parent, kind = _parent(stream, cost), uniform(stream)
        copy_row(front[parent], child)
        if kind < 0.35:
            donor = _near(stream, parent, len(front), len(front))
            own, plus = front[parent], front[donor]
            minus = front[_near(stream, donor, len(front), 16)]
            for decision in range(len(child)):
                option = own[decision] + plus[decision] - minus[decision]
                child[decision] = min(max(option, 0), layout.counts[decision] - 1)
        elif kind < 0.5:
            mate, share = front[_near(stream, parent, len(front), 128)], uniform(stream)
            for decision in range(len(child)):
                if mate[decision] != child[decision] and uniform(stream) < share:
                    child[decision] = mate[decision]
        for _ in range(8):
            if _differs(child, front[parent]) and uniform(stream) < 0.75:
                break
            apply_move(move, draw_move(layout, child, stream, move), child)


@inlined
def _parent(stream: Stream, cost: Floats) -> int:
    """The ends and the edges of gaps have few neighbours to help them, so they get more turns."""
    kind, count = uniform(stream), len(cost)
    if kind < 0.05:
        return _near(stream, (count - 1) * below(stream, 2), count, 4)
    if kind < 0.6:
        return below(stream, count)
    price = cost[0] * (cost[-1] / max(cost[0], 1e-9)) ** uniform(stream)
    return min(max(count_no_dearer(cost, price) - below(stream, 2), 0), count - 1)


@inlined
def _near(stream: Stream, index: int, count: int, reach: int) -> int:
    """Another place on the front. Every order of magnitude of distance is as likely."""
    distance = int((reach + 1.0) ** uniform(stream))
    other = index + distance if uniform(stream) < 0.5 else index - distance
    return min(max(other if 0 <= other < count else 2 * index - other, 0), count - 1)


@inlined
def _differs(first: Designs, second: Designs) -> bool:
    differences = 0
    for decision in range(len(first)):
        differences |= first[decision] ^ second[decision]
    return differences != 0
