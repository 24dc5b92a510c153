"""Two hives that swap queens, for cost against reliability (Ghajarnia et al. 2011)."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any, ClassVar

import numpy as np

from wdn.model.arrays import Designs, Floats
from wdn.model.measures import MEASURES
from wdn.model.scores import Objective, Scores
from wdn.model.study import Study
from wdn.search.published.bees.hive import Bees, Hive, HiveSettings
from wdn.search.published.penalties import PenaltyScorer
from wdn.search.search import Search
from wdn.search.settings import MOST_ITERATIONS, setting


def _iterations(default: int, title: str, description: str) -> Any:
    return setting(default, title, description, (1, MOST_ITERATIONS))


class Mohbmo(HiveSettings):
    name: ClassVar[str] = "mohbmo"
    title: ClassVar[str] = "Two bee hives (MOHBMO)"
    summary: ClassVar[str] = (
        "One hive lowers cost and one raises reliability; they swap queens to fill in the front."
    )
    objectives: ClassVar[frozenset[Objective]] = frozenset(
        objective for objective, measure in MEASURES.items() if measure.sense > 0
    )

    cost_warm_up: int = _iterations(100, "Cost warm-up (NWU1)", "Flights of the cost hive alone.")
    reliability_warm_up: int = _iterations(
        50, "Reliability warm-up (NWU2)", "Flights of the reliability hive alone."
    )
    cost_flights: int = _iterations(10, "Cost flights (Itt1)", "Of the cost hive after a swap.")
    reliability_flights: int = _iterations(
        10, "Reliability flights (Itt2)", "Of the reliability hive after a swap."
    )
    swaps: int = _iterations(20, "Swaps (Rep)", "How often the hives swap queens in a run.")
    runs: int = setting(
        0,
        "Merged runs",
        "Independent runs whose fronts are merged. With 0, as many as the budget allows.",
        (0, 10_000),
    )

    def planned_evaluations(self, study: Study) -> int | None:
        warm_up = self.cost_warm_up + self.reliability_warm_up
        flights = warm_up + self.swaps * (self.cost_flights + self.reliability_flights)
        return self.runs * (2 * self.broods + flights * (2 * self.broods + self.newcomers)) or None

    def steps(self, search: Search) -> Iterator[None]:
        """The search's archive sees every design, and so merges the runs."""
        for _ in range(self.runs) if self.runs else count():
            yield from self._run(search)

    def _run(self, search: Search) -> Iterator[None]:
        scorer, counts = PenaltyScorer(self, search), search.study.tables.counts
        ends = _FrontEnds(scorer, search.objective)
        unreliability = partial(_unreliability, search.objective)
        cost = Hive(self, counts, search.rng, ends.score, scorer.penalized)
        reliability = Hive(self, counts, search.rng, ends.score, unreliability)
        yield from _fly(cost, self.cost_warm_up)
        yield from _fly(reliability, self.reliability_warm_up)
        for _ in range(self.swaps):
            reliability.queen, cost.queen = ends.cheapest, ends.most_reliable
            yield from _fly(cost, self.cost_flights)
            yield from _fly(reliability, self.reliability_flights)


def _fly(hive: Hive, flights: int) -> Iterator[None]:
    for _ in range(flights):
        hive.iterate()
        yield


def _unreliability(objective: Objective, table: Floats) -> Floats:
    """Feasible designs by falling reliability, then the others by rising violation."""
    scores = Scores(table)
    loss = -np.nan_to_num(scores.benefit(objective))
    return np.where(scores.feasible, loss, loss[scores.feasible].max(initial=0) + scores.violation)


class _FrontEnds:
    """The two ends of one run's front. The search's archive also holds the earlier runs."""

    cheapest: Bees
    most_reliable: Bees

    def __init__(self, scorer: PenaltyScorer, objective: Objective) -> None:
        self._scorer = scorer
        self._objective = objective
        self._started = False

    def score(self, designs: Designs) -> Floats:
        table = self._scorer.scores(designs)
        bees = Bees(designs, table)
        if self._started:
            bees = self.cheapest.join(self.most_reliable).join(bees)
        scores = Scores(bees.scores)
        loss = -scores.benefit(self._objective)
        self.cheapest = bees.take(np.lexsort((loss, scores.cost, scores.violation))[:1])
        self.most_reliable = bees.take(np.lexsort((scores.cost, loss, scores.violation))[:1])
        self._started = True
        return table
