"""Solves a block of designs at one moment: takes their pipes, sets their devices, and balances."""

import numpy as np

from wdn.hydraulics.kernel.connection import find_cut_off
from wdn.hydraulics.kernel.devices import command, differs, refresh_devices, reset_devices
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import (
    DARCY_WEISBACH,
    DIAMETER,
    RELATIVE_ROUGHNESS,
    RESISTANCE,
    Links,
    Loads,
    Tolerance,
    Work,
)
from wdn.hydraulics.kernel.jit import inlined, subroutine
from wdn.hydraulics.kernel.lanes import EVERY_LANE, LANES, load, store, to_mask, where
from wdn.hydraulics.kernel.loads import share_out, take_loads
from wdn.hydraulics.kernel.newton import balance
from wdn.hydraulics.kernel.outlets import reset_outlets, total_outflows
from wdn.hydraulics.kernel.regulators import HEAD_BAND
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Designs

MOST_SWITCHINGS = 10


@inlined
def solve_block(
    topology: Topology,
    links: Links,
    loads: Loads,
    work: Work,
    fittings: Fittings | None,
    tolerance: Tolerance,
    block: Designs,
) -> int:
    """Solve up to `LANES` designs. Returns the lanes that converged, a bit each."""
    take_designs(links, work, block)
    if fittings is None:
        return balance(
            topology, links, loads, work, fittings, tolerance, len(block) > 0, lanes_of(block)
        )
    begin_case(loads, work, fittings)
    is_new = len(block) > 0
    return settle(topology, links, work, fittings, tolerance, is_new, is_new, lanes_of(block))


@inlined
def lanes_of(block: Designs) -> int:
    return EVERY_LANE >> (LANES - len(block))


@subroutine
def take_designs(links: Links, work: Work, block: Designs) -> None:
    """Spare lanes repeat the last design."""
    for position in range(len(links.decision)):
        decision, options = links.decision[position], links.options[position]
        if decision < 0:
            store(work.resistance, position, options[0, RESISTANCE])
            store(work.diameter, position, options[0, DIAMETER])
            store(work.relative_roughness, position, options[0, RELATIVE_ROUGHNESS])
            continue
        for lane in range(LANES):
            # Unsigned, so that numba does not test for an index from the end.
            option = np.uint16(block[np.uint64(min(lane, len(block) - 1)), np.uint64(decision)])
            work.resistance[position, lane] = options[option, RESISTANCE]
            work.diameter[position, lane] = options[option, DIAMETER]
            if links.law == DARCY_WEISBACH:
                work.relative_roughness[position, lane] = options[option, RELATIVE_ROUGHNESS]


@subroutine
def begin_case(case: Loads, work: Work, fittings: Fittings) -> None:
    """Give the designs just taken the demands, levels and settings of a load case."""
    take_loads(case, fittings)
    reset_devices(fittings, work)
    reset_outlets(fittings)


@subroutine
def settle(
    topology: Topology,
    links: Links,
    work: Work,
    fittings: Fittings,
    tolerance: Tolerance,
    new_pipes: bool,
    cold: bool,
    wanted: int,
) -> int:
    """Solve the `wanted` lanes as they now stand. Returns those that converged.

    Between calls, each lane may be given its own `fittings.loads.requested` and `source_head`,
    commands, and (saying `new_pipes`) pipes without resistance, which are closed.
    """
    converged, pending = 0, wanted
    for attempt in range(MOST_SWITCHINGS):
        refresh_devices(fittings, work)
        find_cut_off(topology, work, fittings, new_pipes and attempt == 0)
        share_out(topology, fittings)
        from_nothing = cold and attempt == 0
        solved = balance(
            topology, links, fittings.loads, work, fittings, tolerance, from_nothing, pending
        )
        pending = _obey_switches(work, fittings, solved)
        converged |= solved & ~pending
        if not pending:
            break
    total_outflows(fittings)
    for node, lanes in enumerate(fittings.reach.cut_off):
        if lanes:
            head = load(work.head, node)
            store(work.head, node, where(to_mask(lanes), fittings.elevation[node], head))
    return converged


@inlined
def _obey_switches(work: Work, fittings: Fittings, lanes: int) -> int:
    """Returns the lanes in which a control on a junction's pressure changed something."""
    changed = 0
    for switch in fittings.switches:
        for lane in range(LANES):
            beyond = switch.side * (work.head[switch.node, lane] - switch.head) >= -HEAD_BAND
            acts = beyond and differs(fittings, switch.device, lane, switch.closed, switch.setting)
            if acts and lanes >> lane & 1:
                command(fittings, switch.device, lane, switch.closed, switch.setting)
                changed |= 1 << lane
    return changed
