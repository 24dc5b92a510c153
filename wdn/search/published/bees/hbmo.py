"""Honey-bee mating optimisation for least cost (Bozorg Haddad, Afshar and Mariño 2006)."""

from collections.abc import Iterator
from typing import ClassVar

from wdn.model.scores import Objective
from wdn.search.published.bees.hive import Hive, HiveSettings
from wdn.search.published.penalties import PenaltyScorer
from wdn.search.search import Search


class Hbmo(HiveSettings):
    name: ClassVar[str] = "hbmo"
    title: ClassVar[str] = "Honey-bee mating (HBMO)"
    summary: ClassVar[str] = (
        "The best design so far is the queen; she is crossed with others until a brood beats her."
    )
    objectives: ClassVar[frozenset[Objective]] = frozenset({Objective.COST})

    def steps(self, search: Search) -> Iterator[None]:
        scorer = PenaltyScorer(self, search)
        hive = Hive(self, search.study.tables.counts, search.rng, scorer.scores, scorer.penalized)
        while True:
            yield
            hive.iterate()
