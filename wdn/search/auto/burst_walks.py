"""Fills a front of cost against the worst burst, by the least cost for one share after another."""

import itertools
from collections.abc import Iterator

import numpy as np

from wdn.model.limit_kinds import Quantity
from wdn.model.scores import Column, Objective, Scores
from wdn.search.archive import Archive
from wdn.search.auto.annealing import Goal, anneal
from wdn.search.auto.forecaster import Forecaster
from wdn.search.auto.island import Strategy
from wdn.search.auto.moves import Layout, mean_cost
from wdn.search.auto.walker import Walker
from wdn.search.auto.walks import GOLDEN
from wdn.search.search import Search

GROWTH, LONGEST = 1.12, 20.0
"""Each turn is this much longer than the last, up to so many times the first."""
FIRST_STEPS = 12
FIRST_EVALUATIONS = 80
"""Of an annealing run, for each decision."""
# Temperatures are in units of the mean cost of a decision.
HOT, MILD, COLD = 1.2, 0.3, 0.02
MOST_DECISIONS_TO_MELT = 40
"""A larger design cannot cool again in time, and is heated less."""
SLIDE = 0.01
"""After each walk its share slides by this part of the front's height a step, for as long again."""


def walk_to_shares(
    search: Search, forecaster: Forecaster, rng: np.random.Generator, first_part: float
) -> Strategy[None]:
    """On forecasts, which suit a large network."""
    walker, archive = Walker(forecaster, Objective.COST, rng), search.archive
    watch = forecaster.emergencies
    assert watch
    hottest = max(HOT * min(MOST_DECISIONS_TO_MELT / len(search.study.decisions), 1), MILD)
    # The last points of a share cost the most, so more walks go there.
    for share, row, length in _turns(archive, first_part, lean=1.5):
        walker.start(archive.designs[row], archive.scores[[row]])
        steps, (low, high) = round(FIRST_STEPS * length), archive.entry.front_benefit[[0, -1]]
        heats = np.geomspace(hottest * rng.random() + COLD, COLD, steps)
        slid = share + SLIDE * (high - low) * rng.choice([-1, 1]) * np.arange(1, steps + 1)
        course = [(heat, share) for heat in heats]
        course += [(COLD, float(each)) for each in slid if low < each < high]
        for heat, least in course:
            watch.least_share = least
            yield from _held_to(least, walker.step(heat))


def anneal_to_shares(
    search: Search, layout: Layout, rng: np.random.Generator, batch: int, first_part: float
) -> Strategy[None]:
    """On true scores, which a small network can afford."""
    archive = search.archive
    for share, row, length in _turns(archive, first_part, lean=1.0):
        scale = mean_cost(archive.entry.front_cost[row], layout)
        steps = int(FIRST_EVALUATIONS * len(layout.counts) * length / batch) + 10
        heats = scale * np.geomspace(HOT, COLD, steps)
        walk = anneal(layout, rng, archive.designs[row], Goal(scale / 3), heats, batch)
        yield from _held_to(share, walk)


def _turns(archive: Archive, first_part: float, lean: float) -> Iterator[tuple[float, int, float]]:
    """A share, the cheapest design of the front that delivers it, and how long to take."""
    for turn in itertools.count():
        shares = archive.entry.front_benefit
        share = float(shares[-1] - np.ptp(shares) * ((first_part + turn * GOLDEN) % 1) ** lean)
        row = min(int(np.searchsorted(shares, share)), len(shares) - 1)
        yield share, row, min(GROWTH ** min(turn, 100), LONGEST)


def _held_to(share: float, strategy: Strategy[object]) -> Strategy[None]:
    """The strategy is shown any lack of this share as a violation."""
    designs = next(strategy)
    while True:
        table = (yield designs).table.copy()
        lack = Quantity.SHARE.weight * np.maximum(share - np.nan_to_num(table[:, Column.BURST]), 0)
        table[:, [Column.VIOLATION, Column.OTHER_LIMITS]] += lack[:, None]
        try:
            designs = strategy.send(Scores(table))
        except StopIteration:
            return
