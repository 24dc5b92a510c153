"""The cheapest sizes for a branched network with known flows, by dynamic programming on head."""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Bools, Floats, Ints

LEVELS = 1024
"""Heads are rounded to this many levels between the lowest need and the highest supply."""
ANY_WIDTH = -1


class Graph(NamedTuple):
    start: Ints
    end: Ints
    link_starts: Ints
    links_at: Ints
    """The links at each node in turn."""
    is_source: Bools
    demand: Floats
    least_head: Floats
    source_head: Floats
    floor: float
    level_height: float
    width: Ints
    """By link and option: the rank of a new pipe's bore under the taper rule, or `ANY_WIDTH`."""


class Forest(NamedTuple):
    """One route from a source to each node."""

    nodes: Ints
    """The junctions, each after the node that feeds it."""
    feed: Ints
    """The link that feeds each of them."""


@compiled
def heaviest_forest(graph: Graph, weight: Floats) -> Forest:
    """Grow outwards from the sources, always along the heaviest link (Prim's algorithm)."""
    reached = np.zeros(len(graph.is_source), dtype=np.bool_)
    nodes = np.empty(len(reached), dtype=np.int64)
    feed = np.empty(len(reached), dtype=np.int64)
    count = 0
    frontier = [(-np.inf, -1, node) for node in range(len(reached)) if graph.is_source[node]]
    while frontier:
        _, link, node = heapq.heappop(frontier)
        if reached[node]:
            continue
        reached[node] = True
        if link >= 0:
            nodes[count], feed[count] = node, link
            count += 1
        for onward in graph.links_at[graph.link_starts[node] : graph.link_starts[node + 1]]:
            other = graph.start[onward] + graph.end[onward] - node
            if not reached[other]:
                heapq.heappush(frontier, (-weight[onward], onward, other))
    return Forest(nodes[:count], feed[:count])


@compiled
def balance(graph: Graph, forest: Forest, flow: Floats) -> None:
    """Set the flows in the forest so that every junction balances, given the other links'."""
    need = graph.demand.copy()
    for link in forest.feed:
        flow[link] = 0.0
    for link in range(len(flow)):
        need[graph.start[link]] += flow[link]
        need[graph.end[link]] -= flow[link]
    for index in range(len(forest.nodes) - 1, -1, -1):
        node, link = forest.nodes[index], forest.feed[index]
        flow[link] = need[node] if graph.end[link] == node else -need[node]
        need[graph.start[link] + graph.end[link] - node] += need[node]


@compiled
def size_forest(
    graph: Graph,
    forest: Forest,
    loss: Floats,
    price: Floats,
    penalty: float,
    beyond: NDArray[np.float32],
    chosen: Ints,
) -> None:
    """Choose an option for each link of the forest. `loss` and `price` are by link and option.

    `beyond[node, width, level]` becomes the least cost of all that a node feeds if it has that
    head, counting `penalty` for each metre that a junction lacks. Under the taper rule, no pipe
    that it feeds may have a greater `Graph.width` than that.
    """
    widths = beyond.shape[1]
    for node in forest.nodes:
        lacking = np.float32(penalty * (graph.least_head[node] - graph.floor))
        per_level = np.float32(penalty * graph.level_height)
        for width in range(widths):
            row = beyond[node, width]
            for level in range(LEVELS):
                row[level] = max(lacking - per_level * np.float32(level), np.float32(0))
    best = np.empty(LEVELS, dtype=np.float32)
    for index in range(len(forest.nodes) - 1, -1, -1):
        node, link = forest.nodes[index], forest.feed[index]
        parent = graph.start[link] + graph.end[link] - node
        per_metre = (1 if graph.end[link] == node else -1) / graph.level_height
        for level in range(LEVELS):
            best[level] = np.inf
        for width in range(0 if graph.is_source[parent] else widths):
            for option in range(price.shape[1]):
                if graph.width[link, option] in (width, ANY_WIDTH):
                    drop = loss[link, option] * per_metre
                    _offer(beyond[node, width], drop, price[link, option], best)
            total = beyond[parent, width]
            for level in range(LEVELS):
                total[level] += best[level]

    head, allowed = graph.source_head.copy(), np.full(len(graph.is_source), widths - 1)
    for index in range(len(forest.nodes)):
        node, link = forest.nodes[index], forest.feed[index]
        parent = graph.start[link] + graph.end[link] - node
        sign, least = 1 if graph.end[link] == node else -1, np.inf
        for option in range(price.shape[1]):
            width = graph.width[link, option]
            width = allowed[parent] if width == ANY_WIDTH else width
            left = head[parent] - sign * loss[link, option]
            height = (left - graph.floor) / graph.level_height
            level = int(min(height + 0.5, LEVELS - 1)) if height > 0 else 0  # also for NaN
            cost = price[link, option] + beyond[node, width, level]
            cost += penalty * max(graph.floor - left, 0)
            if cost < least and width <= allowed[parent]:
                least, chosen[link], head[node], allowed[node] = cost, option, left, width


@inlined
def _offer(
    beyond: NDArray[np.float32], drop: float, price: float, best: NDArray[np.float32]
) -> None:
    """Lower `best`, for each head at a link's inlet, to the cost of an option and all it feeds."""
    if price == np.inf or not abs(drop) < LEVELS - 1:
        return
    shift, cost = round(drop), np.float32(price)
    inlet, outlet = best[max(shift, 0) :], beyond[max(-shift, 0) :]
    for level in range(LEVELS - abs(shift)):
        inlet[level] = min(inlet[level], outlet[level] + cost)
    for level in range(LEVELS + shift, LEVELS):
        best[level] = min(best[level], beyond[LEVELS - 1] + cost)
