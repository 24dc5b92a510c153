"""Scores batches of designs over a whole run, keeping only the worst of each check."""

import math
from typing import NamedTuple

from wdn.evaluation.compiled.columns import (
    ENERGY_COST,
    OTHER_LIMITS,
    add_condition,
    begin_scores,
    clear,
)
from wdn.evaluation.compiled.limits import (
    LEVEL,
    LEVEL_REGAINED,
    SUPPLY,
    count_excess,
    overshoot,
    take_ratings,
)
from wdn.evaluation.compiled.measures import DEFICIT
from wdn.evaluation.compiled.moments import Needs, score_case
from wdn.hydraulics.kernel.energy import Tariff, pump_power
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import Links, Loads, Tolerance, Work
from wdn.hydraulics.kernel.jit import entry_point, inlined
from wdn.hydraulics.kernel.lanes import (
    LANES,
    Lanes,
    Mask,
    load,
    maximum,
    minimum,
    spread,
    store,
    to_bits,
    to_mask,
    where,
)
from wdn.hydraulics.kernel.moment import begin_case, lanes_of, settle, take_designs
from wdn.hydraulics.kernel.schedule import Clock, Schedule
from wdn.hydraulics.kernel.stepping import begin_step, end_step, start_clock
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Designs, Floats, Ints
from wdn.model.operation import SECONDS_A_DAY
from wdn.model.period import CHATTER_STEPS, MOST_STEPS

EXCESS_A_DRY_DAY = 5.0
"""A design that empties a tank is followed no further, and each day that it falls short counts
as this many metres. That also tells a search which of two such designs is the nearer."""
BEGAN, STOPPED, RATE, FIRST_BILL, BILL, TOTALS = range(6)
PEAK, TIGHTEST, FILLING, EVERY_STEP = range(4)


class Course(NamedTuple):
    """The times of a `RunPlan`, and one thread's working rows."""

    duration: int
    horizon: int
    last_day: int
    peak: int
    chatter: float
    """A lane that covers no more seconds than this in `CHATTER_STEPS` steps is given up."""
    peak_cases: Ints
    """The load cases that are the run's own step of peak demand."""
    pressure_slack: Floats
    """For each check, what takes its excess back to a shortfall from the least pressure."""
    worst: Floats
    """Of each check so far."""
    totals: Floats
    recent: Floats
    """When each of the last `CHATTER_STEPS` steps began."""


class Trace(NamedTuple):
    """A run's steps: three notable ones, then each in turn while there is room. The compiled
    code fills one with a leading axis, for as many of its designs as that is long."""

    seconds: Ints
    head: Floats
    flow: Floats


@entry_point
def score_runs(
    topology: Topology,
    links: Links,
    loads: Loads,
    work: Work,
    fittings: Fittings,
    tolerance: Tolerance,
    schedule: Schedule,
    clock: Clock,
    needs: Needs,
    tariff: Tariff,
    course: Course,
    trace: Trace,
    exponent: float,
    designs: Designs,
    table: Floats,
) -> None:
    """Begin the table with the scores of the run, and of the load cases that are part of it."""
    for first in range(0, len(designs), LANES):
        block, rows = designs[first : first + LANES], table[first : first + LANES]
        take_designs(links, work, block)
        take_ratings(needs.ratings, block)
        begin_case(loads, work, fittings)
        begin_scores(needs.option_cost, block, rows)
        start_clock(fittings, schedule, clock)
        _begin_watch(needs, course)
        running, failed = lanes_of(block), 0
        tightest = filling = spread(-math.inf)
        for step in range(MOST_STEPS):
            begin_step(work, fittings, schedule, clock, running)
            cold = step == 0
            solved = settle(topology, links, work, fittings, tolerance, cold, cold, running)
            lost = running & ~solved
            if lost:  # start afresh, as the last step may have led them astray
                solved |= settle(topology, links, work, fittings, tolerance, cold, lost > 0, lost)
            for lane in range(LANES):
                course.totals[BEGAN, lane] = clock.now[lane]
            began = load(course.totals, BEGAN)
            solved &= ~_chattering(course, step, began)
            failed |= running & ~solved
            going = _watch(work, fittings, needs, course, began, to_mask(solved))
            _read_meters(work, fittings, clock, tariff, course)
            end_step(topology, work, fittings, schedule, clock, going, course.horizon)
            _pay(clock, course, solved)
            at_peak = _lanes_at_peak(clock, course, solved, going)
            for case in course.peak_cases[: len(course.peak_cases) if at_peak else 0]:
                score_case(topology, work, fittings, needs, case, exponent)
                for lane in range(len(block)):
                    if at_peak >> lane & 1:
                        add_condition(needs.row, lane, True, rows[lane])
            if first < len(trace.seconds):
                shortfall, stored = _strain(work, needs, clock)
                notable = at_peak, to_bits(shortfall > tightest), to_bits(stored > filling)
                for lane in range(min(len(trace.seconds) - first, LANES)):
                    if running >> lane & 1:
                        _record(work, course, trace, first + lane, step, notable)
                tightest, filling = maximum(shortfall, tightest), maximum(stored, filling)
            running = going
            if not running:
                break
        _tally(needs, course, exponent)
        for lane in range(len(block)):
            add_condition(needs.row, lane, (failed | running) >> lane & 1 == 0, rows[lane])


@inlined
def _begin_watch(needs: Needs, course: Course) -> None:
    for number, check in enumerate(needs.checks[needs.check_starts[-2] :]):
        store(course.worst, number, math.inf if check.reading == LEVEL_REGAINED else -math.inf)
    for total in range(len(course.totals)):
        store(course.totals, total, 0.0)


@inlined
def _chattering(course: Course, step: int, began: Lanes) -> int:
    """The twin of `wdn.model.period.StepCounter`."""
    store(course.recent, step % CHATTER_STEPS, began)
    covered = began - load(course.recent, (step + 1) % CHATTER_STEPS)
    return to_bits(covered <= course.chatter) if step >= CHATTER_STEPS else 0


@inlined
def _watch(
    work: Work, fittings: Fittings, needs: Needs, course: Course, now: Lanes, lanes: Mask
) -> int:
    """Note how these lanes stand against each check. Returns those that are to go on."""
    checks, ends = needs.checks[needs.check_starts[-2] :], now >= course.horizon
    for number, check in enumerate(checks):
        if check.reading == LEVEL_REGAINED:
            continue
        worst = load(course.worst, number)
        worst = where(lanes, maximum(overshoot(check, work, fittings, needs.ratings), worst), worst)
        store(course.worst, number, worst)
        if check.reading == LEVEL:
            is_empty = load(work.head, check.place) <= fittings.tank_range[check.place, 0]
            ends |= is_empty & (worst > 0.0) & (now >= course.peak)
    late = lanes & (ends | (now >= course.last_day))
    for number, check in enumerate(checks):
        if check.reading == LEVEL_REGAINED:
            best = load(course.worst, number)
            lacking = overshoot(check, work, fittings, needs.ratings)
            store(course.worst, number, where(late, minimum(lacking, best), best))
    store(course.totals, STOPPED, where(lanes, now, load(course.totals, STOPPED)))
    return to_bits(lanes & ~ends)


@inlined
def _read_meters(
    work: Work, fittings: Fittings, clock: Clock, tariff: Tariff, course: Course
) -> None:
    for lane in range(LANES if len(tariff.meters) else 0):
        rate = 0.0
        for meter in tariff.meters:
            kilowatts = pump_power(work, fittings, tariff.points, meter, lane)
            rate += kilowatts * meter.price * clock.factor[meter.pattern, lane]
        course.totals[RATE, lane] = rate


@inlined
def _pay(clock: Clock, course: Course, lanes: int) -> None:
    """For the step just taken. A run of no length pays for one second of its only moment."""
    totals = course.totals
    for lane in range(LANES):
        if lanes >> lane & 1:
            began, ended = totals[BEGAN, lane], max(clock.now[lane], 1)
            within_duration = max(min(ended, max(course.duration, 1)) - began, 0)
            totals[FIRST_BILL, lane] += totals[RATE, lane] * within_duration
            totals[BILL, lane] += totals[RATE, lane] * (ended - began)


@inlined
def _lanes_at_peak(clock: Clock, course: Course, solved: int, going: int) -> int:
    lanes = 0
    for lane in range(LANES):
        reaches = clock.now[lane] > course.peak or not going >> lane & 1
        if course.totals[BEGAN, lane] <= course.peak and reaches:
            lanes |= 1 << lane
    return lanes & solved


@inlined
def _tally(needs: Needs, course: Course, exponent: float) -> None:
    row, deficit = needs.row, spread(0.0)
    clear(row)
    for number, check in enumerate(needs.checks[needs.check_starts[-2] :]):
        worst = load(course.worst, number)
        count_excess(row, check.column, worst, exponent)
        if check.reading == SUPPLY:
            deficit += maximum(worst + course.pressure_slack[number], 0.0)
    store(row, DEFICIT, deficit)
    stopped = load(course.totals, STOPPED)
    dry_days = (course.horizon - stopped) * (1 / SECONDS_A_DAY)
    count_excess(row, OTHER_LIMITS, EXCESS_A_DRY_DAY * dry_days, exponent)
    at_first = load(course.totals, FIRST_BILL) / maximum(minimum(stopped, course.duration), 1.0)
    overall = load(course.totals, BILL) / maximum(stopped, 1.0)
    store(row, ENERGY_COST, maximum(at_first, overall))


@inlined
def _strain(work: Work, needs: Needs, clock: Clock) -> tuple[Lanes, Lanes]:
    """The greatest lack of pressure, and the flow into the tanks."""
    shortfall, stored = spread(-math.inf), spread(0.0)
    for check in needs.checks[needs.check_starts[-2] :]:
        if check.reading == SUPPLY:
            lack = check.start_ground - load(work.head, check.place) - check.bound
            shortfall = maximum(lack, shortfall)
    for tank in range(len(clock.inflow)):
        stored += maximum(load(clock.inflow, tank), 0.0)
    return shortfall, stored


@inlined
def _record(
    work: Work, course: Course, trace: Trace, design: int, step: int, notable: tuple[int, int, int]
) -> None:
    """`notable` has the lanes in which this step is each of the notable ones."""
    lane = design % LANES
    for slot in range(EVERY_STEP + 1):
        row = slot + step if slot == EVERY_STEP else slot
        wanted = slot == EVERY_STEP or step == 0 or notable[slot] >> lane & 1 == 1
        if wanted and row < trace.seconds.shape[1]:
            trace.seconds[design, row] = int(course.totals[BEGAN, lane])
            head, flow = trace.head[design, row], trace.flow[design, row]
            for node in range(len(head)):
                head[node] = work.head[node, lane]
            for position in range(len(flow)):
                flow[position] = work.flow[position, lane]
