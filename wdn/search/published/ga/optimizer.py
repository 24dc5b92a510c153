"""The genetic algorithm's settings, and its populations."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from wdn.model.arrays import Designs, Floats, Ints
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.published.ga.breeding import UNIFORM, Operators, breed, decode, randomize
from wdn.search.published.ga.coding import Coding, build_genome
from wdn.search.published.penalties import Penalized, Penalty, PenaltyScorer, penalty_setting
from wdn.search.random_streams import Stream
from wdn.search.search import Search
from wdn.search.settings import MOST_POPULATION, setting

CUTS = {"uniform": UNIFORM, "one-point": 1, "two-point": 2}


class GeneticAlgorithm(Penalized):
    name: ClassVar[str] = "ga"
    title: ClassVar[str] = "Genetic algorithm"
    summary: ClassVar[str] = (
        "Breeds each generation of designs from the cheaper members of the one before."
    )
    objectives: ClassVar[frozenset[Objective]] = frozenset({Objective.COST})

    penalty: Penalty = penalty_setting("static")
    population: int = setting(30, "Population", "Designs in each generation.", (2, MOST_POPULATION))
    coding: Coding = setting(
        "gray",
        "Coding",
        "How a size is written. In Gray code, neighbouring sizes differ by one bit.",
    )
    selection: Literal["roulette", "tournament"] = setting(
        "tournament",
        "Selection",
        "Parents are drawn in proportion to their fitness, or as the best of a random few.",
    )
    tournament_size: int = setting(
        2,
        "Tournament size",
        "Designs that compete to be each parent.",
        (2, 20),
        {"selection": ["tournament"]},
    )
    crossover: Literal["uniform", "one-point", "two-point"] = setting(
        "uniform", "Crossover", "Two parents mix bit by bit, or after one cut, or between two."
    )
    crossover_rate: float = setting(
        1.0, "Crossover rate", "The chance that two parents mix at all.", (0.0, 1.0)
    )
    mutation_rate: float = setting(
        0.01,
        "Mutation rate",
        "The chance that each bit flips; under integer coding, that each pipe changes.",
        (0.0, 1.0),
    )
    elites: int = setting(
        1,
        "Elites",
        "The best designs, copied unchanged into the next generation.",
        (0, MOST_POPULATION - 1),
    )

    @model_validator(mode="after")
    def _leave_room_for_children(self) -> Self:
        if self.elites >= self.population:
            raise ValueError(
                f"The setting elites is {self.elites}; it must be a whole number from 0 to "
                f"{self.population - 1}, one less than the population."
            )
        return self

    def planned_evaluations(self, study: Study) -> int:
        """Golzar's rule, which grows with the number of possible designs."""
        beyond_two_loop = search_space_digits(study) - 8 * np.log10(14)
        return max(round(18_750 * beyond_two_loop - 24_000), 5_000)

    def warm_up(self) -> None:
        populations = Populations(self, np.array([2]), [0])
        populations.advance(np.ones(len(populations.designs())))

    def steps(self, search: Search) -> Iterator[None]:
        scorer = PenaltyScorer(self, search)
        populations = Populations(self, search.study.tables.counts, [search.seed])
        while True:
            populations.advance(scorer.penalized(scorer.scores(populations.designs())))
            yield


def search_space_digits(study: Study) -> float:
    """log10 of the number of possible designs."""
    return float(np.log10(study.tables.counts).sum())


class Populations:
    """One population a seed, bred side by side. Each goes as it would alone."""

    def __init__(self, settings: GeneticAlgorithm, counts: Ints, seeds: Sequence[int]) -> None:
        self._genome = build_genome(counts, settings.coding)
        self._operators = Operators(
            settings.selection == "roulette",
            settings.tournament_size,
            CUTS[settings.crossover],
            settings.crossover_rate,
            settings.mutation_rate,
            settings.elites,
        )
        self._streams: Stream = np.array(
            [np.random.SeedSequence(seed).generate_state(1, np.uint64) for seed in seeds]
        )
        self._genes: Ints = np.empty((len(seeds), settings.population, len(counts)), np.int16)
        randomize(self._genes, self._genome, self._streams)

    def designs(self) -> Designs:
        """All members of the first population, then of the second, and so on."""
        return decode(self._genes.reshape(-1, self._genes.shape[2]), self._genome.option)

    def advance(self, penalized: Floats) -> None:
        by_run = np.ascontiguousarray(penalized).reshape(self._genes.shape[:2])
        self._genes = breed(self._genes, by_run, self._genome, self._operators, self._streams)
