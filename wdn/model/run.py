"""The record of a search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from wdn.model.arrays import Design, Designs
from wdn.model.errors import InputError, counted
from wdn.model.measures import MEASURES, known_measures
from wdn.model.overview import Overview, cost_fact
from wdn.model.scores import Objective, Scores
from wdn.model.solution import Solver
from wdn.model.study import Study

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Budget:
    """A search ends at whichever limit comes first."""

    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"The time limit is {self.seconds:g} s; it must be above zero.")
        if (count := self.evaluations) is None:
            return
        if not 1 <= count < math.inf:
            raise InputError(f"The evaluation limit is {count}; it must be 1 or more.")
        object.__setattr__(self, "evaluations", int(count))  # people write 1e6


class Ending(StrEnum):
    RUNNING = "running"
    BUDGET = "budget"
    FINISHED = "finished"
    """The optimiser came to its own end."""
    CANCELLED = "cancelled"


@dataclass(frozen=True, eq=False)
class Milestone:
    """A moment when the best design improved: less violation, or less cost at none."""

    evaluations: int
    seconds: float
    cost: float
    violation: float
    design: Design


@dataclass(frozen=True)
class EpanetCheck:
    """How far EPANET agrees with the reported designs."""

    designs: int
    """How many were solved again."""
    head_difference: float
    """The greatest at any node, in m."""
    disagreements: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Run:
    """A finished search, or a snapshot of one under way."""

    id: str
    started: str
    """ISO 8601, in UTC."""
    version: str
    study: Study
    objective: Objective
    algorithm: str
    settings: Mapping[str, Any]
    seed: int
    budget: Budget
    solver: Solver
    ending: Ending
    evaluations: int
    seconds: float
    progress: float
    """The share of the budget that is spent, from 0 to 1."""
    designs: Designs
    """The front by rising cost, or the cheapest design. With none feasible, the least violating."""
    scores: Scores
    history: tuple[Milestone, ...]
    compromise: int | None = None
    """Where Young's rule points in `designs`, if they are a front."""
    check: EpanetCheck | None = None
    warnings: tuple[str, ...] = ()
    settled: bool | None = None
    """Whether more search had stopped changing the recommendation; None if that is unknown."""

    def __repr__(self) -> str:
        return self._overview().text()

    def _repr_html_(self) -> str:
        return self._overview().html()

    @property
    def measures(self) -> list[Objective]:
        """Those that the scores hold."""
        return known_measures(self.objective, self.study.brief)

    @property
    def front(self) -> "pd.DataFrame":
        """A row for each of `designs`: its cost, its measures, and whether it is feasible."""
        import pandas as pd  # slow to import, and the workers of a search never need it

        scores = self.scores
        columns: dict[str, Any] = {"cost": scores.cost}
        if self.study.brief.pumping:
            columns |= {"capital_cost": scores.capital_cost, "energy_cost": scores.energy_cost}
        columns |= {MEASURES[name].key: scores.measure(name) for name in self.measures}
        columns |= {"feasible": scores.feasible, "chosen": np.arange(len(scores)) == self.chosen}
        return pd.DataFrame(columns).rename_axis("design")

    @property
    def feasible(self) -> bool:
        return bool(self.scores.feasible.any())

    @property
    def cheapest(self) -> int:
        """The index of the cheapest design that meets every limit, else of the least violating."""
        return int(np.argmin(self.scores.violation))

    @property
    def chosen(self) -> int:
        """The index of the design to recommend. It is feasible if any is."""
        if self.compromise is not None and self.scores.feasible[self.compromise]:
            return self.compromise
        return self.cheapest

    def _overview(self) -> Overview:
        study, cost = self.study, self.scores.cost
        facts = {
            "Search": f"{self.algorithm} for {self.objective}, seed {self.seed}, "
            f"{counted(self.evaluations, 'evaluation')} in {self.seconds:.1f} s",
            "Time": study.time_covered,
            "Designs": f"{len(self.designs):,}" if self.feasible else "none is feasible",
        }
        if self.feasible:
            facts |= cost_fact("Cheapest", cost[self.cheapest], study.brief.currency)
            facts |= cost_fact("Chosen", cost[self.chosen], study.brief.currency)
        if self.warnings:
            facts["Warnings"] = f"{len(self.warnings):,}"
        return Overview(f"Run on {study.name!r}", facts, self.warnings)
