"""Outflows that depend on pressure, on `Lanes`: pressure-driven demand, emitters and leaks.

As in `wdn.hydraulics.demand`, the tangent is taken at the present flow, and an outlet rests dry
or at full demand for as long as its pressure agrees.
"""

import math

from wdn.hydraulics.kernel.elimination import add, ground
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import Tolerance, Work
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import (
    Lanes,
    Mask,
    absolute,
    all_lanes,
    any_lane,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from wdn.hydraulics.kernel.powers import power
from wdn.hydraulics.kernel.records import Record

LEAST_SHARE = 1e-4
ALMOST_FULL = 1 - 1e-9


@inlined
def reset_outlets(fittings: Fittings) -> None:
    for number in range(len(fittings.outlets)):
        store(fittings.outlet.share, number, 1.0)


@inlined
def _resting(outlet: Record, share: Lanes) -> tuple[Mask, Mask]:
    """Where it is dry, and where it has all that it asks for."""
    least, most = -math.inf if outlet.backflow else 0.0, 1.0 if outlet.is_demand else math.inf
    return share <= least, share >= most


@inlined
def linearise_outlets(fittings: Fittings, work: Work) -> None:
    rows = fittings.outlet
    for number, outlet in enumerate(fittings.outlets):
        share, capacity = load(rows.share, number), load(rows.capacity, number)
        add(work.inflow, outlet.node, 0.0 - share * capacity)
        dry, full = _resting(outlet, share)
        if all_lanes(full):
            continue
        size = maximum(absolute(share), LEAST_SHARE)
        rise = size if outlet.exponent == 0.5 else power(size, 1 / outlet.exponent - 1)
        needed = outlet.datum + outlet.span * rise * share
        conductance = where(dry | full, 0.0, (outlet.exponent / outlet.span) / rise)
        store(rows.needed_head, number, needed)
        store(rows.conductance, number, conductance)
        ground(work, outlet.node, conductance * capacity, needed)


@inlined
def step_outlets(fittings: Fittings, work: Work, tolerance: Tolerance) -> Lanes:
    """Find each outlet's next share. Returns the worst error, as a multiple of its tolerance."""
    rows, worst = fittings.outlet, spread(0.0)
    for number, outlet in enumerate(fittings.outlets):
        share, capacity = load(rows.share, number), load(rows.capacity, number)
        head = load(work.head, outlet.node)
        dry, full = _resting(outlet, share)
        lacking = where(capacity > 0.0, outlet.datum + outlet.span - head, 0.0)
        following, error = where(lacking > 0.0, ALMOST_FULL, 1.0), lacking
        if not all_lanes(full):
            residual = head - load(rows.needed_head, number)
            moved = share + load(rows.conductance, number) * residual
            wakes = dry & (residual > 0.0)
            if any_lane(wakes):
                by_pressure = power(maximum(residual, 1e-12) * (1 / outlet.span), outlet.exponent)
                moved = where(wakes, minimum(by_pressure, 0.5), moved)
            miss = where(dry, residual, absolute(residual))
            miss = maximum(
                absolute(moved - share) * capacity * (tolerance.head / tolerance.flow), miss
            )
            moved = moved if outlet.backflow else maximum(moved, 0.0)
            moved = minimum(moved, 1.0) if outlet.is_demand else moved
            following = where(full, following, where(capacity > 0.0, moved, 1.0))
            error = where(full, error, where(capacity > 0.0, miss, 0.0))
        store(rows.next_share, number, following)
        worst = maximum(error, worst)
    return worst * (1 / tolerance.head)


@inlined
def move_outlets(fittings: Fittings, lanes: Mask, stride: float) -> None:
    rows = fittings.outlet
    for number in range(len(fittings.outlets)):
        share, following = load(rows.share, number), load(rows.next_share, number)
        if stride < 1:  # a part of the way would never come to rest
            near = absolute(following - share) < 0.01
            following = where(near, following, share + stride * (following - share))
        store(rows.share, number, where(lanes, following, share))


@inlined
def total_outflows(fittings: Fittings) -> None:
    """Fill in what is delivered and discharged at the nodes that have outlets."""
    rows = fittings.outlet
    for outlet in fittings.outlets:
        store(fittings.discharge, outlet.node, 0.0)
    for number, outlet in enumerate(fittings.outlets):
        capacity = load(rows.capacity, number)
        flow = capacity * load(rows.next_share, number)
        if outlet.is_demand:
            fixed = load(fittings.delivered, outlet.node)
            store(fittings.delivered, outlet.node, where(capacity > 0.0, flow, fixed))
        else:
            add(fittings.discharge, outlet.node, flow)
