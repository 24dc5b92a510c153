"""Whether a search's recommendation has stopped moving."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from wdn.evaluation.run_plan import designs_within
from wdn.model.arrays import Floats
from wdn.search.compromise import young
from wdn.search.hypervolume import hypervolume_ratio
from wdn.search.search import Search

QUIET_SHARE = 0.6
"""Of the evaluations so far: the latest, over which nothing may have moved."""
LEAST_LINK_SOLVES, ENOUGH_EVALUATIONS, LEAST_FOR_A_DECISION = 30_000_000, 500_000, 30
"""A search that has hardly begun is still, but not settled. Where designs are quick to score,
each teaches little, so more are asked for."""
COMPROMISE_DRIFT, LEAST_COST_DRIFT, HYPERVOLUME_DRIFT = 0.025, 0.01, 0.015
GROWTH_BETWEEN_LOOKS = 1.1


@dataclass(frozen=True, eq=False)
class _Look:
    evaluations: int
    cost: float
    """Of the design that would be recommended."""
    violation: float
    front: Floats


class Settling:
    """Counts in evaluations, so that a run that is repeated gets the same verdict."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._looks: deque[_Look] = deque()
        decisions = len(search.study.decisions)
        for_effort = min(designs_within(search.study, LEAST_LINK_SOLVES), ENOUGH_EVALUATIONS)
        self._least = max(for_effort, LEAST_FOR_A_DECISION * decisions)

    def watch(self) -> None:
        """Call after each step of the optimiser."""
        search, looks = self._search, self._looks
        due = GROWTH_BETWEEN_LOOKS * looks[-1].evaluations if looks else 1
        if search.evaluations >= due:
            looks.append(self._look())
            while len(looks) > 1 and looks[1].evaluations <= self._quiet_since:
                looks.popleft()

    @property
    def settled(self) -> bool:
        looks = self._looks
        if self._search.is_complete:
            return True
        if self._search.evaluations < self._least:
            return False
        if not looks or looks[0].evaluations > self._quiet_since:
            return False
        then, now = looks[0], self._look()
        drift = COMPROMISE_DRIFT if len(now.front) else LEAST_COST_DRIFT
        return (
            then.violation <= now.violation * (1 + LEAST_COST_DRIFT)
            and all(abs(look.cost - now.cost) <= drift * now.cost for look in looks)
            and (
                not len(now.front)
                or hypervolume_ratio(then.front, now.front) >= 1 - HYPERVOLUME_DRIFT
            )
        )

    @property
    def _quiet_since(self) -> float:
        return (1 - QUIET_SHARE) * self._search.evaluations

    def _look(self) -> _Look:
        search = self._search
        scores = search.result()[1]
        front, chosen = np.empty((0, 2)), 0
        if len(scores) > 1:
            front = np.column_stack([scores.cost, scores.benefit(search.objective)])
            chosen = young(*front.T)
        violation = float(scores.violation.min())
        return _Look(search.evaluations, float(scores.cost[chosen]), violation, front)
