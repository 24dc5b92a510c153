"""What an optimiser works with: it hands in designs, and the search keeps the accounts."""

import threading
import time

import numpy as np
from numpy.typing import ArrayLike

from wdn.evaluation.evaluator import Evaluator
from wdn.model.arrays import Designs, Floats, Ints
from wdn.model.errors import InputError
from wdn.model.run import Budget, Milestone
from wdn.model.scores import Objective, Scores
from wdn.search.archive import Archive, NearMisses
from wdn.search.vetting import Vetting

MOST_MILESTONES = 1000
SECONDS_BETWEEN_CHECKS = 0.2
"""A large batch on a slow solver is cut up, so that a search can stop within it."""


class SearchOver(Exception):
    """The budget is spent or the user has cancelled. The runner catches this."""


class Search:
    def __init__(
        self,
        evaluator: Evaluator,
        objective: Objective,
        seed: int,
        budget: Budget,
        cancel: threading.Event | None = None,
    ) -> None:
        self._vetting = Vetting(evaluator) if evaluator.emergencies else None
        self.evaluator = self._vetting.evaluator if self._vetting else evaluator
        self.study = evaluator.study
        self.workers = evaluator.threads.count
        self.objective = objective
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.budget = budget
        self.cancel = cancel or threading.Event()
        self.evaluations = 0
        self.archive = Archive(self.study, objective)
        self.near_misses = NearMisses(self.study)
        self.history: list[Milestone] = []
        self.best_scores: Scores | None = None
        self.is_complete = False
        """Set by an optimiser that knows that there is no better design."""
        self._part = self.workers * evaluator.designs_worth_a_thread
        self._started = time.perf_counter()

    @property
    def best(self) -> Milestone | None:
        """The cheapest feasible design so far, or else the least violating."""
        return self.history[-1] if self.history else None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def progress(self) -> float:
        """The share of the budget that is spent. A limit in evaluations is read alone, so that
        an optimiser that steers by this repeats itself exactly."""
        if self.budget.evaluations:
            return self.evaluations / self.budget.evaluations
        return min(self.seconds / self.budget.seconds, 1.0) if self.budget.seconds else 0.0

    @property
    def evaluations_left(self) -> int:
        return (self.budget.evaluations or 2**62) - self.evaluations

    @property
    def interrupted(self) -> bool:
        """Whether time is up or the user has cancelled. Any thread may ask."""
        return self.cancel.is_set() or self.seconds >= (self.budget.seconds or np.inf)

    @property
    def over(self) -> bool:
        """Never before the first design is scored, so that a run always has a result."""
        return bool(self.history) and (self.interrupted or self.evaluations_left <= 0)

    def evaluate(self, designs: ArrayLike, exponent: float = 1.0) -> Scores:
        """Score and record designs. Raises `SearchOver` when the budget ends among them."""
        matrix = np.atleast_2d(np.asarray(designs))
        if self.over:
            raise SearchOver
        affordable = matrix[: self.evaluations_left]
        tables: list[Floats] = []
        done = 0
        while not tables or (done < len(affordable) and not self.interrupted):
            tables.append(self._timed(affordable[done : done + self._part], exponent))
            done += len(tables[-1])
        scores = Scores(tables[0] if len(tables) == 1 else np.vstack(tables))
        self.record(matrix[:done].astype(np.int16, copy=False), scores, done, exponent)
        if done < len(matrix):
            raise SearchOver
        return scores

    def _timed(self, designs: Designs, exponent: float) -> Floats:
        """Score part of a batch, and learn from the time it takes how large a part may be."""
        before = self.seconds
        table = self.evaluator.evaluate(designs, exponent).table
        seconds = self.seconds - before + 1e-9
        if len(designs) == self._part or seconds > SECONDS_BETWEEN_CHECKS:
            a_thread = max(len(designs) * SECONDS_BETWEEN_CHECKS / seconds / self.workers, 1)
            # Fewer designs than the kernel solves side by side would take just as long.
            least = self.evaluator.designs_worth_a_thread
            self._part = self.workers * max(2 ** int(np.log2(a_thread)), least)
        return table

    def record(
        self, designs: Designs, scores: Scores, evaluations: int, exponent: float = 1.0
    ) -> None:
        """Take the last, or the best, of `evaluations` designs that were scored.

        Those that may be kept first face every fire and burst, and have `scores` put right.
        """
        self.evaluations += evaluations
        if self._vetting:
            table, now = scores.table, self.evaluations
            scores = self._vetting.vetted(designs, table, exponent, self._contenders, now)
        if not len(designs):
            return
        if self.objective != Objective.COST:
            self.archive.offer(designs, scores)
        if self.best is None or self.best.violation > 0:
            self.near_misses.offer(designs, scores)
        least = scores.violation.min()
        row = int(np.argmin(np.where(scores.violation == least, scores.cost, np.inf)))
        cost, violation = float(scores.cost[row]), float(least)
        if self.best is None or (violation, cost) < (self.best.violation, self.best.cost):
            if len(self.history) >= MOST_MILESTONES:
                del self.history[1::2]
            found_at = self.evaluations - (len(designs) - 1 - row)
            design = designs[row].copy()
            self.history.append(Milestone(found_at, self.seconds, cost, violation, design))
            self.best_scores = scores[[row]]

    def _contenders(self, scores: Scores, width: int) -> Ints:
        """The rows that would be kept, with so many that might become the best."""
        best = (self.best.violation, self.best.cost) if self.best else (np.inf, np.inf)
        ranked = np.lexsort((scores.cost, scores.violation))[:width]
        rows: list[Ints] = [
            ranked[[(scores.violation[row], scores.cost[row]) < best for row in ranked]]
        ]
        if self.objective != Objective.COST:
            rows.append(self.archive.newcomers(scores))
        if best[0] > 0 and scores.violation.min(initial=np.inf) > 0:
            rows.append(self.near_misses.unbeaten(scores))
        return np.unique(np.concatenate(rows))

    def result(self) -> tuple[Designs, Scores]:
        """The front, or the cheapest feasible design, or else a cheap one that comes near."""
        if len(self.archive) and self.archive.scores.feasible.any():
            return self.archive.designs, self.archive.scores
        if self.best is None or self.best_scores is None:
            raise InputError("The optimiser ended before it tried any design.")
        if self.best.violation > 0:
            return self.near_misses.designs[:1], self.near_misses.scores[:1]
        return self.best.design[None, :], self.best_scores
