"""Scores batches of designs under one load case."""

from typing import NamedTuple

import numpy as np

from wdn.evaluation.compiled.columns import ENERGY_COST, add_condition, begin_scores, clear
from wdn.evaluation.compiled.limits import Ratings, count_excess, overshoot, take_ratings
from wdn.evaluation.compiled.measures import measure
from wdn.hydraulics.kernel.energy import Tariff, pump_power
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import Links, Loads, Tolerance, Work
from wdn.hydraulics.kernel.jit import entry_point, inlined, subroutine
from wdn.hydraulics.kernel.lanes import LANES
from wdn.hydraulics.kernel.moment import solve_block
from wdn.hydraulics.kernel.topology import Topology
from wdn.model.arrays import Designs, Floats, Ints


class Needs(NamedTuple):
    """What each load case asks of a design, one after another; then what the whole run asks."""

    checks: np.ndarray
    check_starts: Ints
    junctions: np.ndarray
    junction_starts: Ints
    pipes_at: Ints
    """The positions of the pipes at each node in turn."""
    option_cost: Floats
    ratings: Ratings
    row: Floats
    """The scores of one condition, for the lanes of one thread."""


class Task(NamedTuple):
    case: int
    is_first: bool
    """Whether the table is still to be begun."""
    exponent: float


@entry_point
def score_plain(
    topology: Topology,
    links: Links,
    loads: Loads,
    work: Work,
    tolerance: Tolerance,
    needs: Needs,
    task: Task,
    designs: Designs,
    table: Floats,
) -> None:
    """Solve one load case for every design, and add its scores to those of earlier cases."""
    for first in range(0, len(designs), LANES):
        block, rows = designs[first : first + LANES], table[first : first + LANES]
        converged = solve_block(topology, links, loads, work, None, tolerance, block)
        take_ratings(needs.ratings, block)
        score_case(topology, work, None, needs, task.case, task.exponent)
        _add_block(needs, task, converged, block, rows)


@entry_point
def score_fitted(
    topology: Topology,
    links: Links,
    loads: Loads,
    work: Work,
    fittings: Fittings,
    tolerance: Tolerance,
    needs: Needs,
    tariff: Tariff,
    task: Task,
    designs: Designs,
    table: Floats,
) -> None:
    """As `score_plain`, for a network with fittings. The first case also pays for its pumping."""
    for first in range(0, len(designs), LANES):
        block, rows = designs[first : first + LANES], table[first : first + LANES]
        converged = solve_block(topology, links, loads, work, fittings, tolerance, block)
        take_ratings(needs.ratings, block)
        score_case(topology, work, fittings, needs, task.case, task.exponent)
        for lane in range(len(block) if task.is_first else 0):
            for meter in tariff.meters:
                kilowatts = pump_power(work, fittings, tariff.points, meter, lane)
                needs.row[ENERGY_COST, lane] += kilowatts * meter.price * meter.design_factor
        _add_block(needs, task, converged, block, rows)


@subroutine
def score_case(
    topology: Topology,
    work: Work,
    fittings: Fittings | None,
    needs: Needs,
    case: int,
    exponent: float,
) -> None:
    """Leave in `needs.row` the scores of the solution that is in `work`."""
    clear(needs.row)
    for check in needs.checks[needs.check_starts[case] : needs.check_starts[case + 1]]:
        beyond = overshoot(check, work, fittings, needs.ratings)
        count_excess(needs.row, check.column, beyond, exponent)
    junctions = needs.junctions[needs.junction_starts[case] : needs.junction_starts[case + 1]]
    measure(topology, work, fittings, junctions, needs.pipes_at, needs.row)


@inlined
def _add_block(needs: Needs, task: Task, converged: int, block: Designs, table: Floats) -> None:
    if task.is_first:
        begin_scores(needs.option_cost, block, table)
    for lane in range(len(block)):
        add_condition(needs.row, lane, converged >> lane & 1 == 1, table[lane])
