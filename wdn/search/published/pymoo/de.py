"""Differential evolution (Storn and Price 1997)."""

from typing import ClassVar, Literal

from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.algorithm import Algorithm

from wdn.model.scores import Objective
from wdn.search.published.pymoo.adapter import PymooMethod
from wdn.search.settings import MOST_POPULATION, setting


class DifferentialEvolution(PymooMethod):
    name: ClassVar[str] = "de"
    title: ClassVar[str] = "Differential evolution"
    summary: ClassVar[str] = (
        "Changes each design by the difference between two others, and keeps it if it is better."
    )
    objectives: ClassVar[frozenset[Objective]] = frozenset({Objective.COST})

    population: int = setting(50, "Population", "Designs kept at a time.", (5, MOST_POPULATION))
    base: Literal["rand", "best", "target-to-best"] = setting(
        "rand",
        "Base design",
        "What the difference is added to: a random design, the best, or the design itself.",
    )
    weight: float = setting(
        0.6, "Differential weight F", "The share of the difference that is added.", (0.01, 2.0)
    )
    crossover_rate: float = setting(
        0.7, "Crossover rate", "The chance that each pipe takes the changed size.", (0.0, 1.0)
    )

    def algorithm(self) -> Algorithm:
        return DE(
            pop_size=self.population,
            variant=f"DE/{self.base}/1/bin",
            F=self.weight,
            CR=self.crossover_rate,
        )
