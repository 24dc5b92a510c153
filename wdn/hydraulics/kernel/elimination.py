"""Solves for the heads at which the flows of the linearised chains balance.

The matrix is kept as conductances between nodes and from each node to the sources. Eliminating
a node then only adds positive numbers (the star-mesh transform), so a closed pipe beside an idle
main loses no digits, as it would in a Cholesky factorisation.
"""

from wdn.hydraulics.kernel.inputs import Loads, Work
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import Lanes, load, store
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Floats


@inlined
def solve_heads(topology: Topology, work: Work) -> None:
    _eliminate(topology, work)
    _substitute(topology, work)


@inlined
def add(rows: Floats, row: int, value: Lanes) -> None:
    store(rows, row, load(rows, row) + value)


@inlined
def ground(work: Work, node: int, conductance: Lanes, head: Lanes) -> None:
    """Join a node to a fixed head."""
    add(work.grounding, node, conductance)
    add(work.inflow, node, conductance * head)


@inlined
def clear_equations(topology: Topology, loads: Loads, work: Work) -> None:
    for entry in range(len(work.matrix)):
        store(work.matrix, entry, 0.0)
    for node in topology.pivots:
        store(work.grounding, node, 0.0)
        store(work.inflow, node, 0.0 - load(loads.demand, node))


@inlined
def add_chain(
    topology: Topology, work: Work, chain: int, conductance: Lanes, level_flow: Lanes
) -> None:
    """`level_flow` is what the chain would carry with the same head at both ends."""
    start = topology.upstream[topology.chain_starts[chain]]
    end = topology.downstream[topology.chain_starts[chain + 1] - 1]
    if start == end:
        return
    add(work.inflow, start, 0.0 - level_flow)
    add(work.inflow, end, level_flow)
    if topology.chain_entry[chain] >= 0:
        add(work.matrix, topology.chain_entry[chain], conductance)
    else:
        source, node = (start, end) if topology.is_source[start] else (end, start)
        ground(work, node, conductance, load(work.head, source))


@inlined
def _eliminate(topology: Topology, work: Work) -> None:
    """Leaves each pivot's head as its `inflow` plus a weighted sum of later pivots' heads."""
    starts, joined = topology.column_starts, topology.entry_node
    update = 0
    for pivot in range(len(topology.pivots)):
        node, end = topology.pivots[pivot], starts[pivot + 1]
        grounding, inflow = load(work.grounding, node), load(work.inflow, node)
        total = grounding
        for entry in range(starts[pivot], end):
            total += load(work.matrix, entry)
        inverse = 1.0 / total
        store(work.inflow, node, inflow * inverse)
        for entry in range(starts[pivot], end):
            share = load(work.matrix, entry) * inverse
            store(work.matrix, entry, share)
            add(work.grounding, joined[entry], share * grounding)
            add(work.inflow, joined[entry], share * inflow)
            for other in range(entry + 1, end):
                add(work.matrix, topology.fill_entries[update], share * load(work.matrix, other))
                update += 1


@inlined
def _substitute(topology: Topology, work: Work) -> None:
    for pivot in range(len(topology.pivots) - 1, -1, -1):
        head = load(work.inflow, topology.pivots[pivot])
        for entry in range(topology.column_starts[pivot], topology.column_starts[pivot + 1]):
            head += load(work.matrix, entry) * load(work.head, topology.entry_node[entry])
        store(work.head, topology.pivots[pivot], head)
