"""Endless strategies made of walks on forecasts, each longer than the last."""

import itertools

import numpy as np

from wdn.model.scores import Objective
from wdn.search.auto.economic import largest_sound
from wdn.search.auto.forecaster import Forecaster
from wdn.search.auto.island import Strategy
from wdn.search.auto.walker import Walker
from wdn.search.search import Search

FIRST_STEPS, MOST_STEPS = 12, 1000
FRONT_GROWTH, END_GROWTH = 1.08, 1.5
# Temperatures are in units of the mean cost of a decision.
HOTTEST, MILDEST, COLD = 0.8, 0.1, 0.02
SOFTEST, HARDEST = 0.05, 0.01
GOLDEN = (5**0.5 - 1) / 2
"""Steps of this share fill a range evenly, however few are taken."""
CHEAP_BIAS = 1.5
"""The front bends most near its cheap end, so more walks go there."""
SLOPE_REACH = 0.15
SLIDE, SLIDES = 0.015, 0.7
"""After each walk its target slides by this share a step, for this share of its steps again."""
TOP_WORTH = 20.0
"""At the dear end, the measure is valued at this many times the cost."""
SURPLUS_WORTH = 100.0
"""The same for a measure of surplus pressure, which goes on rising to the largest pipes."""


def walk_to_least_cost(
    search: Search, forecaster: Forecaster, rng: np.random.Generator, first_turn: int
) -> Strategy[None]:
    """While nothing is feasible, walks take turns to set out from the largest pipes, from the
    nearest design, and from a cheap one that comes near."""
    walker, mendings = Walker(forecaster, Objective.COST, rng), itertools.count(first_turn)
    for turn in itertools.count():
        assert search.best is not None and search.best_scores is not None
        walker.tolerated = 0.0
        start, scores = search.best.design, search.best_scores
        mending = next(mendings) % 3 if search.best.violation > 0 else None
        if mending == 0:
            starts = largest_sound(search.study)[None, :]
            scores = yield starts
            start = starts[0]
            walker.insist()
        elif mending == 2:
            misses = search.near_misses
            start, scores, walker.tolerated = misses.designs[0], misses.scores[:1], misses.tolerated
        walker.start(start, scores)
        hot = _any_heat(rng) if turn else 2 * MILDEST
        for heat in np.geomspace(hot / 2, COLD / 2, _steps(2 * END_GROWTH ** min(turn, 100))):
            yield from walker.step(heat)


def walk_along_front(
    search: Search, forecaster: Forecaster, rng: np.random.Generator, first_share: float
) -> Strategy[None]:
    """Anneal at one cost after another, and from each slide along the front to fill it."""
    walker, archive = Walker(forecaster, search.objective, rng), search.archive
    for turn in itertools.count():
        cost, benefit = archive.entry.front_cost, archive.entry.front_benefit
        dearest = max(cost[-1], 1e-3 * forecaster.layout.cost.max(), 1e-9)
        low = max(cost[0], 0.01 * dearest)
        share = (first_share + turn * GOLDEN) % 1
        target = float(low * max(dearest / low, 1.3) ** share**CHEAP_BIAS)
        place = int(np.clip(np.searchsorted(cost, target) - rng.integers(2), 0, len(cost) - 1))
        walker.start(archive.designs[place], archive.scores[[place]])
        below, above = np.interp(target * (1 + SLOPE_REACH * np.array([-1, 1])), cost, benefit)
        gain = np.clip((above - below) / (2 * SLOPE_REACH), above / TOP_WORTH, 10 * above)
        walker.reward = target / max(float(gain), 1e-6)

        steps = _steps(FRONT_GROWTH ** min(turn, 100))
        yield from _cool(walker, _any_heat(rng), COLD, steps, target)
        factor = 1 + SLIDE * rng.choice([-1, 1])
        for _ in range(round(SLIDES * steps)):
            target = max(target * factor, low)
            yield from walker.step(COLD, target, HARDEST)


def walk_to_top(search: Search, forecaster: Forecaster, rng: np.random.Generator) -> Strategy[None]:
    """Seek the most reliable design, on which the scale of every compromise hangs."""
    worth = TOP_WORTH if search.objective == Objective.FRI else SURPLUS_WORTH
    walker, archive = Walker(forecaster, search.objective, rng), search.archive
    for turn in itertools.count():
        cost, benefit = archive.entry.front_cost, archive.entry.front_benefit
        walker.start(archive.designs[-1], archive.scores[-1:])
        dearest = max(cost[-1], 1e-3 * forecaster.layout.cost.max(), 1e-9)
        walker.reward = float(worth * dearest / max(benefit[-1], 1e-6))
        yield from _cool(walker, _any_heat(rng), COLD / 4, _steps(2 * END_GROWTH ** min(turn, 100)))


def _cool(
    walker: Walker, hot: float, cold: float, steps: int, target: float = 0.0
) -> Strategy[None]:
    softness = np.geomspace(SOFTEST, HARDEST, steps)
    for heat, soft in zip(np.geomspace(hot, cold, steps), softness, strict=True):
        yield from walker.step(heat, target, soft)


def _any_heat(rng: np.random.Generator) -> float:
    return MILDEST * (HOTTEST / MILDEST) ** rng.random()


def _steps(length: float) -> int:
    return round(min(FIRST_STEPS * length, MOST_STEPS))
