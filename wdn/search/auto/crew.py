"""The islands of a search: each is given the strategy of its role, and all run in rounds."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wdn.hydraulics.kernel.lanes import LANES
from wdn.model.scores import Objective
from wdn.model.solution import Solver
from wdn.search.auto import evolution
from wdn.search.auto.annealing import COMBINATIONS
from wdn.search.auto.breeding import breed
from wdn.search.auto.burst_walks import anneal_to_shares, walk_to_shares
from wdn.search.auto.campaigns import lower_cost, push_front
from wdn.search.auto.conditions import conditions_of
from wdn.search.auto.forecaster import FORESEEN, Forecaster
from wdn.search.auto.island import (
    LARGEST_BATCH,
    STEPS_A_ROUND,
    Island,
    Strategy,
    run_round,
    side_by_side,
)
from wdn.search.auto.moves import Layout
from wdn.search.auto.rosters import Roster, is_dear, is_small
from wdn.search.auto.routing import can_route
from wdn.search.auto.walks import (
    FAR_WORTH,
    GOLDEN,
    walk_along_front,
    walk_to_least_cost,
    walk_to_top,
)
from wdn.search.search import Search

ANNEALING_BATCH = 64
WALKS_A_ROUND = 4


class Crew:
    def __init__(self, search: Search, layout: Layout) -> None:
        self._search, self._layout = search, layout
        self._on_epanet = search.evaluator.solver == Solver.EPANET
        self._dear, self._small = is_dear(search.evaluator), is_small(search.evaluator)
        self._front_walkers = itertools.count()

    def work(self, roster: Roster) -> Iterator[None]:
        for_cost, for_front = map(self._for_every_core, roster)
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
            steps, own = 1 if self._dear else WALKS_A_ROUND, self.forecaster.for_island()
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
        steps *= 2 if role == "anneal" and (self._dear or not self._small) else 1
        return Island(search, strategy, steps, batch)

    def _shared_island(self, roles: list[str], number: int) -> Island:
        own, rngs = self.forecaster.for_island(len(roles)), self._search.rng.spawn(len(roles))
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
        if role in ("top", "far"):
            return walk_to_top(self._search, forecaster, rng, FAR_WORTH if role == "far" else 0.0)
        if role == "shares":
            return walk_to_shares(self._search, forecaster, rng, number * GOLDEN**2 % 1)
        return walk_along_front(self._search, forecaster, rng, next(self._front_walkers))

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self._search.evaluator, conditions_of(self._search.study), self._layout)

    @property
    def _batch(self) -> int:
        """Large enough that the time spent in Python, which holds the GIL, hardly counts."""
        worthwhile = 2 * self._search.evaluator.designs_worth_a_thread
        return min(max(worthwhile // 64, 1) * 64, LARGEST_BATCH)
