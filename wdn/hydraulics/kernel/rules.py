"""EPANET's rule-based controls, for one lane at a time."""

import math

from wdn.hydraulics.kernel.devices import command, differs, is_shut
from wdn.hydraulics.kernel.fittings import ACTIVE, PUMP, Fittings
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import inlined, subroutine
from wdn.hydraulics.kernel.records import Record
from wdn.hydraulics.kernel.schedule import (
    AT_MOST,
    CLOCKTIME,
    DEMAND,
    DRAIN_TIME,
    EQUAL,
    FILL_TIME,
    FLOW,
    HEAD,
    IS_ACTIVE,
    IS_CLOSED,
    IS_OPEN,
    LESS,
    MORE,
    SETTING,
    STATUS,
    TIME,
    UNEQUAL,
    Clock,
    Schedule,
)
from wdn.model.operation import SECONDS_A_DAY


@subroutine
def apply_rules(
    work: Work, fittings: Fittings, schedule: Schedule, clock: Clock, lane: int, seconds: int
) -> bool:
    """Weigh the rules over the `seconds` that have just passed. Returns whether any acted.

    Of the orders to one link, the first with the highest priority is carried out.
    """
    for rule in schedule.rules:
        holds = True
        for number in range(rule.first_condition, rule.end_condition):
            condition = schedule.conditions[number]
            if not holds and not condition.is_alternative:
                break
            if not (holds and condition.is_alternative):
                holds = _holds(work, fittings, schedule, clock, lane, seconds, condition)
        first = rule.first_action if holds else rule.first_otherwise
        for number in range(first, rule.first_otherwise if holds else rule.end_action):
            device = schedule.actions[number].device
            if clock.chosen_action[device] < 0 or rule.priority > clock.chosen_priority[device]:
                clock.chosen_action[device], clock.chosen_priority[device] = number, rule.priority

    acted = False
    for number, action in enumerate(schedule.actions):
        if clock.chosen_action[action.device] != number:
            continue
        clock.chosen_action[action.device] = -1
        if fittings.devices[action.device].isolated:
            continue
        if action.is_status:
            acts = action.closed != is_shut(fittings, work, action.device, lane)
        else:
            acts = differs(fittings, action.device, lane, action.closed, action.setting)
        if acts:
            command(fittings, action.device, lane, action.closed, action.setting)
            acted = True
    return acted


@inlined
def _holds(
    work: Work,
    fittings: Fittings,
    schedule: Schedule,
    clock: Clock,
    lane: int,
    seconds: int,
    condition: Record,
) -> bool:
    relation, value = condition.relation, condition.value
    if condition.variable >= TIME:
        until = clock.now[lane]
        since = until - seconds + 1
        if condition.variable == CLOCKTIME:
            since = (since + schedule.times.clock_start) % SECONDS_A_DAY
            until = (until + schedule.times.clock_start) % SECONDS_A_DAY
        return _time_holds(relation, int(value), since, until)
    excess = _reading(work, fittings, schedule, clock, lane, condition) - value
    tolerance = 0.5 if condition.variable == STATUS else condition.tolerance
    if relation <= UNEQUAL:
        return abs(excess) <= tolerance if relation == EQUAL else abs(excess) >= tolerance
    # As in EPANET, it is the strict comparisons that are widened by the tolerance.
    if relation <= AT_MOST:
        return excess <= (tolerance if relation == LESS else -tolerance)
    return excess >= (-tolerance if relation == MORE else tolerance)


@inlined
def _time_holds(relation: int, time: int, since: int, until: int) -> bool:
    if relation <= UNEQUAL:
        passed = since <= time <= until if since <= until else time >= since or time <= until
        return passed == (relation == EQUAL)
    if relation <= AT_MOST:
        return until < time if relation == LESS else until <= time
    return until > time if relation == MORE else until >= time


@inlined
def _reading(
    work: Work, fittings: Fittings, schedule: Schedule, clock: Clock, lane: int, premise: Record
) -> float:
    """NaN where there is nothing to read, which makes every comparison false."""
    variable, node, number = premise.variable, premise.node, premise.device
    if variable == STATUS:
        if is_shut(fittings, work, number, lane):
            return IS_CLOSED
        regulates = fittings.devices[number].kind > PUMP
        return (
            IS_ACTIVE if regulates and fittings.device.status[number, lane] == ACTIVE else IS_OPEN
        )
    if variable == SETTING:
        is_pump = fittings.devices[number].kind == PUMP
        closed = fittings.device.closed[number, lane] > 0
        return (0.0 if is_pump else math.nan) if closed else fittings.device.setting[number, lane]
    if variable == FLOW:
        return abs(work.flow[fittings.devices[number].position, lane])
    if variable == DEMAND:
        return _demand(fittings, clock, lane, node, premise.tank)
    if variable in (FILL_TIME, DRAIN_TIME):
        inflow = clock.inflow[premise.tank, lane] if premise.tank >= 0 else 0.0
        if inflow == 0 or (inflow > 0) != (variable == FILL_TIME):
            return math.nan
        tank = schedule.tanks[premise.tank]
        return (
            (tank.most if inflow > 0 else tank.least) - clock.volume[premise.tank, lane]
        ) / inflow
    head = (fittings.loads.source_head if premise.tank >= 0 else work.head)[node, lane]
    return head if variable == HEAD else head - fittings.elevation[node]


@inlined
def _demand(fittings: Fittings, clock: Clock, lane: int, node: int, tank: int) -> float:
    if tank >= 0:
        return clock.inflow[tank, lane]
    if node >= 0:
        return fittings.delivered[node, lane] + fittings.discharge[node, lane]
    total = 0.0
    for each in range(len(fittings.delivered)):
        total += max(fittings.loads.requested[each, lane], 0.0)
    return total
