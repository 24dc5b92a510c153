"""pymoo operators for designs, whose variables are whole numbers."""

from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from wdn.model.arrays import Bools, Floats


class OptionMutation(Mutation):
    """Moves some variables to a neighbouring option, or redraws them from all options."""

    def __init__(self, rate: float | None, redrawn_share: float) -> None:
        super().__init__(prob=1.0, prob_var=rate)
        self.redrawn_share = redrawn_share

    def _do(self, problem: Problem, x: Floats, *_: Any, random_state: Any, **__: Any) -> Floats:
        low, high = np.rint(problem.xl), np.rint(problem.xu)
        step = random_state.choice([-1, 1], x.shape)
        outside = (x + step < low) | (x + step > high)
        stepped = np.clip(x + np.where(outside, -step, step), low, high)
        redrawn = random_state.integers(low, high + 1, x.shape)
        changed = np.where(random_state.random(x.shape) < self.redrawn_share, redrawn, stepped)
        return np.where(random_state.random(x.shape) < self.get_prob_var(problem), changed, x)


class DistinctDesigns(DuplicateElimination):
    """Finds repeats by hashing; pymoo's default builds a full distance matrix."""

    def _do(self, pop: Population, other: Population | None, is_duplicate: Bools) -> Bools:
        seen = set() if other is None else {member.X.tobytes() for member in other}
        for index, member in enumerate(pop):
            key = member.X.tobytes()
            is_duplicate[index] = key in seen
            seen.add(key)
        return is_duplicate
