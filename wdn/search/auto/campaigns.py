"""Endless strategies made of annealing runs, each longer than the last so that any budget suits."""

import itertools
from collections.abc import Iterator

import numpy as np

from wdn.model.arrays import Design
from wdn.search.archive import Entry
from wdn.search.auto.annealing import Goal, anneal
from wdn.search.auto.island import Strategy
from wdn.search.auto.moves import Layout, mean_cost
from wdn.search.auto.routing import Router, can_route
from wdn.search.search import Search

GROWTH = 1.4
LONGEST = 100.0
FIRST_EVALUATIONS = 40
"""For each decision."""
FIRST_ROUTES = 30
# Temperatures are in units of the mean cost of a decision.
HOT, POLISH, COLD = 1.0, 0.06, 0.01
PENALTY_RELIEF = 3.0
"""A walk begins with the last one's penalty over this, to let it leave the same valley."""
NEIGHBOURHOOD = 0.05
"""The share of the front over which its slope is taken."""
TOP_REWARD = 10.0
"""Times the slope of the whole front."""
FRESH_STARTS = 0.4


def lower_cost(
    search: Search, layout: Layout, rng: np.random.Generator, batch: int, first_turn: int
) -> Strategy[None]:
    """Take turns at re-routing the water and at reheating the best design so far."""
    study = search.study
    case = first_turn // 2 % len(study.load_cases)
    router = Router(search.evaluator, case) if can_route(study) else None
    penalty = 0.0
    for turn, length in enumerate(_lengths(), first_turn):
        assert search.best is not None
        start, scale = search.best.design, mean_cost(search.best.cost, layout)
        heat = _any_heat(rng) if search.best.violation == 0 else HOT
        if router and turn % 2 == 0:
            origin = start if rng.random() < 0.5 else study.largest_design
            start = yield from router.search(rng, origin, scale, round(FIRST_ROUTES * length))
            heat = POLISH
        goal = Goal(max(penalty / PENALTY_RELIEF, scale))
        penalty = yield from _cool(
            layout, rng, start, goal, heat * scale, COLD * scale, length, batch
        )


def push_front(
    search: Search, layout: Layout, rng: np.random.Generator, batch: int
) -> Strategy[None]:
    """Anneal towards a place on the front, valuing the second objective at the slope there."""
    for turn, length in enumerate(_lengths()):
        front, entry = search.archive.designs, search.archive.entry
        if turn % 3 == 0:  # beyond the dear end, which has no slope to follow
            place, reward = len(front) - 1, TOP_REWARD * _slope(entry, 0, len(front))
        else:
            place, reach = int(rng.integers(len(front))), round(NEIGHBOURHOOD * len(front)) + 1
            reward = _slope(entry, place - reach, place + reach)
        start = search.study.largest_design if rng.random() < FRESH_STARTS else front[place]
        scale, heat = mean_cost(entry.front_cost[place], layout), _any_heat(rng)
        goal = Goal(scale, reward, entry.column)
        yield from _cool(layout, rng, start, goal, heat * scale, COLD * scale, length, batch)


def _slope(entry: Entry, first: int, last: int) -> float:
    """Cost for each unit of the second objective between two places on the front."""
    ends = np.clip([first, last], 0, len(entry.front_cost) - 1)
    extra_cost, gain = np.ptp(entry.front_cost[ends]), np.ptp(entry.front_benefit[ends])
    return float(extra_cost / gain) if gain > 0 else 0.0


def _any_heat(rng: np.random.Generator) -> float:
    return POLISH * (HOT / POLISH) ** rng.random()


def _lengths() -> Iterator[float]:
    return itertools.accumulate(
        itertools.repeat(GROWTH), lambda length, growth: min(length * growth, LONGEST), initial=1.0
    )


def _cool(
    layout: Layout,
    rng: np.random.Generator,
    start: Design,
    goal: Goal,
    hot: float,
    cold: float,
    length: float,
    batch: int,
) -> Strategy[float]:
    steps = int(FIRST_EVALUATIONS * len(start) * length / batch) + 10
    return anneal(layout, rng, start, goal, np.geomspace(hot, cold, steps), batch)
