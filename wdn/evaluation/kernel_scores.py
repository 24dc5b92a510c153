"""The scores of `wdn.evaluation.metrics`, compiled and read straight from the kernel."""

import math
from typing import NamedTuple

import numpy as np

from wdn.evaluation.metrics import EDGE_MEMBERSHIP, HIGHEST_PRESSURE, LOWEST_PRESSURE
from wdn.hydraulics.kernel.batch import Kernel
from wdn.hydraulics.kernel.inputs import Links, Loads, Work, always_dry
from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.hydraulics.kernel.lanes import (
    LANES,
    Lanes,
    absolute,
    lane_rows,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from wdn.hydraulics.kernel.newton import solve_block
from wdn.hydraulics.kernel.powers import power
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Designs, Floats, Ints
from wdn.model.load_case import LoadCase
from wdn.model.scores import UNSOLVED, Column
from wdn.model.study import Study

# Plain numbers, as compiled code cannot index by an enumeration.
COST, VIOLATION, MIN_PRESSURE, MAX_PRESSURE, MIN_VELOCITY, MAX_VELOCITY = range(6)
WORST, POWERED, FRI, NETWORK_RESILIENCE, TODINI, DEFICIT = range(6, 12)
OTHER_LIMITS, ENERGY_COST, BURST = range(12, len(Column))

CUT_OFF_PRESSURE = -1e4
"""A closed pipe leaks a little, so a consumer behind it shows as a pressure far below this."""

JUNCTION = np.dtype(
    [("node", np.int64), ("first_pipe", np.int64), ("end_pipe", np.int64), ("counts", np.int64)]
    + [
        (name, np.float64)
        for name in (
            *("elevation", "least", "greatest", "required", "top", "demand", "weight"),
            *("inner_slope", "low_slope", "high_slope"),
        )
    ]
)


class Requirements(NamedTuple):
    """What one load case asks of a design."""

    junctions: np.ndarray
    """A `JUNCTION` record for each junction that has a demand or a limit."""
    pipes_at: Ints
    """The positions of the pipes at each of those junctions in turn."""
    velocities: Floats
    """The least and greatest velocity at each position, with tolerance; empty with no limits."""
    option_cost: Floats


class KernelScorer:
    def __init__(self, study: Study) -> None:
        self.kernel = Kernel(study)
        topology = self.kernel.topology
        self._requirements = [_requirements(study, topology, case) for case in study.load_cases]

    def score(self, designs: Designs, exponent: float, table: Floats) -> None:
        kernel = self.kernel
        row = lane_rows(len(Column))
        for case, needs in enumerate(self._requirements):
            arrays = kernel.topology, kernel.links[case], kernel.loads[case], kernel.work
            score_designs(*arrays, needs, designs, exponent, case == 0, row, table)


def _requirements(study: Study, topology: Topology, case: LoadCase) -> Requirements:
    network, brief, bounds = study.network, study.brief, study.bounds(case)
    demand = np.maximum(study.state(case=case).demand, 0) * ~network.is_source
    counts = np.isfinite(bounds.min_pressure)
    dry = always_dry(study, case)
    greatest = np.where(dry, np.inf, _greatest_pressure(study, case))
    nodes = np.flatnonzero(counts | np.isfinite(greatest) | (demand > 0))
    low, top = np.where(counts, bounds.min_pressure, 0), np.where(counts, bounds.band_top, 1)

    # The head of a dry node is that beyond its closed pipe, so its ground is raised out of reach.
    least = bounds.min_pressure - brief.pressure_tolerance
    starved = dry & ((demand > 0) | (least > 0))

    positions = np.tile(np.flatnonzero(network.is_pipe[topology.link]), (2, 1))
    ends = np.concatenate([topology.upstream[positions[0]], topology.downstream[positions[1]]])
    order = np.argsort(ends, kind="stable")
    first_pipe = np.searchsorted(ends[order], np.arange(len(network.nodes) + 1))

    junctions = np.zeros(len(nodes), JUNCTION)
    for name, values in {
        "node": np.arange(len(network.nodes)),
        "first_pipe": first_pipe[:-1],
        "end_pipe": first_pipe[1:],
        "counts": counts,
        "elevation": network.elevation - 2 * CUT_OFF_PRESSURE * starved,
        "least": np.where(counts | (demand == 0), least, CUT_OFF_PRESSURE),
        "greatest": greatest,
        "required": low,
        "top": top,
        "demand": demand,
        "weight": 1 - demand / (demand.sum() or 1.0),
        "inner_slope": (1 - EDGE_MEMBERSHIP) / (top - low),
        "low_slope": EDGE_MEMBERSHIP / np.maximum(low - LOWEST_PRESSURE, 1e-9),
        "high_slope": EDGE_MEMBERSHIP / np.maximum(HIGHEST_PRESSURE - top, 1e-9),
    }.items():
        junctions[name] = values[nodes]

    velocities = np.column_stack([bounds.min_velocity, bounds.max_velocity])
    velocities = (velocities + brief.velocity_tolerance * np.array([-1, 1]))[topology.link]
    limited = np.isfinite(velocities).any()
    return Requirements(
        junctions,
        positions.ravel()[order],
        velocities if limited else np.empty((0, 2)),
        study.tables.cost.copy(),
    )


def _greatest_pressure(study: Study, case: LoadCase) -> Floats:
    """An inflow that a design leaves unconnected shows as a pressure far above any real one."""
    network, greatest = study.network, study.bounds(case).max_pressure
    if (study.tables.diameter[network.is_pipe] == 0).any():
        inflow = (study.state(case=case).demand < 0) & ~network.is_source
        greatest = np.where(inflow, np.minimum(greatest, -CUT_OFF_PRESSURE), greatest)
    return greatest + study.brief.pressure_tolerance


@compiled
def score_designs(
    topology: Topology,
    links: Links,
    loads: Loads,
    work: Work,
    needs: Requirements,
    designs: Designs,
    exponent: float,
    first_case: bool,
    row: Floats,
    table: Floats,
) -> None:
    """Solve one load case for every design, and add its scores to those of earlier cases."""
    for first in range(0, len(designs), LANES):
        block = designs[first : first + LANES]
        solve_block(topology, links, loads, work, block)
        for column in range(len(row)):
            store(row, column, 0.0)
        _score_junctions(needs, work, exponent, _dissipation(topology, links, work), row)
        _score_velocities(needs, work, exponent, row)
        for lane in range(len(block)):
            scores = table[first + lane]
            if first_case:
                _begin(needs.option_cost, block[lane], scores)
            _add_case(row, lane, work.converged[0, lane] > 0, scores)


@inlined
def _dissipation(topology: Topology, links: Links, work: Work) -> Lanes:
    """Flow times head lost in the pipes: what the sources and pumps give beyond what arrives."""
    total = spread(0.0)
    for position in range(len(topology.link)):
        if links.piece_starts[position] == links.piece_starts[position + 1]:
            upstream = load(work.head, topology.upstream[position])
            drop = upstream - load(work.head, topology.downstream[position])
            total += load(work.flow, position) * drop
    return total


@inlined
def _violate(row: Floats, column: int, overshoot: Lanes, exponent: float) -> None:
    excess = maximum(overshoot, 0.0)
    store(row, column, load(row, column) + excess)
    store(row, WORST, maximum(load(row, WORST), excess))
    if exponent != 1.0:
        excess = where(excess > 0.0, power(maximum(excess, 1e-15), exponent), 0.0)
    store(row, POWERED, load(row, POWERED) + excess)


@inlined
def _score_junctions(
    needs: Requirements, work: Work, exponent: float, dissipation: Lanes, row: Floats
) -> None:
    surplus = even_surplus = deficit = fri_sum = spread(0.0)
    fri_least = spread(math.inf)
    for junction in needs.junctions:
        pressure = load(work.head, junction.node) - junction.elevation
        _violate(row, MIN_PRESSURE, junction.least - pressure, exponent)
        if junction.greatest < math.inf:
            _violate(row, MAX_PRESSURE, pressure - junction.greatest, exponent)
        uniformity = _uniformity(needs.pipes_at, junction.first_pipe, junction.end_pipe, work)
        spare = pressure - junction.required
        surplus += junction.demand * spare
        even_surplus += junction.demand * spare * uniformity
        if junction.counts:
            deficit += maximum(0.0 - spare, 0.0)
            fri = _membership(junction, pressure) * junction.weight * uniformity
            fri_sum += fri
            fri_least = minimum(fri, fri_least)
    available = surplus + dissipation
    per_available = where(available > 1e-12, 1.0 / available, 0.0)
    store(row, FRI, fri_sum * fri_least)  # 0 × infinity is NaN where no junction counts
    store(row, NETWORK_RESILIENCE, even_surplus * per_available)
    store(row, TODINI, surplus * per_available)
    store(row, DEFICIT, deficit)


@inlined
def _uniformity(pipes_at: Ints, first: int, end: int, work: Work) -> Lanes:
    total = greatest = count = spread(0.0)
    for index in range(first, end):
        diameter = load(work.diameter, pipes_at[index])
        total += diameter
        greatest = maximum(diameter, greatest)
        count += where(diameter > 0.0, 1.0, 0.0)
    return where(count > 0.0, total / (count * greatest), 1.0)


@inlined
def _membership(junction: np.record, pressure: Lanes) -> Lanes:
    low, top = junction.required, junction.top
    inside = 1.0 - junction.inner_slope * absolute(2.0 * pressure - (low + top))
    below = junction.low_slope * (pressure - LOWEST_PRESSURE)
    above = junction.high_slope * (HIGHEST_PRESSURE - pressure)
    return maximum(where(pressure < low, below, where(pressure > top, above, inside)), 0.0)


@inlined
def _score_velocities(needs: Requirements, work: Work, exponent: float, row: Floats) -> None:
    for position in range(len(needs.velocities)):
        least, greatest = needs.velocities[position, 0], needs.velocities[position, 1]
        diameter = load(work.diameter, position)
        velocity = absolute(load(work.flow, position)) / (math.pi / 4 * diameter * diameter)
        if least > 0:
            _violate(row, MIN_VELOCITY, where(diameter > 0.0, least - velocity, 0.0), exponent)
        if greatest < math.inf:
            _violate(row, MAX_VELOCITY, where(diameter > 0.0, velocity - greatest, 0.0), exponent)


@inlined
def _begin(option_cost: Floats, design: Designs, scores: Floats) -> None:
    cost = 0.0
    for decision in range(len(design)):
        cost += option_cost[decision, np.uint16(design[decision])]
    for column in range(len(scores)):
        scores[column] = math.inf if FRI <= column <= TODINI else 0.0
    scores[COST] = cost


@inlined
def _add_case(row: Floats, lane: int, converged: bool, scores: Floats) -> None:
    if not converged or scores[VIOLATION] == UNSOLVED:
        for column in range(VIOLATION, DEFICIT + 1):
            scores[column] = math.nan if column >= FRI else 0.0
        scores[VIOLATION] = scores[MIN_PRESSURE] = scores[WORST] = scores[POWERED] = UNSOLVED
        return
    for column in range(MIN_PRESSURE, MAX_VELOCITY + 1):
        scores[column] += row[column, lane]
        scores[VIOLATION] += row[column, lane]
    # A converged design ranks above an unsolved one, however absurd its pressures.
    scores[VIOLATION] = min(scores[VIOLATION], UNSOLVED / 2)
    scores[POWERED] += row[POWERED, lane]
    scores[WORST] = max(scores[WORST], row[WORST, lane])
    scores[DEFICIT] = max(scores[DEFICIT], row[DEFICIT, lane])
    for column in range(FRI, TODINI + 1):
        if row[column, lane] < scores[column] or not math.isfinite(scores[column]):
            scores[column] = row[column, lane]
