"""Worker bees: small changes to broods, each chosen as often as it has lately helped."""

import numpy as np

from wdn.model.arrays import Bools, Designs, Ints

REDRAW = 99
HEURISTICS = np.array(
    [
        (0, -1, 0, 0),
        (0, 1, 0, 0),
        (0, -1, 1, 0),
        (0, -1, -1, 1),
        (0, -1, 1, 1),
        (0, REDRAW, 0, 0),
        (0, REDRAW, REDRAW, 0),
        (-1, 0, 0, 0),
        (1, 0, 0, 0),
    ]
)
"""One worker a row: by how many sizes it moves a random share of all pipes, then three pipes.

Reliability rewards pipes that are alike, so some gains need many pipes to move together.
"""
MEMORY = 0.9
LEAST_CREDIT = 1.0
"""Keeps every worker in use, since the one that helps changes as the hive improves."""


class Workers:
    def __init__(self, counts: Ints, rng: np.random.Generator) -> None:
        self._counts = counts
        self._rng = rng
        self.successes = np.zeros(len(HEURISTICS))

    def tend(self, broods: Designs) -> tuple[Designs, Ints]:
        """The changed broods, and which worker changed each."""
        wheel = np.cumsum(self.successes + LEAST_CREDIT)
        chosen = np.searchsorted(wheel, self._rng.random(len(broods)) * wheel[-1])
        shift, *single_moves = HEURISTICS[chosen].T
        shifted = self._rng.random(broods.shape) < self._rng.random((len(broods), 1))
        tended = np.clip(broods + shifted * shift[:, None], 0, self._counts - 1).astype(np.int16)
        rows = np.arange(len(broods))
        for moves in single_moves:
            pipes = self._rng.integers(len(self._counts), size=len(broods))
            counts = self._counts[pipes]
            stepped = np.clip(tended[rows, pipes] + moves, 0, counts - 1)
            tended[rows, pipes] = np.where(moves == REDRAW, self._rng.integers(counts), stepped)
        return tended, chosen

    def credit(self, chosen: Ints, helped: Bools) -> None:
        wins = np.bincount(chosen[helped], minlength=len(HEURISTICS))
        self.successes = MEMORY * self.successes + wins
