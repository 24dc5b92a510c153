"""`auto`: which strategies run, and on how many islands."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import ClassVar

import numpy as np

from wdn.evaluation.taper import narrow_to_feeds
from wdn.hydraulics.kernel.lanes import LANES
from wdn.model.arrays import Designs
from wdn.model.scores import Objective, Scores
from wdn.model.solution import Solver
from wdn.search.auto import evolution
from wdn.search.auto.annealing import COMBINATIONS
from wdn.search.auto.breeding import breed
from wdn.search.auto.burst_walks import anneal_to_shares, walk_to_shares
from wdn.search.auto.campaigns import lower_cost, push_front
from wdn.search.auto.conditions import conditions_of, is_slow
from wdn.search.auto.economic import even_out, plain_starts, size_economically
from wdn.search.auto.fire_sizing import size_for_fires
from wdn.search.auto.forecaster import FORESEEN, Forecaster
from wdn.search.auto.island import (
    LARGEST_BATCH,
    STEPS_A_ROUND,
    Island,
    Strategy,
    run_round,
    side_by_side,
)
from wdn.search.auto.moments import can_trace_batches
from wdn.search.auto.moves import Layout, lay_out
from wdn.search.auto.routing import can_route
from wdn.search.auto.stand_in import search_stand_in, wants_stand_in
from wdn.search.auto.walks import GOLDEN, mend, walk_along_front, walk_to_least_cost, walk_to_top
from wdn.search.optimizer import Optimizer
from wdn.search.search import Search

MOST_TO_TRY_ALL, SHARES_TO_TRY_ALL = 5000, 20
"""So few designs are all scored, unless that is more than so many threads' worth."""
MOST_DECISIONS_OF_SMALL = 100
DEAR = 20
"""An evaluation is dear if no more designs than this are worth a thread."""
ANNEALING_BATCH, SMALL_BATCH = 64, 32
WALKS_A_ROUND = 4
SMALL_WORKS = 0.03
"""As a share of the cost of the largest pipes."""
OPENING_TURNS = 150
"""Small batches make the most of a small budget, so a small problem opens with them."""

# What each island does: first for the least cost, and then once there is a front.
SMALL_CREW = (
    ("anneal", "evolve", "evolve", "evolve") * 2,
    ("anneal", "evolve", "push", "top", "along", "breed", "breed", "breed"),
)
SMALL_BURST_ROLES = ("anneal", "hold", "hold", "hold", "along", "along", "along", "breed")
"""In place of the second: bursts bend a front too much to follow it by its slope."""
LARGE_CREW = (
    ("anneal", "anneal", "descend", "anneal") * 2,
    ("anneal", "along", "descend", "top", "along", "along", "along", "breed"),
)
LARGE_SURPLUS_ROLES = ("anneal", "along", "descend", "top", "along", "along", "top", "breed")
"""In place of the second: most of a front of resilience lies at its dear end."""
DEAR_CREW = (
    ("descend", "descend", "descend", "anneal"),
    ("descend", "along", "top", "along", "along", "breed"),
)
RUN_CREW = (
    ("descend descend descend",) * 2,
    ("descend along along", "top along along"),
)
"""A whole run takes the kernel as long for one design as for a batch, so walkers share one."""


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
        crew = _Crew(search, layout)
        yield from crew.first_designs(starts, scores)
        if crew.roles is SMALL_CREW:
            yield from itertools.islice(_open(search, layout), OPENING_TURNS)
        yield from crew.work()


def run_islands(search: Search, layout: Layout, roles: tuple[str, ...] = ()) -> Iterator[None]:
    crew = _Crew(search, layout)
    if roles:
        crew.roles = roles, roles
    return crew.work()


def _can_try_all(search: Search) -> bool:
    count = math.prod(search.study.tables.counts.tolist())
    affordable = SHARES_TO_TRY_ALL * search.evaluator.designs_worth_a_thread
    return not search.evaluator.emergencies and count <= min(
        MOST_TO_TRY_ALL, affordable, search.evaluations_left
    )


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


class _Crew:
    def __init__(self, search: Search, layout: Layout) -> None:
        self._search, self._layout = search, layout
        self._on_epanet = search.evaluator.solver == Solver.EPANET
        self._dear = self._on_epanet or search.evaluator.designs_worth_a_thread <= DEAR
        self._front_walkers = itertools.count()
        self._small = len(layout.counts) <= MOST_DECISIONS_OF_SMALL
        self.roles: tuple[tuple[str, ...], ...] = (
            DEAR_CREW if self._dear else SMALL_CREW if self._small else LARGE_CREW
        )
        only_walks = (
            self._dear and not self._small and search.objective in (Objective.COST, *FORESEEN)
        )
        if only_walks and can_trace_batches(search.evaluator) and not search.evaluator.emergencies:
            self.roles = RUN_CREW

    def first_designs(self, starts: Designs, scores: Scores) -> Iterator[None]:
        """Mend the model as it stands, and size all pipes afresh."""
        search = self._search
        is_cheapest = scores.cost[-1] < scores.cost[scores.feasible].min(initial=np.inf)
        start, its_scores = starts[-1], scores[-1:]
        if wants_stand_in(search.study) and scores.converged[-1]:
            start, its_scores = yield from search_stand_in(search, start, its_scores, Auto().steps)
        if self._dear and is_cheapest and scores.converged[-1]:
            own = self._forecaster.for_island()
            mending = mend(own, search.rng.spawn(1)[0], start, its_scores)
            yield from _to_the_end(Island(search, mending))
        assert search.best is not None
        is_cheap = search.best.violation == 0 and search.best.cost < SMALL_WORKS * scores.cost[0]
        if not (is_cheap and is_slow(search.study)):
            yield from _to_the_end(Island(search, _first_sizes(search, starts, scores)))
        if search.objective in FORESEEN:
            yield from _to_the_end(Island(search, even_out(search.study, search.result()[0][0])))

    def work(self) -> Iterator[None]:
        for_cost, for_front = map(self._for_every_core, self.roles)
        if self.roles is SMALL_CREW and self._search.objective == Objective.BURST:
            for_front = self._for_every_core(SMALL_BURST_ROLES)
        elif self.roles is LARGE_CREW and self._search.objective in FORESEEN.keys() - {
            Objective.FRI
        }:
            for_front = self._for_every_core(LARGE_SURPLUS_ROLES)
        islands = [self._island(role, number) for number, role in enumerate(for_cost)]
        while not len(self._search.archive):
            yield from self._round(islands)
        islands = [
            islands[number] if for_cost[number:][:1] == [role] else self._island(role, number)
            for number, role in enumerate(for_front)
        ]
        while True:
            yield from self._round(islands)

    def _for_every_core(self, roles: tuple[str, ...]) -> list[str]:
        # With a limit in evaluations the result must not depend on the machine.
        search = self._search
        count = len(roles) if search.budget.evaluations else max(len(roles), search.workers)
        return [roles[number % len(roles)] for number in range(count)]

    def _round(self, islands: list[Island]) -> Iterator[None]:
        """EPANET may take long over one batch, so there the islands take turns on all cores."""
        if self._on_epanet:
            for island in islands:
                island.step_on_all_cores()
                yield
        else:
            run_round(self._search, islands)
            yield

    def _island(self, role: str, number: int) -> Island:
        if " " in role:
            return self._shared_island(role.split(), number)
        search, layout, (rng,) = self._search, self._layout, self._search.rng.spawn(1)
        if role in ("top", "along", "push") and search.objective == Objective.DEFICIT:
            role = "breed"
        elif role == "anneal" and self._dear and not self._small and not can_route(search.study):
            role = "descend"
        elif role == "along" and search.objective == Objective.BURST and not self._on_epanet:
            role = "shares"
        elif role in ("top", "along") and search.objective not in FORESEEN:
            role = "push"
        if role in ("descend", "top", "along", "shares"):
            steps, own = 1 if self._dear else WALKS_A_ROUND, self._forecaster.for_island()
            if role == "descend" and search.objective != Objective.COST:
                steps = -(-steps // 2)
            return Island(search, self._walks(role, own, rng, number), steps, LANES, own.evaluator)

        batch = COMBINATIONS if self._dear else ANNEALING_BATCH
        if role == "anneal":
            strategy = lower_cost(search, layout, rng, batch, number + number // 4)
        elif role == "push":
            strategy = push_front(search, layout, rng, batch)
        elif role == "hold":
            strategy = anneal_to_shares(search, layout, rng, batch, number * GOLDEN**2 % 1)
        elif role == "evolve":
            populations = max(self._batch // 2 // evolution.SIZE, 1)
            strategy, batch = evolution.evolve(layout, rng, populations), LARGEST_BATCH
        else:
            batch = batch if self._dear else self._batch
            strategy = breed(layout, rng, search.archive, batch)
        steps = 1 if self._dear else STEPS_A_ROUND
        # Routing solves one design a step, and the cheap end of a large front hangs on it.
        steps *= 2 if role == "anneal" and self.roles is not SMALL_CREW else 1
        return Island(search, strategy, steps, batch)

    def _shared_island(self, roles: list[str], number: int) -> Island:
        own, rngs = self._forecaster.for_island(len(roles)), self._search.rng.spawn(len(roles))
        walks = [
            self._walks(role, own, rng, number * len(roles) + place)
            for place, (role, rng) in enumerate(zip(roles, rngs, strict=True))
        ]
        return Island(self._search, side_by_side(walks), 1, LANES, own.evaluator)

    def _walks(
        self, role: str, forecaster: Forecaster, rng: np.random.Generator, number: int
    ) -> Strategy[None]:
        if role == "descend":
            return walk_to_least_cost(self._search, forecaster, rng, number)
        if role == "top":
            return walk_to_top(self._search, forecaster, rng)
        if role == "shares":
            return walk_to_shares(self._search, forecaster, rng, number * GOLDEN**2 % 1)
        return walk_along_front(self._search, forecaster, rng, next(self._front_walkers))

    @cached_property
    def _forecaster(self) -> Forecaster:
        return Forecaster(self._search.evaluator, conditions_of(self._search.study), self._layout)

    @property
    def _batch(self) -> int:
        """Large enough that the time spent in Python, which holds the GIL, hardly counts."""
        worthwhile = 2 * self._search.evaluator.designs_worth_a_thread
        return min(max(worthwhile // 64, 1) * 64, LARGEST_BATCH)
