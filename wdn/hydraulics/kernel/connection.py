"""The compiled twin of `wdn.hydraulics.connectivity`, with a bit for each lane.

It follows an inflow as it follows a source. Whether that inflow balances the demand that it
reaches is left to the solve, where a trapped one shows as a pressure beyond any real one.
"""

from wdn.hydraulics.kernel.fittings import PIPE, PRV, Fittings, Reach
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import inlined, subroutine
from wdn.hydraulics.kernel.lanes import EVERY_LANE, load, to_bits
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Ints


@subroutine
def find_cut_off(topology: Topology, work: Work, fittings: Fittings, new_pipes: bool) -> None:
    """Unless there are `new_pipes`, only devices and inflows can have changed since last time."""
    reach, changed, any_inflow = fittings.reach, _take_devices(work, fittings), 0
    for position in range(len(topology.link) if new_pipes else 0):
        if fittings.device_at[position] < 0:
            built = to_bits(load(work.resistance, position) > 0.0)
            changed |= built != reach.ahead[position]
            reach.ahead[position] = reach.back[position] = built
    for node in range(len(reach.feeds)):
        feeds = to_bits(load(fittings.loads.requested, node) < 0.0)
        changed |= feeds != reach.feeds[node]
        reach.feeds[node] = feeds
        any_inflow |= feeds
    if not changed:
        return

    for node in range(len(reach.feeds)):
        reach.joined[node] = EVERY_LANE if topology.is_source[node] else 0
        reach.reached[node] = reach.joined[node] | reach.feeds[node]
    _spread(topology, reach, reach.reached, False)
    if any_inflow:
        _spread(topology, reach, reach.joined, True)
    for node in range(len(reach.feeds)):
        reach.cut_off[node] = EVERY_LANE & ~(reach.joined if any_inflow else reach.reached)[node]


@inlined
def _take_devices(work: Work, fittings: Fittings) -> bool:
    reach, rows, changed = fittings.reach, fittings.device, False
    for number, device in enumerate(fittings.devices):
        ahead = to_bits(load(rows.ahead, number) > 0.0)
        back = to_bits(load(rows.back, number) > 0.0)
        if device.kind == PIPE:
            built = to_bits(load(work.resistance, device.position) > 0.0)
            ahead, back = ahead & built, back & built
        elif device.kind >= PRV:
            setting = load(rows.setting, number)
            back &= ~to_bits(setting == setting)
        changed |= ahead != reach.ahead[device.position] or back != reach.back[device.position]
        reach.ahead[device.position], reach.back[device.position] = ahead, back
    return changed


@subroutine
def _spread(topology: Topology, reach: Reach, marks: Ints, among_reached: bool) -> None:
    """Carry the marks with the water; or `among_reached`, either way between nodes that it wets."""
    count = 0
    for node in range(len(marks)):
        reach.waiting[node] = marks[node] != 0
        if marks[node]:
            reach.stack[count] = node
            count += 1
    while count:
        count -= 1
        node = reach.stack[count]
        reach.waiting[node] = False
        for index in range(reach.starts[node], reach.starts[node + 1]):
            position = reach.positions[index]
            ahead, back = reach.ahead[position], reach.back[position]
            other, passes = topology.downstream[position], ahead
            if other == node:
                other, passes = topology.upstream[position], back
            if among_reached:
                passes = (ahead | back) & reach.reached[other]
            if marks[node] & passes & ~marks[other]:
                marks[other] |= marks[node] & passes
                if not reach.waiting[other]:
                    reach.waiting[other], reach.stack[count] = True, other
                    count += 1
