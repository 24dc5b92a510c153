"""NSGA-II (Deb et al. 2002)."""

from typing import ClassVar, Literal

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.algorithm import Algorithm
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.operators.crossover.pntx import PointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair

from wdn.model.arrays import Ints
from wdn.model.scores import Objective
from wdn.search.published.ga.coding import Coding
from wdn.search.published.pymoo.adapter import PymooMethod
from wdn.search.published.pymoo.operators import DistinctDesigns, OptionMutation
from wdn.search.published.pymoo.variables import Variables
from wdn.search.settings import MOST_POPULATION, setting

DISTRIBUTION_INDEX = 3
"""pymoo's advice for whole numbers: its default spread would round back to the parent."""


class Nsga2(PymooMethod):
    name: ClassVar[str] = "nsga2"
    title: ClassVar[str] = "NSGA-II"
    summary: ClassVar[str] = (
        "The standard genetic algorithm for two objectives. For least cost it trades cost "
        "against missing pressure, and reports the design that misses none."
    )
    objectives: ClassVar[frozenset[Objective]] = frozenset(Objective)

    population: int = setting(
        100, "Population", "Designs kept from one generation to the next.", (4, MOST_POPULATION)
    )
    coding: Coding = setting(
        "integer",
        "Coding",
        "How a size is written: as a whole number, or in bits that cross and flip one by one.",
    )
    crossover: Literal["uniform", "one-point", "two-point", "sbx"] = setting(
        "uniform",
        "Crossover",
        "How two parents mix: pipe by pipe, in stretches, or by blending sizes (SBX).",
    )
    crossover_rate: float = setting(
        0.9, "Crossover rate", "The chance that two parents mix at all.", (0.0, 1.0)
    )
    mutation: Literal["mixed", "step", "random", "polynomial"] = setting(
        "mixed",
        "Mutation",
        "A pipe moves one size (step), takes any size (random), does either (mixed), or moves "
        "by a mostly small amount (polynomial).",
        when={"coding": ["integer"]},
    )
    mutation_rate: float = setting(
        0.0,
        "Mutation rate",
        "The chance that each pipe, or bit, mutates. With 0, one in a design does on average.",
        (0.0, 1.0),
    )

    def searched(self, objective: Objective) -> Objective:
        return Objective.DEFICIT if objective == Objective.COST else objective

    def variables(self, options: Ints) -> Variables:
        return Variables(options, self.coding)

    def algorithm(self) -> Algorithm:
        return NSGA2(
            pop_size=self.population,
            crossover=self._crossover(),
            mutation=self._mutation(),
            repair=RoundingRepair(),
            eliminate_duplicates=DistinctDesigns(),
        )

    def _crossover(self) -> Crossover:
        if self.crossover == "sbx":
            return SBX(prob=self.crossover_rate, eta=DISTRIBUTION_INDEX, vtype=float)
        if self.crossover == "uniform":
            return UniformCrossover(prob=self.crossover_rate)
        return PointCrossover(1 if self.crossover == "one-point" else 2, prob=self.crossover_rate)

    def _mutation(self) -> Mutation:
        rate = self.mutation_rate or None
        if self.coding != "integer":
            return OptionMutation(rate, redrawn_share=0.0)  # a bit has one neighbour
        if self.mutation == "polynomial":
            return PM(prob=1.0, prob_var=rate, eta=DISTRIBUTION_INDEX, vtype=float)
        return OptionMutation(rate, {"step": 0.0, "mixed": 0.5, "random": 1.0}[self.mutation])
