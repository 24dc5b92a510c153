"""The water in the tanks of one lane, as EPANET accounts for it."""

from wdn.hydraulics.kernel.devices import is_blocked
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import absolute, load, spread, store, where
from wdn.hydraulics.kernel.records import Record
from wdn.hydraulics.kernel.schedule import Clock, Schedule
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Floats
from wdn.model.units import FOOT

NO_FLOW = 1e-6 * FOOT**3
HEAD, VOLUME = range(2)


@inlined
def interpolate(points: Floats, first: int, end: int, known: int, value: float) -> float:
    """The other column of a curve, where column `known` has this value. Level beyond its ends."""
    if value <= points[first, known]:
        return points[first, 1 - known]
    for point in range(first + 1, end):
        if value <= points[point, known]:
            below, lower = points[point - 1, known], points[point - 1, 1 - known]
            share = (value - below) / (points[point, known] - below)
            return lower + share * (points[point, 1 - known] - lower)
    return points[end - 1, 1 - known]


@inlined
def volume_at(schedule: Schedule, tank: Record, head: float) -> float:
    return interpolate(schedule.tank_points, tank.first_point, tank.end_point, HEAD, head)


@inlined
def measure_inflows(
    topology: Topology, work: Work, fittings: Fittings, schedule: Schedule, clock: Clock
) -> None:
    reach = fittings.reach
    for number, tank in enumerate(schedule.tanks):
        inflow = spread(0.0)
        for index in range(reach.starts[tank.node], reach.starts[tank.node + 1]):
            position = reach.positions[index]
            flow = load(work.flow, position)
            flow = where(is_blocked(fittings, fittings.device_at[position], flow, False), 0.0, flow)
            inflow += flow if topology.downstream[position] == tank.node else 0.0 - flow
        store(clock.inflow, number, where(absolute(inflow) > NO_FLOW, inflow, 0.0))


@inlined
def fill_tanks(schedule: Schedule, clock: Clock, heads: Floats, lane: int, seconds: int) -> None:
    """A tank that is within a second of its top is full."""
    for number, tank in enumerate(schedule.tanks):
        inflow = clock.inflow[number, lane]
        if inflow == 0:
            continue
        volume = clock.volume[number, lane] + inflow * seconds
        if volume + inflow >= tank.most:
            volume, head = tank.most, tank.highest
        elif volume - inflow <= tank.least:
            volume, head = tank.least, tank.lowest
        else:
            first, end = tank.first_point, tank.end_point
            head = interpolate(schedule.tank_points, first, end, VOLUME, volume)
        clock.volume[number, lane], heads[tank.node, lane] = volume, head
