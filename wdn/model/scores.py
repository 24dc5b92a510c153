"""Cost, violations and reliability of a batch of designs."""

from dataclasses import dataclass

import numpy as np

from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.measures import MEASURES, Column, Objective, find_objective

UNSOLVED = 1e12
"""The violation of a design whose hydraulics did not converge."""


@dataclass(frozen=True, eq=False)
class Scores:
    """One row a design. Cost is the true cost: penalties belong to the optimisers."""

    table: Floats

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, rows: slice | Ints | Bools | list[int]) -> "Scores":
        return Scores(self.table[rows])

    @property
    def cost(self) -> Floats:
        return self.table[:, Column.COST]

    @property
    def energy_cost(self) -> Floats:
        return self.table[:, Column.ENERGY_COST]

    @property
    def capital_cost(self) -> Floats:
        return self.cost - self.energy_cost

    @property
    def violation(self) -> Floats:
        return self.table[:, Column.VIOLATION]

    @property
    def feasible(self) -> Bools:
        return self.violation == 0

    @property
    def converged(self) -> Bools:
        return self.violation < UNSOLVED

    def measure(self, objective: Objective | str) -> Floats:
        """Cost, FRI, network resilience, Todini's index or pressure deficit."""
        return self.table[:, MEASURES[find_objective(objective)].column]

    def benefit(self, objective: Objective | str) -> Floats:
        """The measure, signed so that more is better."""
        return MEASURES[find_objective(objective)].sense * self.measure(objective)

    def constraint(self, objective: Objective | str) -> Floats:
        """The violation that rules a design out. One that the objective trades does not."""
        traded = MEASURES[find_objective(objective)].trades
        if traded is None:
            return self.violation
        return np.where(self.converged, self.violation - self.table[:, traded], UNSOLVED)
