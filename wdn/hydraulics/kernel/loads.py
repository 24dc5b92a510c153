"""Turns what each node asks for into the known flows of the reduced network."""

from wdn.hydraulics.kernel.elimination import add
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import Loads
from wdn.hydraulics.kernel.jit import entry_point, inlined
from wdn.hydraulics.kernel.lanes import load, maximum, minimum, spread, store, to_mask, where
from wdn.hydraulics.kernel.topology import Topology


@inlined
def take_loads(case: Loads, fittings: Fittings) -> None:
    """Give every lane the demands and water levels of a load case."""
    for node in range(len(case.requested)):
        store(fittings.loads.requested, node, case.requested[node])
        store(fittings.loads.source_head, node, case.source_head[node])


@inlined
def share_out(topology: Topology, fittings: Fittings) -> None:
    """A node that is cut off gets nothing, and an outlet draws its own demand."""
    loads, cut_off = fittings.loads, fittings.reach.cut_off
    for node in range(len(cut_off)):
        demand = where(to_mask(cut_off[node]), 0.0, load(loads.requested, node))
        store(loads.demand, node, demand)
        store(fittings.delivered, node, demand)
    for number, outlet in enumerate(fittings.outlets):
        capacity = where(to_mask(cut_off[outlet.node]), 0.0, outlet.capacity)
        if outlet.is_demand:
            demand = load(loads.demand, outlet.node)
            store(loads.demand, outlet.node, minimum(demand, 0.0))
            capacity = maximum(demand, 0.0)
        store(fittings.outlet.capacity, number, capacity)
    gather_demands(topology, loads)


@entry_point
def gather_demands(topology: Topology, loads: Loads) -> None:
    """Carry each node's demand up its branch and along its chain, to where chains meet."""
    starts = topology.chain_starts
    for position in range(len(topology.link) - 1, starts[-1] - 1, -1):
        flow = load(loads.demand, topology.downstream[position])
        store(loads.flow_offset, position, flow)
        add(loads.demand, topology.upstream[position], flow)
    for chain in range(len(starts) - 1):
        drawn, last = spread(0.0), starts[chain + 1] - 1
        for position in range(starts[chain], last):
            drawn += load(loads.demand, topology.downstream[position])
            store(loads.flow_offset, position + 1, 0.0 - drawn)
        add(loads.demand, topology.downstream[last], drawn)
