"""A table of scores as compiled code fills it, one load case after another."""

import math

import numpy as np

from wdn.evaluation.metrics import MEASURE_FORMS
from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import store
from wdn.model.arrays import Designs, Floats
from wdn.model.measures import MEASURES, Column
from wdn.model.scores import UNSOLVED

# Plain numbers, as compiled code cannot index by an enumeration.
COST, VIOLATION = Column.COST.value, Column.VIOLATION.value
MIN_PRESSURE, MAX_VELOCITY = Column.MIN_PRESSURE.value, Column.MAX_VELOCITY.value
WORST, POWERED = Column.WORST_VIOLATION.value, Column.POWERED_VIOLATION.value
OTHER_LIMITS, ENERGY_COST = Column.OTHER_LIMITS.value, Column.ENERGY_COST.value

SOLVED_MEASURES = np.array(
    [
        (measure.column, measure.sense)
        for objective, measure in MEASURES.items()
        if objective in MEASURE_FORMS
    ]
)
"""The column and the sense of each measure that one solve gives."""


@inlined
def clear(row: Floats) -> None:
    """Make ready to score one condition in every lane."""
    for column in range(len(row)):
        store(row, column, 0.0)
    for measure in range(len(SOLVED_MEASURES)):
        store(row, SOLVED_MEASURES[measure, 0], math.nan)


@inlined
def begin_scores(option_cost: Floats, block: Designs, table: Floats) -> None:
    for lane in range(len(block)):
        scores, cost = table[lane], 0.0
        for decision in range(block.shape[1]):
            cost += option_cost[decision, np.uint16(block[lane, decision])]
        for column in range(len(scores)):
            scores[column] = 0.0
        for measure in range(len(SOLVED_MEASURES)):
            scores[SOLVED_MEASURES[measure, 0]] = math.nan
        scores[COST] = cost


@inlined
def add_condition(row: Floats, lane: int, converged: bool, scores: Floats) -> None:
    """Violations add up, and each measure keeps its worst."""
    if not converged or scores[VIOLATION] == UNSOLVED:
        for column in range(MIN_PRESSURE, MAX_VELOCITY + 1):
            scores[column] = 0.0
        for measure in range(len(SOLVED_MEASURES)):
            scores[SOLVED_MEASURES[measure, 0]] = math.nan
        scores[VIOLATION] = scores[MIN_PRESSURE] = scores[WORST] = scores[POWERED] = UNSOLVED
        scores[OTHER_LIMITS] = 0.0
        return
    scores[OTHER_LIMITS] += row[OTHER_LIMITS, lane]
    violation = scores[OTHER_LIMITS]
    for column in range(MIN_PRESSURE, MAX_VELOCITY + 1):
        scores[column] += row[column, lane]
        violation += scores[column]
    # A converged design ranks above an unsolved one, however absurd its pressures.
    scores[VIOLATION] = min(violation, UNSOLVED / 2)
    scores[POWERED] += row[POWERED, lane]
    scores[WORST] = max(scores[WORST], row[WORST, lane])
    scores[ENERGY_COST] += row[ENERGY_COST, lane]
    scores[COST] += row[ENERGY_COST, lane]
    for measure in range(len(SOLVED_MEASURES)):
        column, sense = SOLVED_MEASURES[measure, 0], SOLVED_MEASURES[measure, 1]
        if math.isnan(scores[column]) or sense * row[column, lane] < sense * scores[column]:
            scores[column] = row[column, lane]
