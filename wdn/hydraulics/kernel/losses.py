"""The laws of `wdn.hydraulics.headloss` on `Lanes`."""

import math

from wdn.hydraulics.headloss import (
    BLOCKED,
    FLOW_EXPONENT,
    LAMINAR_REYNOLDS,
    LEAST_FLOW,
    TURBULENT_REYNOLDS,
    TWO_OVER_LN_10,
)
from wdn.hydraulics.kernel.devices import is_blocked, machine_loss
from wdn.hydraulics.kernel.fittings import PIPE, PUMP, Fittings
from wdn.hydraulics.kernel.inputs import CHEZY_MANNING, HAZEN_WILLIAMS, Links, Work
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import (
    Lanes,
    absolute,
    any_lane,
    load,
    maximum,
    square_root,
    where,
)
from wdn.hydraulics.kernel.powers import LN_2, log2, power


@inlined
def link_loss(
    links: Links, work: Work, fittings: Fittings | None, position: int, flow: Lanes, starting: bool
) -> tuple[Lanes, Lanes]:
    """Head loss from upstream to downstream, and its derivative by flow.

    When `starting`, the law is a linear one whose solution is near the true one.
    """
    if fittings is None:
        return _pipe_loss(links, work, position, flow, starting)
    number = fittings.device_at[position]
    is_pipe = number < 0 or fittings.devices[number].kind == PIPE
    if is_pipe:
        loss, gradient = _pipe_loss(links, work, position, flow, starting)
        if number < 0:
            return loss, gradient
    else:
        sign = fittings.devices[number].sign
        loss, gradient = machine_loss(fittings, number, sign * flow, starting)
        loss = sign * loss
    # A pump's own law stops a reverse flow, without a jump at its shutoff head.
    blocked = is_blocked(fittings, number, flow, starting or fittings.devices[number].kind == PUMP)
    return where(blocked, BLOCKED * flow, loss), where(blocked, BLOCKED, gradient)


@inlined
def _pipe_loss(
    links: Links, work: Work, position: int, flow: Lanes, starting: bool
) -> tuple[Lanes, Lanes]:
    resistance = load(work.resistance, position)
    if starting:  # flow divides by carrying capacity
        gradient = square_root(resistance * links.typical_loss[position])
        gradient = where(resistance > 0.0, gradient, BLOCKED)
        return gradient * flow, gradient

    rate = maximum(absolute(flow), LEAST_FLOW)
    if links.law == HAZEN_WILLIAMS:
        per_flow = resistance * power(rate, FLOW_EXPONENT - 1)
        gradient = FLOW_EXPONENT * per_flow
    elif links.law == CHEZY_MANNING:
        per_flow = resistance * rate
        gradient = 2.0 * per_flow
    else:
        reynolds = rate / (math.pi / 4 * links.viscosity * load(work.diameter, position))
        factor, slope = _friction_factor(reynolds, load(work.relative_roughness, position))
        per_flow = factor * resistance * rate
        gradient = (2.0 * factor + slope) * resistance * rate
    if links.minor_loss[position] > 0:
        square = load(work.diameter, position) * load(work.diameter, position)
        minor = links.minor_loss[position] * rate / (square * square)
        per_flow += minor
        gradient += 2.0 * minor
    built = resistance > 0.0
    return where(built, per_flow, BLOCKED) * flow, where(built, gradient, BLOCKED)


@inlined
def _friction_factor(reynolds: Lanes, relative_roughness: Lanes) -> tuple[Lanes, Lanes]:
    viscous = 5.74 * power(maximum(reynolds, TURBULENT_REYNOLDS), -0.9)
    argument = relative_roughness * (1 / 3.7) + viscous
    logarithm = LN_2 * log2(argument)
    shared = 1.0 / (logarithm * argument)
    factor = (shared * argument) * (shared * argument) * (1 / TWO_OVER_LN_10**2)
    slope = 1.8 * factor * viscous * shared

    slow = reynolds < TURBULENT_REYNOLDS
    if any_lane(slow):
        ratio = reynolds * (1 / LAMINAR_REYNOLDS)
        joint = 2.0 * factor + slope
        linear = 0.128 - 17.0 * factor + 2.5 * joint
        square = 13.0 * factor - 0.128 - 2.0 * joint
        cube = 0.032 - 3.0 * factor + 0.5 * joint
        between = 7.0 * factor - joint + ratio * (linear + ratio * (square + ratio * cube))
        between_slope = ratio * (linear + ratio * (2.0 * square + ratio * 3.0 * cube))
        is_laminar, laminar = reynolds <= LAMINAR_REYNOLDS, 64.0 / reynolds
        factor = where(slow, where(is_laminar, laminar, between), factor)
        slope = where(slow, where(is_laminar, 0.0 - laminar, between_slope), slope)
    return factor, slope
