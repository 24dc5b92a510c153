"""`auto`: first designs, and then a crew of islands that improves on them."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import ClassVar

import numpy as np

from wdn.evaluation.taper import narrow_to_feeds
from wdn.model.arrays import Designs
from wdn.model.scores import Objective, Scores
from wdn.search.auto.breeding import breed
from wdn.search.auto.campaigns import lower_cost
from wdn.search.auto.conditions import is_slow
from wdn.search.auto.crew import Crew
from wdn.search.auto.economic import even_out, plain_starts, size_economically
from wdn.search.auto.fire_sizing import size_for_fires
from wdn.search.auto.forecaster import FORESEEN
from wdn.search.auto.island import Island, Strategy
from wdn.search.auto.moves import Layout, lay_out
from wdn.search.auto.rosters import is_dear, is_small, roster_for
from wdn.search.auto.stand_in import search_stand_in, wants_stand_in
from wdn.search.auto.walks import mend
from wdn.search.optimizer import Optimizer
from wdn.search.search import Search

MOST_TO_TRY_ALL, SHARES_TO_TRY_ALL = 5000, 20
"""So few designs are all scored, unless that is more than so many threads' worth."""
SMALL_WORKS = 0.03
"""As a share of the cost of the largest pipes."""
OPENING_TURNS, SMALL_BATCH = 150, 32
"""Small batches make the most of a small budget, so a small problem opens with them."""


class Auto(Optimizer):
    name: ClassVar[str] = "auto"
    title: ClassVar[str] = "Automatic"
    summary: ClassVar[str] = (
        "Sizes the pipes from their flows, then improves on that on every core for as long as it "
        "is given. There is nothing to tune."
    )
    objectives: ClassVar[frozenset[Objective]] = frozenset(Objective)

    def steps(self, search: Search) -> Iterator[None]:
        if _can_try_all(search):
            search.evaluate(list(itertools.product(*map(range, search.study.tables.counts))))
            search.is_complete = True
            return
        starts = plain_starts(search.study)
        if search.study.brief.taper:
            narrow_to_feeds(search.study, starts)
        scores = search.evaluate(starts)
        yield
        assert search.best is not None
        if search.objective == Objective.COST and search.best.cost == search.best.violation == 0:
            search.is_complete = True  # the network works as it is
            return
        layout = lay_out(search.study)
        crew = Crew(search, layout)
        yield from _first_designs(search, crew, starts, scores)
        if is_small(search.evaluator) and not is_dear(search.evaluator):
            yield from itertools.islice(_open(search, layout), OPENING_TURNS)
        yield from crew.work(roster_for(search.evaluator, search.objective))


def _can_try_all(search: Search) -> bool:
    count = math.prod(search.study.tables.counts.tolist())
    affordable = SHARES_TO_TRY_ALL * search.evaluator.designs_worth_a_thread
    return not search.evaluator.emergencies and count <= min(
        MOST_TO_TRY_ALL, affordable, search.evaluations_left
    )


def _first_designs(search: Search, crew: Crew, starts: Designs, scores: Scores) -> Iterator[None]:
    """Mend the model as it stands, and size all pipes afresh."""
    is_cheapest = scores.cost[-1] < scores.cost[scores.feasible].min(initial=np.inf)
    start, its_scores = starts[-1], scores[-1:]
    if wants_stand_in(search.study) and scores.converged[-1]:
        start, its_scores = yield from search_stand_in(search, start, its_scores, Auto().steps)
    if is_dear(search.evaluator) and is_cheapest and scores.converged[-1]:
        own = crew.forecaster.for_island()
        mending = mend(own, search.rng.spawn(1)[0], start, its_scores)
        yield from _to_the_end(Island(search, mending))
    assert search.best is not None
    is_cheap = search.best.violation == 0 and search.best.cost < SMALL_WORKS * scores.cost[0]
    if not (is_cheap and is_slow(search.study)):
        yield from _to_the_end(Island(search, _first_sizes(search, starts, scores)))
    if search.objective in FORESEEN:
        yield from _to_the_end(Island(search, even_out(search.study, search.result()[0][0])))


def _first_sizes(search: Search, starts: Designs, scores: Scores) -> Strategy[None]:
    evaluator = search.evaluator
    has_fires = evaluator.emergencies and len(evaluator.emergencies.hydrants)
    if not (has_fires and (yield from size_for_fires(evaluator))):
        yield from size_economically(evaluator, starts, scores)


def _to_the_end(island: Island) -> Iterator[None]:
    with suppress(StopIteration):
        while True:
            island.step_on_all_cores()
            yield


def _open(search: Search, layout: Layout) -> Iterator[None]:
    first, second = search.rng.spawn(2)
    cheapest = Island(search, lower_cost(search, layout, first, SMALL_BATCH, 0))
    front = Island(search, breed(layout, second, search.archive, SMALL_BATCH))
    while True:
        cheapest.step_on_all_cores()
        if len(search.archive):
            front.step_on_all_cores()
        yield
