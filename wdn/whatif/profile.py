"""The head along the way that water takes from a source to a node."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from wdn.evaluation.simulation import Simulation
from wdn.model.errors import InputError

TRICKLE = 1e-9
"""In m³/s. A link that is idle, or that flows the other way, counts as carrying this."""


def head_profile(simulation: Simulation, node: str, source: str | None = None) -> pd.DataFrame:
    """The nodes on the main route, from the source on. By default, from the one that feeds it.

    Columns: the `link` that leads to the node, `distance` from the source, `elevation`, `head`,
    `pressure` and `required_head` (NaN with no least pressure).
    """
    network = simulation.study.network
    sources = [network.nodes[index].id for index in np.flatnonzero(network.is_source)]
    if node not in network.node_index:
        raise InputError(f"The network has no node {node}.")
    if source is not None and source not in sources:
        raise InputError(f"The network has no reservoir or tank {source}.")
    route, links = _main_route(simulation, [source] if source else sources, node)
    nodes = simulation.nodes.iloc[route]
    return pd.DataFrame(
        {
            "link": [None, *(network.links[link].id for link in links)],
            "distance": np.cumsum([0.0, *network.length[links]]),
            "elevation": nodes["elevation"],
            "head": nodes["head"],
            "pressure": nodes["pressure"],
            "required_head": nodes["elevation"] + nodes["min_pressure"],
        }
    )


def _main_route(
    simulation: Simulation, sources: list[str], node: str
) -> tuple[list[int], list[int]]:
    """The shortest path when a link counts as long as its flow is small."""
    network, flow = simulation.study.network, simulation.solution.flow
    steps: dict[tuple[int, int], tuple[float, int]] = {}
    for link in np.flatnonzero(network.open_links(simulation.state)).tolist():
        ends = network.start[link], network.end[link]
        for pair, carried in ((ends, flow[link]), (ends[::-1], -flow[link])):
            step = (1 / max(carried, TRICKLE), link)
            steps[pair] = min(steps.get(pair, step), step)
    weights = [weight for weight, _ in steps.values()]
    pairs = np.array(list(steps), dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((weights, tuple(pairs)), shape=(len(network.nodes),) * 2).tocsr()
    origins = [network.node_index[source] for source in sources]
    distance, previous, _ = dijkstra(
        graph, indices=origins, return_predecessors=True, min_only=True
    )

    route = [network.node_index[node]]
    if np.isinf(distance[route[0]]) or simulation.solution.cut_off[route[0]]:
        origin = f"source {sources[0]}" if len(sources) == 1 else "any source"
        raise InputError(f"No water reaches node {node} from {origin}, so it has no profile.")
    while previous[route[-1]] >= 0:
        route.append(int(previous[route[-1]]))
    route.reverse()
    return route, [steps[pair][1] for pair in pairwise(route)]
