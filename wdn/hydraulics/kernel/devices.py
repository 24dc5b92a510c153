"""Pumps, valves and one-way pipes on `Lanes`: which way they let water pass, and at what loss."""

import math

from wdn.hydraulics.headloss import BLOCKED, LEAST_FLOW
from wdn.hydraulics.kernel.fittings import (
    ACTIVE,
    FCV,
    GPV,
    OPEN,
    PBV,
    PCV,
    PIPE,
    PRV,
    PUMP,
    SHUT,
    TCV,
    Fittings,
)
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import inlined, subroutine
from wdn.hydraulics.kernel.lanes import (
    Lanes,
    Mask,
    absolute,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from wdn.hydraulics.kernel.powers import power
from wdn.hydraulics.kernel.records import Record
from wdn.model.arrays import Floats

OPEN_VALVE_GRADIENT = 1e-5
"""What EPANET gives an open valve that has no minor loss."""
STARTING_VALVE_FLOW = 0.01
LEAST_OPENING = 1e-6
LEAST_SPEED = 1e-3


@inlined
def reset_devices(fittings: Fittings, work: Work) -> None:
    """Put every device as the load case has it, in a design that has just been taken."""
    rows = fittings.device
    for number, device in enumerate(fittings.devices):
        store(rows.closed, number, 1.0 if device.closed else 0.0)
        store(rows.setting, number, device.setting)
        store(rows.status, number, OPEN if math.isnan(device.setting) else ACTIVE)
        store(rows.diameter, number, load(work.diameter, device.position))


@inlined
def command(fittings: Fittings, number: int, lane: int, closed: bool, setting: float) -> None:
    """Open, close or set a device in one lane, unless it is isolated."""
    rows = fittings.device
    if not fittings.devices[number].isolated:
        rows.closed[number, lane], rows.setting[number, lane] = 1.0 if closed else 0.0, setting
        rows.status[number, lane] = OPEN if math.isnan(setting) else ACTIVE


@inlined
def differs(fittings: Fittings, number: int, lane: int, closed: bool, setting: float) -> bool:
    """Whether a command would change anything."""
    rows = fittings.device
    if fittings.devices[number].isolated:
        return False
    if closed or rows.closed[number, lane] > 0:
        return closed != (rows.closed[number, lane] > 0)
    now = rows.setting[number, lane]
    return now != setting and not (math.isnan(now) and math.isnan(setting))


@subroutine
def is_shut(fittings: Fittings, work: Work, number: int, lane: int) -> bool:
    """Whether a device was closed in the last solve, by command or against the flow."""
    rows = fittings.device
    flow = work.flow[fittings.devices[number].position, lane]
    passes = rows.ahead[number, lane] > 0 if flow > 0 else rows.back[number, lane] > 0
    if flow == 0:
        passes = passes or rows.ahead[number, lane] > 0
    return rows.closed[number, lane] > 0 or rows.status[number, lane] == SHUT or not passes


@subroutine
def refresh_devices(fittings: Fittings, work: Work) -> None:
    """Work out what follows from each device's setting and from the levels of the tanks."""
    rows, heads, limits = fittings.device, fittings.loads.source_head, fittings.tank_range
    for number, device in enumerate(fittings.devices):
        is_open, setting = load(rows.closed, number) <= 0.0, load(rows.setting, number)
        start, end = load(heads, device.start), load(heads, device.end)
        forward = is_open & (start > limits[device.start, 0]) & (end < limits[device.end, 1])
        backward = is_open & (end > limits[device.end, 0]) & (start < limits[device.start, 1])
        onward = where(forward, 1.0 if device.direction >= 0 else 0.0, 0.0)
        reverse = where(backward, 1.0 if device.direction <= 0 else 0.0, 0.0)
        ahead, back = (onward, reverse) if device.sign > 0 else (reverse, onward)
        if device.kind == PIPE:
            store(work.diameter, device.position, where(is_open, load(rows.diameter, number), 0.0))
        elif device.kind == PUMP:
            if device.chain >= 0:
                was_shut = load(rows.ahead, number) + load(rows.back, number) <= 0.0
                _restart_pump(fittings, work, device, was_shut & (onward > 0.0), setting)
        else:
            coefficient = _loss_coefficient(fittings.pieces, device, setting)
            store(rows.resistance, number, coefficient * device.loss_per_coefficient)
        store(rows.ahead, number, ahead)
        store(rows.back, number, back)


@inlined
def _restart_pump(
    fittings: Fittings, work: Work, device: Record, starts: Mask, speed: Lanes
) -> None:
    """From no flow, Newton's method would take many steps to reach a pump's duty."""
    flow = device.sign * device.typical_flow * speed
    inflow = flow - load(fittings.loads.flow_offset, device.position)
    store(work.chain_flow, device.chain, where(starts, inflow, load(work.chain_flow, device.chain)))


@inlined
def _loss_coefficient(pieces: Floats, device: Record, setting: Lanes) -> Lanes:
    is_set = setting == setting  # not NaN
    if device.kind == TCV:
        return where(is_set, setting, device.open_coefficient)
    if device.kind == PCV:
        percent, _ = _on_curve(pieces, device, where(is_set, setting, 100.0))
        opening = maximum(minimum(-0.01 * percent, 1.0), LEAST_OPENING)
        return where(setting <= 0.0, BLOCKED, device.open_coefficient / (opening * opening))
    return spread(device.open_coefficient)


@inlined
def machine_loss(
    fittings: Fittings, number: int, flow: Lanes, starting: bool
) -> tuple[Lanes, Lanes]:
    """The head loss of a pump or valve from its start to its end, and its derivative by flow.

    When `starting`, the law is a straight line through a typical flow.
    """
    device, rows = fittings.devices[number], fittings.device
    setting = load(rows.setting, number)
    if device.kind == PUMP:
        speed = maximum(setting, LEAST_SPEED)
        duty = speed * device.typical_flow if starting else flow
        gain, slope = _on_curve(fittings.pieces, device, duty / speed)
        gain, gradient = speed * speed * gain, speed * slope
        if starting:
            return gradient * (flow - duty) - gain, gradient
        reverse = flow < 0.0
        return where(reverse, BLOCKED * flow, 0.0) - gain, where(reverse, BLOCKED, gradient)

    rate = spread(STARTING_VALVE_FLOW) if starting else absolute(flow)
    if device.kind == GPV:
        gain, slope = _on_curve(fittings.pieces, device, rate)
        gradient = maximum(slope, OPEN_VALVE_GRADIENT)
        if starting:
            return gradient * flow, gradient
        return where(flow < 0.0, gain, 0.0 - gain), gradient

    per_flow = load(rows.resistance, number) * rate
    loss = (per_flow + OPEN_VALVE_GRADIENT) * flow
    gradient = (1.0 if starting else 2.0) * per_flow + OPEN_VALVE_GRADIENT
    if device.kind == PBV:
        breaks = (setting > 0.0) & (per_flow * rate <= setting)
        broken = setting + OPEN_VALVE_GRADIENT * flow
        return where(breaks, broken, loss), where(breaks, OPEN_VALVE_GRADIENT, gradient)
    if device.kind >= FCV:
        # One that is active passes its flow whatever the heads; `regulators` adjusts that flow.
        status = load(rows.status, number)
        held = BLOCKED * (flow - setting) if device.kind < PRV else spread(0.0)
        loss = where(status == ACTIVE, held, where(status == SHUT, BLOCKED * flow, loss))
        gradient = where(status == OPEN, gradient, BLOCKED)
    return loss, gradient


@inlined
def is_blocked(fittings: Fittings, number: int, flow: Lanes, either_way: bool) -> Mask:
    """Whether a device stops this flow; with `either_way`, whether it stops every flow."""
    ahead = load(fittings.device.ahead, number) > 0.0
    back = load(fittings.device.back, number) > 0.0
    if either_way:
        return ~(ahead | back)
    return ~((ahead & (flow >= 0.0)) | (back & (flow <= 0.0)))


@inlined
def _on_curve(pieces: Floats, device: Record, flow: Lanes) -> tuple[Lanes, Lanes]:
    """The head that a device's curve adds, and how fast that falls with flow."""
    rate = maximum(flow, LEAST_FLOW)
    shutoff = resistance = exponent = spread(0.0)
    for piece in range(device.first_piece, device.end_piece):
        reached = rate > pieces[piece, 0]
        shutoff = where(reached, pieces[piece, 1], shutoff)
        resistance = where(reached, pieces[piece, 2], resistance)
        exponent = where(reached, pieces[piece, 3], exponent)
    drop = resistance * power(rate, exponent)
    return shutoff - drop, exponent * drop / rate
