"""An island: one strategy, run on one thread for a round at a time."""

import time
from collections.abc import Generator
from typing import TypeAlias, TypeVar

import numpy as np

from wdn.evaluation.compiled.columns import COST, VIOLATION
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.taper import narrow_to_feeds
from wdn.hydraulics.kernel.jit import compiled
from wdn.model.arrays import Designs, Floats
from wdn.model.scores import Objective, Scores
from wdn.search.archive import find_newcomers
from wdn.search.search import Search

Outcome = TypeVar("Outcome")
Strategy: TypeAlias = Generator[Designs, Scores, Outcome]
"""Yields a batch of designs and is sent their scores. The batch may be repaired in place."""

LARGEST_BATCH = 2048
STEPS_A_ROUND = 8


class Island:
    """During a round an island only reads the search, so the order of threads cannot matter."""

    def __init__(
        self,
        search: Search,
        strategy: Strategy[None],
        steps: int = STEPS_A_ROUND,
        largest_batch: int = LARGEST_BATCH,
        evaluator: Evaluator | None = None,
    ) -> None:
        self._evaluator = evaluator or search.evaluator
        self._steps = steps
        self.most_a_round = steps * largest_batch
        self._search = search
        self._strategy = strategy
        self._scores: Scores | None = None
        self.finds: list[tuple[Designs, Floats]] = []
        self.evaluations = 0
        self.seconds = 0.0
        """That its last round took."""

    def step_on_all_cores(self) -> None:
        self._scores = self._search.evaluate(self._next_batch())

    def run_round(self, limit: int) -> None:
        """Leaves in `finds` the designs that the search may want to keep."""
        search, self.finds, self.evaluations = self._search, [], 0
        best = (search.best.violation, search.best.cost) if search.best else (np.inf, np.inf)
        began = time.thread_time()
        for _ in range(self._steps):
            if self.evaluations == limit or (self._steps == 1 and search.interrupted):
                return
            designs = self._next_batch()[: limit - self.evaluations]
            self._scores = self._evaluator.evaluate_here(designs)
            self.evaluations += len(designs)
            table = self._scores.table
            if (row := find_better(table, *best)) >= 0:
                self.finds.append((designs[[row]], table[[row]]))
            if best[0] > 0:
                rows = search.near_misses.newcomers(self._scores)
                self.finds.append((designs[rows], table[rows]))
            if search.objective != Objective.COST:
                rows = find_newcomers(search.archive.entry, table)
                self.finds.append((designs[rows], table[rows]))
        self.seconds = time.thread_time() - began

    def _next_batch(self) -> Designs:
        strategy, study = self._strategy, self._search.study
        designs = next(strategy) if self._scores is None else strategy.send(self._scores)
        if study.brief.taper:
            narrow_to_feeds(study, designs)
        return designs


def side_by_side(strategies: list[Strategy[None]]) -> Strategy[None]:
    """Endless strategies as one, whose batches are scored together."""
    batches = [next(strategy) for strategy in strategies]
    while True:
        designs = np.vstack(batches)
        scores, first = (yield designs), 0
        for number, batch in enumerate(batches):
            rows, first = slice(first, first + len(batch)), first + len(batch)
            batch[:] = designs[rows]  # as repaired
            batches[number] = strategies[number].send(scores[rows])


def run_round(search: Search, islands: list[Island]) -> None:
    left = search.evaluations_left
    if left >= sum(island.most_a_round for island in islands):
        # The slowest go first, so that no core waits long for the round to end.
        queue = sorted(islands, key=lambda island: -island.seconds)
        search.evaluator.threads.map(lambda island: island.run_round(left), queue)
    else:  # the budget may end in this round, and must end at the same design every time
        for island in islands:
            island.run_round(left)
            left -= island.evaluations
    finds = [(search.archive.designs[:0], search.archive.scores.table[:0])]
    finds += [find for island in islands for find in island.finds]
    designs, table = (np.vstack(parts) for parts in zip(*finds, strict=True))
    search.record(designs, Scores(table), sum(island.evaluations for island in islands))


@compiled
def find_better(table: Floats, violation: float, cost: float) -> int:
    """The best row, if it has less violation, or as little and less cost; else -1."""
    best = -1
    for row in range(len(table)):
        if (table[row, VIOLATION], table[row, COST]) < (violation, cost):
            best, violation, cost = row, table[row, VIOLATION], table[row, COST]
    return best
