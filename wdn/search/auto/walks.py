"""Endless strategies made of walks on forecasts, each longer than the last."""

import itertools

import numpy as np

from wdn.model.arrays import Design, Floats
from wdn.model.scores import Objective, Scores
from wdn.search.auto.economic import largest_sound
from wdn.search.auto.forecaster import Forecaster
from wdn.search.auto.island import Strategy
from wdn.search.auto.walker import LEAST_MEASURE, Walker
from wdn.search.search import Search

FIRST_STEPS, MOST_STEPS = 30, 1000
FRONT_GROWTH, END_GROWTH = 1.15, 1.5
# Temperatures are in units of the mean cost of a decision.
HOTTEST, MILDEST, COLD = 0.3, 0.06, 0.015
SOFTEST, HARDEST = 0.15, 0.01
GOLDEN = (5**0.5 - 1) / 2
"""Steps of this share fill a range evenly, however few are taken."""
# A worth is the share of more cost that a share of more reliability justifies.
FIRST_WORTH, LEAST_WORTH = 0.003, 0.1
FRI_WORTHS, SURPLUS_WORTHS = (8.0, 20.0), (100.0, 1000.0)
"""The greatest along the front, and that at its dear end. A surplus of pressure goes on rising
up to the largest pipes."""
FAR_WORTH = 100.0
"""A whole run's front ends in a long, flat tail, which its few walks would be slow to reach."""
WEAKEST_WORTH = 4.5
"""FRI's weakest junctions are given a worth between 1 and this, at least. Raising them often takes
many changes that pay only together, which a walk at a low worth would never make."""
SLIDE, SLIDES = 12.0, 0.5
"""After annealing, the worth slides by this factor each way, in this share of the steps."""
MENDING_PENALTY, FIRM_PENALTY = 400.0, 1000.0
MENDING_PACE = 0.7
"""The share of the violation that two steps may leave."""
FIRST_SHARE = 0.55
FIRST_TURN_ALONE = 4


def mend(
    forecaster: Forecaster, rng: np.random.Generator, design: Design, scores: Scores
) -> Strategy[None]:
    """Add the works that bring a design within the limits, for as long as that gains ground."""
    walker = Walker(forecaster, Objective.COST, rng)
    walker.start(design, scores)
    before = [np.inf, np.inf]
    while 0 < (violation := walker.scores.violation[0]) < MENDING_PACE * before[-2]:
        walker.insist(MENDING_PENALTY * 3 ** (len(before) - 2))
        before.append(violation)
        yield from walker.step(COLD)


def walk_to_least_cost(
    search: Search, forecaster: Forecaster, rng: np.random.Generator, first_turn: int
) -> Strategy[None]:
    """While nothing is feasible, walks take turns to set out from the largest pipes, from the
    nearest design, and from a cheap one that comes near.

    No walk from the best design moves a trunk main to another route. So once walks are long, every
    other walker goes alone: one walk from the largest pipes, and one from where that has ended.
    """
    walker, mendings = Walker(forecaster, Objective.COST, rng), itertools.count(first_turn)
    for turn in itertools.count():
        assert search.best is not None and search.best_scores is not None
        walker.tolerated = 0.0
        mending = next(mendings) % 3 if search.best.violation > 0 else None
        is_alone = mending is None and first_turn % 2 == 1 and turn >= FIRST_TURN_ALONE
        if mending == 0 or (is_alone and turn % 2 == 0):
            yield from _start_at(walker, largest_sound(search.study))
            walker.insist(FIRM_PENALTY)
        elif mending == 2:
            misses = search.near_misses
            walker.tolerated = misses.tolerated
            walker.start(misses.designs[0], misses.scores[:1])
        elif not is_alone:
            walker.start(search.best.design, search.best_scores)
        hot = _any_heat(rng) if turn else MILDEST
        for heat in np.geomspace(1.5 * hot, COLD, _steps(END_GROWTH ** min(turn, 100))):
            yield from walker.step(heat)


def walk_along_front(
    search: Search, forecaster: Forecaster, rng: np.random.Generator, number: int
) -> Strategy[None]:
    """Anneal at one worth after another, and from each slide along the front both ways.

    Every third walk climbs from the cheapest design, while the measure is still too cheap to hold
    the routes of the water fast.
    """
    walker = Walker(forecaster, search.objective, rng)
    for turn in itertools.count():
        share = (FIRST_SHARE + number / 4 + number // 4 / 8 + turn * GOLDEN) % 1
        worth = LEAST_WORTH * (_worths(search)[0] / LEAST_WORTH) ** share
        steps = _steps(FRONT_GROWTH ** min(turn, 100))
        if (number + turn) % 3 == 0:
            _start_on_front(search, walker, 0.0)
            climb = np.geomspace(FIRST_WORTH, worth, steps)
            worths = np.append(climb, np.full(steps // 2, worth))
        else:
            _start_on_front(search, walker, worth)
            worths = np.full(steps, worth)
        yield from _cool(walker, rng, _any_heat(rng), worths)
        for factor in rng.permutation([1 / SLIDE, SLIDE]):
            yield from _slide(search, walker, worth, worth * factor, steps)


def walk_to_top(
    search: Search, forecaster: Forecaster, rng: np.random.Generator, least_worth: float
) -> Strategy[None]:
    """Seek the most reliable design, on which the scale of every compromise hangs."""
    walker = Walker(forecaster, search.objective, rng)
    is_surplus = search.objective != Objective.FRI
    worth = max(_worths(search)[1], least_worth)
    for turn in itertools.count():
        hot, steps = _any_heat(rng), _steps(FRONT_GROWTH ** min(2 * turn, 100))
        if is_surplus and turn % 2 == 0:
            yield from _start_at(walker, largest_sound(search.study))
        else:  # the first dear designs are only large, and no start for FRI
            _start_on_front(search, walker, worth if turn else 0.0)
        yield from _cool(walker, rng, hot, np.full(steps, worth), COLD / 3)
        yield from _slide(search, walker, worth, worth / SLIDE, steps)


def _worths(search: Search) -> tuple[float, float]:
    return FRI_WORTHS if search.objective == Objective.FRI else SURPLUS_WORTHS


def _start_at(walker: Walker, design: Design) -> Strategy[None]:
    designs = design[None, :].copy()
    scores = yield designs
    walker.start(designs[0], scores)


def _start_on_front(search: Search, walker: Walker, worth: float) -> None:
    """At the design that is best at this worth."""
    archive = search.archive
    cost, benefit = archive.entry.front_cost, archive.entry.front_benefit
    merit = worth * np.log(np.maximum(benefit, LEAST_MEASURE)) - np.log(cost + walker.least_cost)
    place = int(merit.argmax())
    walker.start(archive.designs[place], archive.scores[[place]])


def _cool(
    walker: Walker, rng: np.random.Generator, hot: float, worths: Floats, cold: float = COLD
) -> Strategy[None]:
    heats = np.geomspace(hot, cold, len(worths))
    softness = np.geomspace(SOFTEST * rng.uniform(0.3, 1), HARDEST, len(worths))
    # Not during a climb, where it would hold the routes fast, nor in the last steps.
    fading = np.linspace(4, -0.5, len(worths)).clip(0, 1) * (worths == worths[-1])
    emphasis = fading * max(WEAKEST_WORTH ** rng.random() / worths[-1] - 1, 0)
    for step in zip(heats, worths, softness, emphasis, strict=True):
        yield from walker.step(*step)


def _slide(search: Search, walker: Walker, first: float, last: float, steps: int) -> Strategy[None]:
    """From the front itself, so that what one walk has found is carried along it."""
    _start_on_front(search, walker, first)
    for worth in np.geomspace(first, last, round(SLIDES * steps)):
        yield from walker.step(COLD, worth, HARDEST)


def _any_heat(rng: np.random.Generator) -> float:
    return MILDEST * (HOTTEST / MILDEST) ** rng.random()


def _steps(length: float) -> int:
    return round(min(FIRST_STEPS * length, MOST_STEPS))
