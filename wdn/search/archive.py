"""The designs that no other design beats on both cost and the second objective."""

from typing import NamedTuple

import numpy as np

from wdn.evaluation.compiled.columns import COST, MIN_PRESSURE, VIOLATION, WORST
from wdn.hydraulics.kernel.jit import compiled, inlined
from wdn.model.arrays import Designs, Floats, Ints
from wdn.model.measures import MEASURES
from wdn.model.scores import Column, Objective, Scores
from wdn.model.study import Study
from wdn.search.hypervolume import non_dominated

CAPACITY = 2000
"""Beyond this, the designs that add least to the hypervolume make way."""
LEAST_CAPACITY, MOST_LINKS_HELD = 100, 1_000_000
"""A large network keeps a thinner front, as checking and printing take time for every link."""
COST_DIGITS = 6
"""Costs that differ only by the rounding of their sums are equal."""
NEAR_SHARE, NEAR_MARGIN = 0.1, 0.05
"""A design comes about as near as another if its violation is greater by no more than these."""


class Entry(NamedTuple):
    """What a row of scores must do to enter the archive."""

    front_cost: Floats
    front_benefit: Floats
    column: int
    sign: float
    """The benefit is the score in `column` times this."""
    allowed_shortfall: float
    """How far a node may fall below its least pressure."""


class Archive:
    """Sorted by rising cost. `offer` replaces the arrays and never writes to them."""

    def __init__(self, study: Study, objective: Objective, capacity: int | None = None) -> None:
        self.objective = objective
        affordable = MOST_LINKS_HELD // (len(study.network.links) * len(study.load_cases))
        self.capacity = capacity or min(max(affordable, LEAST_CAPACITY), CAPACITY)
        self.designs: Designs = np.empty((0, len(study.decisions)), dtype=np.int16)
        self.scores = Scores(np.empty((0, len(Column))))
        measure, shortfall = MEASURES[objective], 0.0
        if measure.trades is not None:
            # Below zero pressure a deficit means nothing, and would crowd out those that do.
            shortfall = max(float(study.bounds().min_pressure.max()), 1.0)
        self.entry = Entry(
            np.empty(0), np.empty(0), int(measure.column), float(measure.sense), shortfall
        )

    def __len__(self) -> int:
        return len(self.designs)

    def newcomers(self, scores: Scores) -> Ints:
        """The rows that would stand on the front, beside each other."""
        rows = find_newcomers(self.entry, scores.table)
        if rows.size < 2:
            return rows
        cost, benefit = scores.cost[rows].round(COST_DIGITS), scores.benefit(self.objective)[rows]
        return rows[non_dominated(np.column_stack([cost, benefit]))]

    def offer(self, designs: Designs, scores: Scores) -> None:
        rows = self.newcomers(scores)
        if not rows.size:
            return
        merged = Scores(np.vstack([self.scores.table, scores.table[rows]]))
        cost, benefit = merged.cost.round(COST_DIGITS), merged.benefit(self.objective)
        keep = non_dominated(np.column_stack([cost, benefit]))
        while len(keep) > self.capacity:
            keep = np.delete(keep, _least_useful(cost[keep], benefit[keep], self.capacity))
        self.designs = np.vstack([self.designs, designs[rows]])[keep]
        self.scores = merged[keep]
        self.entry = self.entry._replace(front_cost=cost[keep], front_benefit=benefit[keep])


class NearMisses:
    """While nothing is feasible: the designs that come about as near as any, cheapest first."""

    def __init__(self, study: Study) -> None:
        self.designs: Designs = np.empty((0, len(study.decisions)), dtype=np.int16)
        self.scores = Scores(np.empty((0, len(Column))))
        self.tolerated = np.inf
        """The greatest violation that counts as near."""

    def newcomers(self, scores: Scores) -> Ints:
        """The rows that come near and that no member equals or beats."""
        no_dearer = np.searchsorted(self.scores.cost, scores.cost, side="right")
        to_beat = np.append(self.tolerated, self.scores.violation)[no_dearer]
        return np.flatnonzero(scores.violation < to_beat)

    def unbeaten(self, scores: Scores) -> Ints:
        """Those newcomers that would stay, beside each other."""
        rows = self.newcomers(scores)
        cost, violation = scores.cost[rows], scores.violation[rows]
        kept = non_dominated(np.column_stack([cost, -violation]))
        return rows[kept[violation[kept] <= _near(violation.min(initial=np.inf))]]

    def offer(self, designs: Designs, scores: Scores) -> None:
        rows = self.newcomers(scores)
        if not rows.size:
            return
        merged = Scores(np.vstack([self.scores.table, scores.table[rows]]))
        self.tolerated = _near(merged.violation.min())
        keep = non_dominated(np.column_stack([merged.cost, -merged.violation]))
        keep = keep[merged.violation[keep] <= self.tolerated]
        while len(keep) > LEAST_CAPACITY:
            crowded = _least_useful(merged.cost[keep], -merged.violation[keep], LEAST_CAPACITY)
            keep = np.delete(keep, crowded)
        self.designs, self.scores = np.vstack([self.designs, designs[rows]])[keep], merged[keep]


def _near(least_violation: float) -> float:
    return least_violation * (1 + NEAR_SHARE) + NEAR_MARGIN


@compiled
def find_newcomers(entry: Entry, table: Floats) -> Ints:
    """The rows that may stand on the front, and that no member equals or beats."""
    rows = np.empty(len(table), dtype=np.int64)
    found = 0
    for row in range(len(table)):
        scores = table[row]
        benefit = entry.sign * scores[entry.column]
        only_pressure = scores[VIOLATION] == scores[MIN_PRESSURE]
        if not only_pressure or scores[WORST] > entry.allowed_shortfall or np.isnan(benefit):
            continue
        no_dearer = count_no_dearer(entry.front_cost, scores[COST] + 10.0**-COST_DIGITS)
        if no_dearer == 0 or benefit > entry.front_benefit[no_dearer - 1]:
            rows[found] = row
            found += 1
    return rows[:found]


@inlined
def count_no_dearer(front_cost: Floats, cost: float) -> int:
    """By bisection, which numba compiles far sooner than `np.searchsorted`."""
    count, end = 0, len(front_cost)
    while count < end:
        middle = (count + end) // 2
        if front_cost[middle] <= cost:
            count = middle + 1
        else:
            end = middle
    return count


def _least_useful(cost: Floats, benefit: Floats, capacity: int) -> Ints:
    """Inner points to drop. Never two neighbours, as each stands in for the other."""
    area = np.diff(cost)[1:] * np.diff(benefit)[:-1]
    padded = np.pad(area, 1, constant_values=np.inf)
    dips = np.flatnonzero((area < padded[:-2]) & (area <= padded[2:]))
    count = min(len(cost) - capacity, (len(dips) + 1) // 2)
    return dips[np.argsort(area[dips], kind="stable")[:count]] + 1
