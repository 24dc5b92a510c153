"""One hive: a queen, her drones, and the mating flight that breeds the next drones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wdn.model.arrays import Designs, Floats, Ints
from wdn.search.published.bees.workers import Workers
from wdn.search.published.penalties import Penalized
from wdn.search.settings import MOST_POPULATION, setting


class HiveSettings(Penalized):
    broods: int = setting(
        100, "Broods", "Designs bred after each flight; the next drones.", (2, MOST_POPULATION)
    )
    newcomers: int = setting(
        20, "Newcomers", "Random designs that join the drones of each flight.", (0, MOST_POPULATION)
    )
    spermatheca: int = setting(
        20, "Queen's store", "The most drones that she keeps from a flight.", (1, MOST_POPULATION)
    )
    energy: int = setting(
        100, "Queen's energy", "The most drones that she meets on a flight.", (1, MOST_POPULATION)
    )
    speed: float = setting(
        2.0,
        "Queen's speed",
        "At the start of a flight. The faster she is, the likelier she keeps a poor drone.",
        (0.001, 1000.0),
    )
    speed_decay: float = setting(
        0.98, "Speed decay", "The share of her speed that is left after a meeting.", (0.01, 1.0)
    )


class Bees(NamedTuple):
    designs: Designs
    scores: Floats

    def take(self, rows: Ints | slice | list[int]) -> "Bees":
        return Bees(self.designs[rows], self.scores[rows])

    def join(self, other: "Bees") -> "Bees":
        return Bees(
            np.concatenate([self.designs, other.designs]),
            np.concatenate([self.scores, other.scores]),
        )


def mating_flight(gaps: Floats, settings: HiveSettings, rng: np.random.Generator) -> Ints:
    """The drones that the queen stores, given how far each one's fitness is from hers."""
    met = rng.permutation(len(gaps))[: settings.energy]
    speed = np.maximum(settings.speed * settings.speed_decay ** np.arange(len(met)), 1e-12)
    # Gaps count in units of the median gap, so that one speed suits every currency and penalty.
    probability = np.exp(-gaps[met] / (np.median(gaps) or 1.0) / speed)
    stored = met[rng.random(len(met)) < probability][: settings.spermatheca]
    return stored if len(stored) else met[[np.argmin(gaps[met])]]


class Hive:
    """`score` evaluates designs; `loss` turns scores into the number that the hive minimises."""

    def __init__(
        self,
        settings: HiveSettings,
        counts: Ints,
        rng: np.random.Generator,
        score: Callable[[Designs], Floats],
        loss: Callable[[Floats], Floats],
    ) -> None:
        self._settings = settings
        self._counts = counts
        self._rng = rng
        self._score = score
        self._loss = loss
        self._workers = Workers(counts, rng)
        self._drones = self._scored(self._random_designs(settings.broods))
        self.queen = self.best_of(self._drones)

    def best_of(self, bees: Bees) -> Bees:
        return bees.take([int(np.argmin(self._loss(bees.scores)))])

    def iterate(self) -> None:
        size = self._settings.broods
        newcomers = self._random_designs(self._settings.newcomers)
        hatched = self._scored(np.concatenate([self._mate(), newcomers]))
        broods = self._improve(hatched.take(slice(size)))
        self._drones = broods.join(hatched.take(slice(size, None)))
        self.queen = self.best_of(self.queen.join(self._drones))

    def _mate(self) -> Designs:
        loss = self._loss(self.queen.join(self._drones).scores)
        stored = mating_flight(np.abs(loss[1:] - loss[0]), self._settings, self._rng)
        fathers = self._drones.designs[self._rng.choice(stored, self._settings.broods)]
        return np.where(self._rng.random(fathers.shape) < 0.5, self.queen.designs, fathers)

    def _improve(self, broods: Bees) -> Bees:
        tended, chosen = self._workers.tend(broods.designs)
        both = broods.join(self._scored(tended))
        before, after = self._loss(both.scores).reshape(2, -1)
        helped = after < before
        self._workers.credit(chosen, helped)
        return both.take(np.arange(len(helped)) + len(helped) * helped)

    def _random_designs(self, count: int) -> Designs:
        return self._rng.integers(self._counts, size=(count, len(self._counts)), dtype=np.int16)

    def _scored(self, designs: Designs) -> Bees:
        return Bees(designs, self._score(designs))
