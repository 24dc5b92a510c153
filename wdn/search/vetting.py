"""Searching on the fires and bursts that have bound lately, and reporting on all of them.

Scores from the watched emergencies alone can only flatter a design. So a design needs the full
check only if, flattered, it would be kept; and what it then fails is watched from there on.
"""

from collections.abc import Callable

import numpy as np

from wdn.evaluation.emergency_scores import Watch
from wdn.evaluation.evaluator import Evaluator
from wdn.model.arrays import Designs, Floats, Ints
from wdn.model.scores import Column, Scores

MEMORY = 30
"""In evaluations for each decision. An emergency that has not bound for so long is dropped."""
LEAST_MEMORY = 5000
MOST_HYDRANTS, MOST_PIPES = 96, 16
"""If more have bound lately, the latest are watched."""


class Vetting:
    """The watch changes only in `vetted`, which runs between batches. So a search repeats itself
    on any number of threads."""

    def __init__(self, evaluator: Evaluator) -> None:
        study = evaluator.study
        self._watch = watch = Watch.of_nothing(study)
        self.evaluator = evaluator.watching(watch)
        self._thorough = evaluator.watching(watch, thorough=True)
        self._memory = max(MEMORY * len(study.decisions), LEAST_MEMORY)
        self._hydrants_bound_at = np.full(len(watch.bound_hydrants), -np.inf)
        self._pipes_bound_at = np.full(len(watch.bound_pipes), -np.inf)

    def vetted(
        self,
        designs: Designs,
        table: Floats,
        exponent: float,
        contenders: Callable[[Scores, int], Ints],
        now: int,
    ) -> Scores:
        """Puts right, in place, the rows that may be kept. Returns scores that rule out the rest.

        `contenders` gives those rows, and looks at so many of the best.
        """
        is_vetted, width = np.zeros(len(designs), dtype=bool), 1
        while not is_vetted[rows := contenders(Scores(table), width)].all():
            rows = rows[~is_vetted[rows]]
            table[rows] = self._thorough.evaluate(designs[rows], exponent).table
            is_vetted[rows], width = True, 2 * width
            if is_vetted[contenders(Scores(table), 1)].all():
                break
        self._learn(now)
        kept = table.copy()
        kept[~is_vetted, Column.VIOLATION] = kept[~is_vetted, Column.WORST_VIOLATION] = np.inf
        return Scores(kept)

    def _learn(self, now: int) -> None:
        watch = self._watch
        self._hydrants_bound_at[watch.bound_hydrants] = now
        self._pipes_bound_at[watch.bound_pipes] = now
        watch.bound_hydrants[:] = watch.bound_pipes[:] = False
        watch.hydrants = self._latest(self._hydrants_bound_at, MOST_HYDRANTS)
        watch.pipes = self._latest(self._pipes_bound_at, MOST_PIPES)

    def _latest(self, bound_at: Floats, most: int) -> Ints:
        latest = np.argsort(-bound_at, kind="stable")[:most]
        return np.sort(latest[bound_at[latest] > bound_at.max() - self._memory])
