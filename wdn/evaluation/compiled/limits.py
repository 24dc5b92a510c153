"""The compiled twin of `wdn.evaluation.readings`: one check for each limit at each place."""

import math
from typing import NamedTuple

import numpy as np

from wdn.evaluation.at_rest import rest_pressure
from wdn.evaluation.compiled.columns import POWERED, WORST
from wdn.evaluation.readings import KILOMETRE, LEAST_FLOW
from wdn.evaluation.standing import CUT_OFF_SHORTFALL, ROUND_OFF, tolerance
from wdn.hydraulics.kernel.elimination import add
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import Work
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import (
    LANES,
    Lanes,
    absolute,
    any_lane,
    load,
    maximum,
    spread,
    store,
    to_mask,
    where,
)
from wdn.hydraulics.kernel.powers import power
from wdn.hydraulics.kernel.records import Record, records_from_columns
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Bools, Designs, Floats, Ints
from wdn.model.limit_kinds import LIMIT_KINDS, LimitKind
from wdn.model.limits import BASIC_LIMITS, Bounds
from wdn.model.measures import Column
from wdn.model.study import Study

PRESSURE, SUPPLY, LEVEL, LEVEL_REGAINED, VELOCITY, HEAD_LOSS, LIFT, BORNE = range(8)
DISCHARGE, SHARE_DELIVERED, INFLOW_TAKEN = range(8, 11)
READINGS = {
    "min_pressure": SUPPLY,
    "max_pressure": PRESSURE,
    "min_velocity": VELOCITY,
    "max_velocity": VELOCITY,
    "max_head_loss": HEAD_LOSS,
    "rating": BORNE,
    "min_level": LEVEL,
    "end_level": LEVEL_REGAINED,
    "suction": PRESSURE,
    "backflow": DISCHARGE,
    "pump_lift": LIFT,
    "full_demand": SHARE_DELIVERED,
    "trapped_inflow": INFLOW_TAKEN,
}

ABSURD_PRESSURE = 2000.0
"""A closed link leaks a little, so water that is trapped or lacking behind one shows as this."""
MARGIN = 0.002
"""In m. Where EPANET has the last word on a design, its rounding must not turn the verdict."""


class Check(NamedTuple):
    """Its excess is `weight` × (`side` × value - `bound`)."""

    reading: int
    column: int
    place: int
    """A node, or the position of a link."""
    start: int
    end: int
    start_ground: float
    end_ground: float
    length: float
    at_rest: float
    side: float
    bound: float
    weight: float


class Ratings(NamedTuple):
    """Empty unless some size has a pressure rating."""

    by_option: Floats
    decision: Ints
    rows: Floats
    """Of the designs being scored, by position."""


def lay_out_checks(study: Study, topology: Topology, bounds: Bounds, draws: Bools) -> np.ndarray:
    """`draws` marks the consumers, who must be supplied even with no least pressure."""
    by_kind = dict(bounds.by_kind)
    unlimited = draws & np.isinf(bounds.min_pressure) & ~study.network.is_source
    by_kind["min_pressure"] = np.where(unlimited, -ABSURD_PRESSURE, bounds.min_pressure)
    by_kind["rating"] = np.where(np.isfinite(study.tables.rating).any(axis=1), 0.0, np.inf)
    parts = [_checks(study, topology, LIMIT_KINDS[name], by_kind[name]) for name in by_kind]
    return np.concatenate(parts, dtype=parts[0].dtype)


def _checks(study: Study, topology: Topology, kind: LimitKind, bound: Floats) -> np.ndarray:
    network, places = study.network, np.flatnonzero(np.isfinite(bound))
    start: Ints = places
    end: Ints = places
    by_element: dict[str, np.ndarray] = {"place": places}
    if not kind.element.is_node:
        start, end = network.start[places], network.end[places]
        by_element = {"place": np.argsort(topology.link)[places], "length": network.length[places]}
    if kind.name == "rating" and places.size:
        by_element["at_rest"] = rest_pressure(study)[places]
    slack = tolerance(kind, study.brief) - _margins(study, kind)[start]
    return records_from_columns(
        Check,
        len(places),
        reading=READINGS[kind.name],
        column=Column[kind.name.upper()] if kind.name in BASIC_LIMITS else Column.OTHER_LIMITS,
        start=start,
        end=end,
        start_ground=network.elevation[start],
        end_ground=network.elevation[end],
        side=kind.side,
        bound=kind.side * bound[places] + slack,
        weight=kind.quantity.weight,
        **by_element,
    )


def _margins(study: Study, kind: LimitKind) -> Floats:
    """None where a valve holds the pressure, which may well be the limit itself."""
    network = study.network
    on_epanet = study.brief.whole_run or network.needs_epanet
    applies = on_epanet and kind.name == "min_pressure"
    margins = np.full(len(network.nodes), MARGIN if applies else 0.0)
    held = network.holds_pressure
    margins[network.start[held]] = margins[network.end[held]] = 0.0
    return margins


@inlined
def take_ratings(ratings: Ratings, block: Designs) -> None:
    for position, decision in enumerate(ratings.decision):
        for lane in range(LANES if decision >= 0 else 0):
            option = block[min(lane, len(block) - 1), decision]
            ratings.rows[position, lane] = ratings.by_option[position, option]


@inlined
def overshoot(check: Record, work: Work, fittings: Fittings | None, ratings: Ratings) -> Lanes:
    """How far each lane is past the limit; negative with room to spare."""
    pressure = load(work.head, check.start) - check.start_ground
    if check.reading <= LEVEL_REGAINED:
        beyond = check.side * pressure - check.bound
        if fittings is not None and check.reading == SUPPLY and fittings.reach.cut_off[check.place]:
            draws = load(fittings.loads.requested, check.place) > 0.0
            unsupplied = draws & to_mask(fittings.reach.cut_off[check.place])
            return where(unsupplied, maximum(beyond, CUT_OFF_SHORTFALL), beyond)
        return beyond
    value = spread(math.nan)
    if check.reading <= BORNE:
        value = _link_reading(check, work, ratings, pressure)
    elif fittings is not None:
        value = _outflow_reading(check, fittings, pressure)
    return maximum(check.weight * (check.side * value - check.bound), -math.inf)


@inlined
def _link_reading(check: Record, work: Work, ratings: Ratings, start_pressure: Lanes) -> Lanes:
    """NaN where the limit does not apply."""
    if check.reading == BORNE:
        end_pressure = load(work.head, check.end) - check.end_ground
        highest = maximum(maximum(start_pressure, end_pressure), check.at_rest)
        return highest - load(ratings.rows, check.place)
    rate, diameter = absolute(load(work.flow, check.place)), load(work.diameter, check.place)
    if check.reading == VELOCITY:
        return where(diameter > 0.0, rate / (math.pi / 4 * diameter * diameter), math.nan)
    gain = load(work.head, check.end) - load(work.head, check.start)
    if check.reading == LIFT:
        return where(rate > LEAST_FLOW, gain, math.nan)
    lost = where(rate > LEAST_FLOW, absolute(gain), 0.0)
    return where(diameter > 0.0, lost * (KILOMETRE / check.length), math.nan)


@inlined
def _outflow_reading(check: Record, fittings: Fittings, pressure: Lanes) -> Lanes:
    if check.reading == DISCHARGE:
        return load(fittings.discharge, check.place)
    requested = load(fittings.loads.requested, check.place)
    cut_off = to_mask(fittings.reach.cut_off[check.place])
    if check.reading == SHARE_DELIVERED:
        share = load(fittings.delivered, check.place) / requested
        return where((requested > 0.0) & ~cut_off, share, math.nan)
    taken = where(cut_off | (pressure > ABSURD_PRESSURE), 0.0, 1.0)
    return where(requested < 0.0, taken, math.nan)


@inlined
def count_excess(row: Floats, column: int, beyond: Lanes, exponent: float) -> None:
    broken = beyond >= ROUND_OFF
    if not any_lane(broken):
        return
    excess = where(broken, beyond, 0.0)
    add(row, column, excess)
    store(row, WORST, maximum(load(row, WORST), excess))
    if exponent != 1.0:
        excess = where(broken, power(maximum(excess, ROUND_OFF), exponent), 0.0)
    add(row, POWERED, excess)
