"""Cost, violations and reliability of a batch of designs."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

import numpy as np

from wdn.model.arrays import Bools, Floats, Ints

UNSOLVED = 1e12
"""The violation of a design whose hydraulics did not converge."""


class Objective(StrEnum):
    """Least cost alone, or the measure that is traded against cost."""

    COST = "cost"
    FRI = "fri"
    NETWORK_RESILIENCE = "network-resilience"
    TODINI = "todini"
    DEFICIT = "deficit"


class Column(IntEnum):
    """The columns of a table of scores."""

    COST = 0
    VIOLATION = 1
    """The sum of the next four and `OTHER_LIMITS`, or `UNSOLVED`."""
    MIN_PRESSURE = 2
    """This and the next three: excess over a limit and its tolerance, summed over all places."""
    MAX_PRESSURE = 3
    MIN_VELOCITY = 4
    MAX_VELOCITY = 5
    WORST_VIOLATION = 6
    POWERED_VIOLATION = 7
    """The sum of each violation to a power that the caller chose."""
    FRI = 8
    """This and the next three: the worst over the load cases."""
    NETWORK_RESILIENCE = 9
    TODINI = 10
    DEFICIT = 11
    OTHER_LIMITS = 12
    """The excess over every limit and guard that has no column of its own."""
    ENERGY_COST = 13
    """The part of the cost that is the present value of pumping."""
    BURST = 14
    """The share of demand delivered in the worst burst; zero unless it was asked for."""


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
        return self.table[:, Column[Objective(objective).name]]

    def benefit(self, objective: Objective) -> Floats:
        """The measure, signed so that more is better."""
        less_is_better = objective in (Objective.COST, Objective.DEFICIT)
        return -self.measure(objective) if less_is_better else self.measure(objective)

    def constraint(self, objective: Objective) -> Floats:
        """The violation that rules a design out. A deficit that is traded is not one."""
        if objective != Objective.DEFICIT:
            return self.violation
        others = self.violation - self.table[:, Column.MIN_PRESSURE]
        return np.where(self.converged, others, UNSOLVED)
