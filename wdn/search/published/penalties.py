"""Ways to rank designs that break a limit. Penalised costs steer a search, and are not shown."""

from typing import Any, Literal

import numpy as np

from wdn.model.arrays import Floats
from wdn.model.scores import Column
from wdn.model.study import Study
from wdn.search.optimizer import Optimizer
from wdn.search.search import Search
from wdn.search.settings import explained, setting

Penalty = Literal[
    "feasibility-first", "static", "dynamic", "proportional", "additive", "per-limit", "power"
]
BESIDES_DEFICIT = [
    Column.MAX_PRESSURE,
    Column.MIN_VELOCITY,
    Column.MAX_VELOCITY,
    Column.OTHER_LIMITS,
]


def _coefficient(default: float, title: str, description: str, penalty: Penalty) -> Any:
    return setting(default, title, description, (1e-6, 1e30), {"penalty": [penalty]})


def penalty_setting(default: Penalty) -> Any:
    return setting(
        default,
        "Penalty",
        "How a design that breaks a limit is marked down. Feasibility-first ranks it behind "
        "every design that meets the limits; the others add to its cost.",
    )


class Penalized(Optimizer):
    """An optimiser that ranks designs by cost plus a penalty for violating limits."""

    penalty: Penalty = penalty_setting("feasibility-first")
    penalty_scale: float = setting(
        1.0,
        "Penalty scale",
        "Multiplies the whole penalty. Golzar's is 1.",
        (1e-6, 1e6),
        {"penalty": ["static", "dynamic"]},
    )
    penalty_growth: float = setting(
        0.8,
        "Penalty growth",
        "The penalty grows with the share of the run that is done, to this power.",
        (0.0, 5.0),
        {"penalty": ["static", "dynamic"]},
    )
    dynamic_power: float = setting(
        1.1,
        "Power of the worst violation",
        "Above 1, small violations count for less and large ones for more.",
        (0.1, 5.0),
        {"penalty": ["dynamic"]},
    )
    k: float = _coefficient(
        10.0, "K", "Each m or m/s of violation adds K times the design's cost.", "proportional"
    )
    theta: float = _coefficient(1e8, "θ", "The price of each m or m/s of violation.", "additive")
    p1: float = _coefficient(3e28, "P1", "The price of each m/s too fast.", "per-limit")
    p2: float = _coefficient(3e28, "P2", "The price of each m/s too slow.", "per-limit")
    p3: float = _coefficient(3e11, "P3", "The price of each m of excess pressure.", "per-limit")
    p4: float = _coefficient(
        3e11,
        "P4",
        "The price of each m of missing pressure, and each unit over any further limit.",
        "per-limit",
    )
    alpha1: float = _coefficient(1e6, "α1", "The price of a violation of 1 m or 1 m/s.", "power")
    alpha2: float = setting(
        1.0, "α2", "Each violation is raised to this power.", (0.1, 5.0), {"penalty": ["power"]}
    )

    def __init__(self, /, **settings: Any) -> None:
        with explained(type(self)):
            super().__init__(**settings)

    def penalized(self, table: Floats, largest_cost: float, progress: float) -> Floats:
        """Penalised costs. `table` holds one generation's scores in its last two axes."""
        cost, violation = table[..., Column.COST], table[..., Column.VIOLATION]
        worst = table[..., Column.WORST_VIOLATION]
        dearest = largest_cost + table[..., Column.ENERGY_COST].max(axis=-1, keepdims=True)
        weight = self.penalty_scale * progress**self.penalty_growth
        match self.penalty:
            case "feasibility-first":
                return np.where(violation > 0, dearest * (1 + violation), cost)
            case "static":
                return cost + dearest * weight * worst
            case "dynamic":
                return cost + cost.max(axis=-1, keepdims=True) * weight * worst**self.dynamic_power
            case "proportional":
                return cost * (1 + self.k * violation)
            case "additive":
                return cost + self.theta * violation
            case "per-limit":
                return (
                    cost
                    + self.p1 * table[..., Column.MAX_VELOCITY]
                    + self.p2 * table[..., Column.MIN_VELOCITY]
                    + self.p3 * table[..., Column.MAX_PRESSURE]
                    + self.p4 * (table[..., Column.MIN_PRESSURE] + table[..., Column.OTHER_LIMITS])
                )
            case "power":
                return cost + self.alpha1 * table[..., Column.POWERED_VIOLATION]

    @property
    def exponent(self) -> float:
        """The power that the evaluator is to raise each violation to."""
        return self.alpha2 if self.penalty == "power" else 1.0


class PenaltyScorer:
    """Scores designs for one search, and ranks them under an optimiser's penalty."""

    def __init__(self, optimizer: Penalized, search: Search) -> None:
        self._optimizer = optimizer
        self._search = search
        self._largest_cost = largest_cost(search.study)

    def scores(self, designs: np.ndarray) -> Floats:
        whole = np.ascontiguousarray(designs, dtype=np.int16)
        return self._search.evaluate(whole, exponent=self._optimizer.exponent).table

    def penalized(self, table: Floats) -> Floats:
        """Some penalties depend on the generation, so compare only values of one call."""
        return self._optimizer.penalized(table, self._largest_cost, self._search.progress)


def largest_cost(study: Study) -> float:
    """Of the pipes, with the dearest option at every decision; at least 1, so that it scales."""
    return max(float(study.tables.cost.max(axis=1).sum()), 1.0)


def without_deficit(table: Floats, exponent: float) -> Floats:
    """Scores in which missing pressure is no violation, for when it is an objective."""
    others = table[:, BESIDES_DEFICIT]
    solved = ~np.isnan(table[:, Column.DEFICIT])
    traded = table.copy()
    traded[solved, Column.MIN_PRESSURE] = 0.0
    traded[solved, Column.VIOLATION] = others[solved].sum(axis=1)
    traded[solved, Column.WORST_VIOLATION] = others[solved].max(axis=1)
    traded[solved, Column.POWERED_VIOLATION] = (others[solved] ** exponent).sum(axis=1)
    return traded
