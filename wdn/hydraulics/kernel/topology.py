"""Reduces a network to the least that Newton's method must iterate on.

Branches carry known flows, so they are cut away. Links in series share one unknown flow, so they
become chains. The nodes where chains meet are put in an order of elimination that keeps the
matrix sparse. None of this depends on the design, so it is done once for a network.
"""

import heapq
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from wdn.model.arrays import Bools, Ints
from wdn.model.network import Network

Step = tuple[int, int, int]
"""A link, the node it is entered from, and the node it leads to."""


class Topology(NamedTuple):
    """Links stand at positions: chain after chain, then the branches from trunk to tip."""

    link: Ints
    upstream: Ints
    downstream: Ints
    chain_starts: Ints
    """The first position of each chain, and one past the last chain."""
    free_chains: int
    """How many chains come before those that are one regulating valve each."""
    chain_entry: Ints
    """The matrix entry that joins each chain's ends, or -1 if an end is a source."""
    is_source: Bools
    sources: Ints
    pivots: Ints
    """The nodes whose heads are solved for, in order of elimination."""
    column_starts: Ints
    """Where each pivot's matrix entries begin."""
    entry_node: Ints
    """For each matrix entry, the later pivot that it joins."""
    fill_entries: Ints
    """The entry that each pair of entries in a column adds to, in the order of elimination."""


def reduce_network(
    network: Network, outlets: Sequence[int] | Ints = (), regulators: Sequence[int] = ()
) -> Topology:
    """Heads are also solved for at `outlets`, whose outflow depends on them, and at both ends of
    `regulators`, which follow no law of head loss."""
    neighbours: list[dict[int, int]] = [{} for _ in network.nodes]
    ends = zip(network.start.tolist(), network.end.tolist(), strict=True)
    for link, (start, end) in enumerate(ends):
        neighbours[start][link], neighbours[end][link] = end, start

    valves = [(link, int(network.start[link]), int(network.end[link])) for link in regulators]
    kept = network.is_source.copy()
    kept[list(outlets)] = True
    for link, start, end in valves:
        del neighbours[start][link], neighbours[end][link]
        kept[[start, end]] = True

    branches = _cut_branches(neighbours, kept)
    chains = _trace_chains(neighbours, kept) + [[valve] for valve in valves]
    chain_ends = [(chain[0][1], chain[-1][2]) for chain in chains]
    columns = _eliminate(chain_ends, network.is_source)

    rank = {node: order for order, node in enumerate(columns)}
    pairs = [
        (rank[node], later)
        for node, joined in columns.items()
        for later in sorted(rank[other] for other in joined)
    ]
    entry = {pair: index for index, pair in enumerate(pairs)}
    chain_ranks = [sorted(rank.get(node, -1) for node in ends) for ends in chain_ends]
    steps = [step for chain in chains for step in chain] + branches[::-1]
    link_at, upstream, downstream = (_indices(list(column)) for column in zip(*steps, strict=True))
    pivots, joined = _indices(list(columns)), _indices([later for _, later in pairs])
    column_starts = _indices([0, *accumulate(map(len, columns.values()))])
    return Topology(
        link=link_at,
        upstream=upstream,
        downstream=downstream,
        chain_starts=_indices([0, *accumulate(map(len, chains))]),
        free_chains=len(chains) - len(valves),
        chain_entry=_indices([entry.get((first, second), -1) for first, second in chain_ranks]),
        is_source=network.is_source.copy(),
        sources=np.flatnonzero(network.is_source),
        pivots=pivots,
        column_starts=column_starts,
        entry_node=pivots[joined],
        fill_entries=_fill_entries(column_starts, joined),
    )


def positions_at_nodes(topology: Topology, positions: Ints) -> tuple[Ints, Ints]:
    """Those of `positions` that touch each node in turn, and where each node's part begins."""
    ends = np.concatenate([topology.upstream[positions], topology.downstream[positions]])
    order = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[order], np.arange(len(topology.is_source) + 1))
    return np.tile(positions, 2)[order], starts


def _indices(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def _fill_entries(column_starts: Ints, joined: Ints) -> Ints:
    entries, pivots = np.arange(len(joined)), len(column_starts) - 1
    column = np.repeat(np.arange(pivots), np.diff(column_starts))
    later = column_starts[column + 1] - entries - 1
    first = np.repeat(entries, later)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
    wanted = joined[first] * pivots + joined[second]
    return np.searchsorted(column * pivots + joined, wanted).astype(np.uint32)


def _cut_branches(neighbours: list[dict[int, int]], kept: Bools) -> list[Step]:
    """Remove dead ends until none is left, and return their links from tip to trunk."""
    steps = []
    waiting = list(range(len(neighbours)))
    while waiting:
        tip = waiting.pop()
        if len(neighbours[tip]) == 1 and not kept[tip]:
            link, parent = neighbours[tip].popitem()
            del neighbours[parent][link]
            steps.append((link, parent, tip))
            waiting.append(parent)
    return steps


def _trace_chains(neighbours: list[dict[int, int]], kept: Bools) -> list[list[Step]]:
    ends_chain = [kept[node] or len(links) > 2 for node, links in enumerate(neighbours)]
    chains = []
    for origin, links in enumerate(neighbours):
        while ends_chain[origin] and links:
            chain: list[Step] = []
            node = origin
            while not (chain and ends_chain[node]):
                link, following = neighbours[node].popitem()
                del neighbours[following][link]
                chain.append((link, node, following))
                node = following
            chains.append(chain)
    return chains


def _eliminate(chain_ends: list[tuple[int, int]], is_source: Bools) -> dict[int, set[int]]:
    """Minimum-degree ordering: each node in turn, with the later nodes that it is joined to."""
    graph: dict[int, set[int]] = {
        node: set() for ends in chain_ends for node in ends if not is_source[node]
    }
    for first, second in chain_ends:
        if first != second and first in graph and second in graph:
            graph[first].add(second)
            graph[second].add(first)

    queue = sorted((len(joined), node) for node, joined in graph.items())
    columns = {}
    while queue:
        degree, node = heapq.heappop(queue)
        if node in graph and degree == len(graph[node]):
            columns[node] = joined = graph.pop(node)
            for other in joined:
                graph[other] |= joined
                graph[other] -= {node, other}
                heapq.heappush(queue, (len(graph[other]), other))
    return columns
