"""Valves that hold a pressure or a flow, with EPANET's rules for when they open and shut.

An active PRV or PSV ties its node to the set head through a large conductance. What that tie
carries is then moved to the valve, so at the solution it carries nothing and the head is exact.
"""

from wdn.hydraulics.kernel.elimination import ground
from wdn.hydraulics.kernel.fittings import ACTIVE, FCV, OPEN, PRV, SHUT, Fittings
from wdn.hydraulics.kernel.inputs import Tolerance, Work
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import Lanes, Mask, absolute, load, maximum, spread, store, where
from wdn.hydraulics.kernel.records import Record
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.units import FOOT

TIE_CONDUCTANCE = 1e4
HEAD_BAND = 0.0005 * FOOT
FLOW_BAND = 0.0001 * FOOT**3
"""EPANET's dead bands, within which a valve keeps its status."""


@inlined
def _valve_of(topology: Topology, fittings: Fittings, chain: int) -> int:
    return fittings.device_at[topology.chain_starts[chain]]


@inlined
def _is_active(fittings: Fittings, number: int) -> Mask:
    rows = fittings.device
    return (load(rows.status, number) == ACTIVE) & (load(rows.closed, number) <= 0.0)


@inlined
def tie_heads(topology: Topology, fittings: Fittings, work: Work) -> None:
    for chain in range(topology.free_chains, len(topology.chain_entry)):
        number = _valve_of(topology, fittings, chain)
        valve, active = fittings.devices[number], _is_active(fittings, number)
        if valve.kind != FCV:
            head = where(active, valve.datum + load(fittings.device.setting, number), 0.0)
            node = valve.end if valve.kind == PRV else valve.start
            ground(work, node, where(active, TIE_CONDUCTANCE, 0.0), head)


@inlined
def step_regulators(
    topology: Topology, fittings: Fittings, work: Work, tolerance: Tolerance
) -> Lanes:
    """Find each valve's change of flow. Returns the worst error, as a multiple of its tolerance."""
    worst = spread(0.0)
    for chain in range(topology.free_chains, len(topology.chain_entry)):
        number = _valve_of(topology, fittings, chain)
        valve, active = fittings.devices[number], _is_active(fittings, number)
        start, end = load(work.head, valve.start), load(work.head, valve.end)
        step = (start - end - load(work.chain_loss, chain)) * load(work.chain_conductance, chain)
        if valve.kind != FCV:
            held = valve.datum + load(fittings.device.setting, number)
            miss = held - end if valve.kind == PRV else start - held
            step = where(active, TIE_CONDUCTANCE * miss, step)
        store(work.chain_step, chain, step)
        # The far side of the valve sees its flow one step late, so that flow must have settled.
        worst = maximum(absolute(step) * (30.0 / tolerance.flow), worst)
    return worst


@inlined
def review_statuses(topology: Topology, fittings: Fittings, work: Work, lanes: Mask) -> Mask:
    """Let the valves in these lanes change their status. Returns where any did."""
    rows, changed = fittings.device, lanes & ~lanes
    for chain in range(topology.free_chains, len(topology.chain_entry)):
        number = _valve_of(topology, fittings, chain)
        valve, status = fittings.devices[number], load(rows.status, number)
        setting = load(rows.setting, number)
        flow = load(work.chain_flow, chain) + load(work.chain_step, chain)
        open_loss = load(rows.resistance, number) * flow * flow
        wanted = _next_status(valve, status, setting, flow, open_loss, work)
        regulating = lanes & (setting == setting) & (load(rows.closed, number) <= 0.0)
        changes = regulating & ~(wanted == status)
        store(rows.status, number, where(changes, wanted, status))
        changed |= changes
    return changed


@inlined
def _next_status(
    valve: Record, status: Lanes, setting: Lanes, flow: Lanes, open_loss: Lanes, work: Work
) -> Lanes:
    start, end = load(work.head, valve.start), load(work.head, valve.end)
    reverses, pushes = flow < -FLOW_BAND, start > end + HEAD_BAND
    if valve.kind == FCV:
        falls_short = (start - end < -HEAD_BAND) | reverses
        from_active = where(start - end < open_loss, OPEN, ACTIVE)
        from_open = where(flow >= setting, ACTIVE, OPEN)
        return where(falls_short, OPEN, where(status == ACTIVE, from_active, from_open))
    low, high = valve.datum + setting - HEAD_BAND, valve.datum + setting + HEAD_BAND
    if valve.kind == PRV:
        from_active = where(start - open_loss < low, OPEN, ACTIVE)
        from_open = where(end >= high, ACTIVE, OPEN)
        opens = where((start < low) & pushes, OPEN, SHUT)
        from_shut = where((start >= high) & (end < low), ACTIVE, opens)
    else:
        from_active = where(end + open_loss > high, OPEN, ACTIVE)
        from_open = where(start < low, ACTIVE, OPEN)
        holds = where((start >= high) & pushes, ACTIVE, SHUT)
        from_shut = where((end > high) & pushes, OPEN, holds)
    flowing = where(reverses, SHUT, where(status == ACTIVE, from_active, from_open))
    return where(status == SHUT, from_shut, flowing)
