"""A design's row of scores, from how it stands against its limits. Feasible is no violation."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from wdn.evaluation.metrics import MEASURE_FORMS
from wdn.evaluation.standing import ROUND_OFF, Standing
from wdn.model.arrays import Floats, Ints
from wdn.model.limits import BASIC_LIMITS, Bounds
from wdn.model.measures import MEASURES, Column
from wdn.model.network import Network, State
from wdn.model.scores import UNSOLVED
from wdn.model.solution import Solution


class SolvedMoment(Protocol):
    @property
    def bounds(self) -> Bounds: ...
    @property
    def state(self) -> State: ...
    @property
    def solution(self) -> Solution: ...


def unsolved_row() -> Floats:
    row = np.zeros(len(Column))
    row[[Column.VIOLATION, Column.MIN_PRESSURE]] = UNSOLVED
    row[[Column.WORST_VIOLATION, Column.POWERED_VIOLATION]] = UNSOLVED
    row[[MEASURES[objective].column for objective in MEASURE_FORMS]] = np.nan
    return row


def solved_row(
    network: Network,
    moments: Sequence[SolvedMoment],
    standings: Iterable[Standing],
    exponent: float,
) -> Floats:
    """Violations add up over `standings`, and each measure is the worst over `moments`."""
    row = np.zeros(len(Column))
    for standing in standings:
        excess, name = standing.overshoot[standing.overshoot > 0], standing.kind.name
        if excess.size:
            column = Column[name.upper()] if name in BASIC_LIMITS else Column.OTHER_LIMITS
            row[[column, Column.VIOLATION]] += excess.sum()
            row[Column.WORST_VIOLATION] = max(row[Column.WORST_VIOLATION], excess.max())
            row[Column.POWERED_VIOLATION] += (excess**exponent).sum()
    # A converged design ranks above an unsolved one, however absurd its pressures.
    row[Column.VIOLATION] = min(row[Column.VIOLATION], UNSOLVED / 2)
    for objective, form in MEASURE_FORMS.items():
        measure = MEASURES[objective]
        values = np.array([form(network, m.bounds, m.state, m.solution) for m in moments])
        row[measure.column] = measure.sense * np.fmin.reduce(measure.sense * values)
    return row


def add_excess(table: Floats, rows: Ints, excess: Floats, exponent: float) -> None:
    """Add a further limit's breaches to scores. `excess` has a row for each of `rows`."""
    excess = np.where(excess >= ROUND_OFF, excess, 0.0)
    if not excess.any():
        return
    total, before = excess.sum(axis=1), table[rows, Column.VIOLATION]
    table[rows, Column.OTHER_LIMITS] += total
    # An unsolved design stays unsolved, and no other becomes so.
    table[rows, Column.VIOLATION] = np.maximum(before, np.minimum(before + total, UNSOLVED / 2))
    table[rows, Column.POWERED_VIOLATION] += (excess**exponent * (excess > 0)).sum(axis=1)
    worst = table[rows, Column.WORST_VIOLATION]
    table[rows, Column.WORST_VIOLATION] = np.maximum(worst, excess.max(axis=1))
