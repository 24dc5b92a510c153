"""Takes each lane through time in the steps that EPANET would take.

A step ends at the next pattern period or report, or when a tank fills or empties, a control is
due or a rule acts. Lanes therefore drift apart in time, and each keeps its own clock.
"""

import math

import numpy as np

from wdn.hydraulics.kernel.devices import command, differs, is_shut
from wdn.hydraulics.kernel.elimination import add
from wdn.hydraulics.kernel.fittings import ACTIVE, PUMP, Fittings
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import inlined, subroutine
from wdn.hydraulics.kernel.lanes import LANES, load, store, to_mask
from wdn.hydraulics.kernel.newton import take_step
from wdn.hydraulics.kernel.outlets import move_outlets
from wdn.hydraulics.kernel.records import Record
from wdn.hydraulics.kernel.rules import apply_rules
from wdn.hydraulics.kernel.schedule import ABOVE, ALWAYS, AT_TIME, BELOW, Clock, Schedule
from wdn.hydraulics.kernel.tanks import fill_tanks, measure_inflows, volume_at
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.operation import SECONDS_A_DAY


@inlined
def start_clock(fittings: Fittings, schedule: Schedule, clock: Clock) -> None:
    for lane in range(LANES):
        clock.now[lane] = 0
    for number, tank in enumerate(schedule.tanks):
        head = fittings.loads.source_head[tank.node, 0]
        store(clock.volume, number, volume_at(schedule, tank, head))
        store(clock.inflow, number, 0.0)


@subroutine
def begin_step(
    work: Work, fittings: Fittings, schedule: Schedule, clock: Clock, lanes: int
) -> None:
    """Read the patterns at each lane's time, and obey the controls that are due."""
    times, starts, loads = schedule.times, schedule.pattern_starts, fittings.loads
    for lane in range(LANES):
        if lane and clock.now[lane] == clock.now[lane - 1]:
            for pattern in range(len(starts) - 1):
                clock.factor[pattern, lane] = clock.factor[pattern, lane - 1]
            continue
        period = np.uint32(clock.now[lane] + times.pattern_start) // np.uint32(times.pattern_step)
        for pattern in range(len(starts) - 1):
            within = np.uint32(period) % np.uint32(starts[pattern + 1] - starts[pattern])
            clock.factor[pattern, lane] = schedule.factors[starts[pattern] + np.int64(within)]
    for demand in schedule.demands:
        store(loads.requested, demand.place, 0.0)
    for demand in schedule.demands:
        add(loads.requested, demand.place, demand.base * load(clock.factor, demand.pattern))
    for head in schedule.heads:
        store(loads.source_head, head.place, head.base * load(clock.factor, head.pattern))

    for lane in range(LANES):
        if not lanes >> lane & 1:
            continue
        for pump in schedule.speeds:
            speed = max(clock.factor[pump.pattern, lane], 0.0)
            command(fittings, pump.place, lane, speed == 0, speed)
        for control in schedule.controls:
            if _is_due(schedule, clock, lane, control) and differs(
                fittings, control.device, lane, control.closed, control.setting
            ):
                command(fittings, control.device, lane, control.closed, control.setting)


@inlined
def _is_due(schedule: Schedule, clock: Clock, lane: int, control: Record) -> bool:
    if control.trigger <= BELOW:  # within a second of its level counts
        beyond = clock.volume[control.tank, lane] - control.value
        slack = abs(clock.inflow[control.tank, lane])
        return beyond >= -slack if control.trigger == ABOVE else beyond <= slack
    return control.trigger == ALWAYS or _seconds_until(schedule, clock.now[lane], control) == 0


@inlined
def _seconds_until(schedule: Schedule, now: int, control: Record) -> int:
    if control.trigger == AT_TIME:
        return int(control.value) - now
    return (int(control.value) - now - schedule.times.clock_start) % SECONDS_A_DAY


@subroutine
def end_step(
    topology: Topology,
    work: Work,
    fittings: Fittings,
    schedule: Schedule,
    clock: Clock,
    lanes: int,
    until: int,
) -> None:
    """Move these lanes on to the start of their next steps. `work` keeps the step just solved."""
    measure_inflows(topology, work, fittings, schedule, clock)
    take_step(work, to_mask(lanes), 1.0, math.inf)
    move_outlets(fittings, to_mask(lanes), 1.0)
    heads, rule_step = fittings.loads.source_head, schedule.times.rule_step
    for lane in range(LANES):
        if not lanes >> lane & 1:
            continue
        end = min(clock.now[lane] + _step_length(work, fittings, schedule, clock, lane), until)
        while clock.now[lane] < end:
            seconds = end - clock.now[lane]
            if len(schedule.rules):
                seconds = min(seconds, rule_step - clock.now[lane] % rule_step)
            clock.now[lane] += seconds
            fill_tanks(schedule, clock, heads, lane, seconds)
            if len(schedule.rules) and apply_rules(work, fittings, schedule, clock, lane, seconds):
                break


@inlined
def _step_length(
    work: Work, fittings: Fittings, schedule: Schedule, clock: Clock, lane: int
) -> int:
    times, now = schedule.times, clock.now[lane]
    # EPANET leaves the pattern start out of the second half of this sum, and so do we.
    next_period = ((now + times.pattern_start) // times.pattern_step + 1) * times.pattern_step - now
    length = min(times.hydraulic_step, times.report_step - now % times.report_step, next_period)
    for number, tank in enumerate(schedule.tanks):
        bound = tank.most if clock.inflow[number, lane] > 0 else tank.least
        seconds = _seconds_to_volume(clock, lane, number, bound)
        if 0 < seconds < length:
            length = seconds
    for control in schedule.controls:
        seconds = 0
        if control.trigger > BELOW:
            if control.trigger != ALWAYS:
                seconds = _seconds_until(schedule, now, control)
        elif (clock.inflow[control.tank, lane] > 0) == (control.trigger == ABOVE):
            seconds = _seconds_to_volume(clock, lane, control.tank, control.value)
        if 0 < seconds < length and _would_change(work, fittings, lane, control):
            length = seconds
    return length


@inlined
def _seconds_to_volume(clock: Clock, lane: int, tank: int, volume: float) -> int:
    """Zero if the tank is not moving towards it."""
    inflow = clock.inflow[tank, lane]
    seconds = (volume - clock.volume[tank, lane]) / inflow if inflow != 0 else 0.0
    return math.floor(seconds + 0.5) if 0 < seconds < 1e9 else 0


@inlined
def _would_change(work: Work, fittings: Fittings, lane: int, control: Record) -> bool:
    """EPANET also ends a step for a control that opens what has only shut by itself."""
    number = control.device
    if differs(fittings, number, lane, control.closed, control.setting):
        return True
    if control.closed or fittings.devices[number].isolated:
        return False
    if fittings.devices[number].kind > PUMP and not math.isnan(control.setting):
        return fittings.device.status[number, lane] != ACTIVE
    return is_shut(fittings, work, number, lane)
