"""The solved moments of a design that a forecast is made for.

Of a whole run, a few steps stand for all. Each junction's limits are tightened there by as much
as its own worst step is worse, so that the few steps show every shortfall of the run.
"""

from typing import NamedTuple

import numpy as np

from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.run_plan import solves_a_design
from wdn.hydraulics.kernel.lanes import LANES
from wdn.model.arrays import Design, Floats, Ints
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.search.auto.conditions import Conditions

TYPICAL_STEPS = 4
MOST_COMPARED = 100
"""Typical steps are chosen from no more than this many."""
MOST_TRACED = 6_000_000
"""Steps times nodes and links. Of a run that has more, only the first part is seen."""
MOST_TRACED_IN_BATCH = 12_000_000
FAR = 1e9
"""Stands for infinity."""


class Steps(NamedTuple):
    seconds: Ints
    head: Floats
    flow: Floats
    moment: Ints
    """The row of `SolvedMoments` that is most like each step."""


class SolvedMoments(NamedTuple):
    """A row for each load case, and then for each step that stands for others."""

    head: Floats
    flow: Floats
    conditions: Ints
    """The row of `Conditions` that sets each one's limits."""
    least_pressure: Floats
    greatest_pressure: Floats
    steps: Steps | None = None


def steps_to_trace(study: Study) -> int:
    room = MOST_TRACED // (len(study.network.nodes) + len(study.network.links))
    return min(2 * solves_a_design(study) + 100, room)


def can_trace_batches(evaluator: Evaluator) -> bool:
    study = evaluator.study
    if evaluator.solver != Solver.KERNEL or not study.brief.whole_run:
        return False
    size = len(study.network.nodes) + len(study.network.links)
    return LANES * steps_to_trace(study) * size <= MOST_TRACED_IN_BATCH


def solve_moments(evaluator: Evaluator, conditions: Conditions, design: Design) -> SolvedMoments:
    study = evaluator.study
    head, flow, trace = evaluator.traced(design, steps_to_trace(study))
    head, flow, cases = _finite(head), _finite(flow), len(study.load_cases)
    if trace is None:
        return _with_limits(conditions, head, flow)

    heads, flows = _finite(trace.head), _finite(trace.flow)
    tightest = slice(cases, cases + 1)
    typical, nearest = _typical_steps(flows, flow[tightest])
    moments = _with_limits(
        conditions,
        np.vstack([head[: cases + 1], heads[typical]]),
        np.vstack([flow[: cases + 1], flows[typical]]),
    )
    steps = Steps(trace.seconds, heads, flows, cases + nearest)
    _tighten(moments.least_pressure, moments, steps, heads.argmin(axis=0))
    _tighten(moments.greatest_pressure, moments, steps, heads.argmax(axis=0))
    return moments._replace(steps=steps)


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < FAR, values, 0.0)


def _with_limits(conditions: Conditions, head: Floats, flow: Floats) -> SolvedMoments:
    rows = np.minimum(np.arange(len(head)), len(conditions.bounds) - 1)
    least, greatest = conditions.least_pressure[rows], conditions.greatest_pressure[rows]
    network, lift = conditions.study.network, conditions.greatest_lift[rows]
    # A pump's greatest lift is a greatest pressure at its outlet, while its inlet stays as it is.
    row, pump = np.nonzero(np.isfinite(lift) & (flow > 1e-6))
    outlet = network.end[pump]
    allowed = head[row, network.start[pump]] + lift[row, pump] - network.elevation[outlet]
    np.minimum.at(greatest, (row, outlet), allowed)
    return SolvedMoments(head, flow, rows, least, greatest)


def _typical_steps(flows: Floats, given: Floats) -> tuple[Ints, Ints]:
    """Greedily, those that leave all steps nearest to a chosen one. Also each step's nearest,
    counting from the given one."""
    compared = np.arange(0, len(flows), -(-len(flows) // MOST_COMPARED))
    candidates = np.vstack([given, flows[compared]])
    squares = np.einsum("ij,ij->i", candidates, candidates)[:, None]
    distance = squares - 2 * candidates @ flows.T + np.einsum("ij,ij->i", flows, flows)
    chosen, left = [0], distance[0]
    for _ in range(TYPICAL_STEPS):
        total = np.minimum(distance, left).sum(axis=1)
        if total.min() < left.sum() - 1e-9:
            chosen.append(int(total.argmin()))
            left = np.minimum(left, distance[chosen[-1]])
    return compared[np.array(chosen[1:], dtype=int) - 1], distance[chosen].argmin(axis=0)


def _tighten(limits: Floats, moments: SolvedMoments, steps: Steps, worst: Ints) -> None:
    nodes, rows = np.arange(len(worst)), steps.moment[worst]
    limits[rows, nodes] += moments.head[rows, nodes] - steps.head[worst, nodes]
