"""Fills a front of cost against the worst burst, by the least cost for one share after another."""

import itertools
from contextlib import suppress

import numpy as np

from wdn.model.limit_kinds import Quantity
from wdn.model.scores import Column, Objective, Scores
from wdn.search.auto.forecaster import Forecaster
from wdn.search.auto.island import Strategy
from wdn.search.auto.walker import Walker
from wdn.search.auto.walks import GOLDEN
from wdn.search.search import Search

FIRST_STEPS, MOST_STEPS, GROWTH = 12, 200, 1.1
HOT, COLD = 0.3, 0.02
"""In units of the mean cost of a decision."""
SLIDE = 0.01
"""After each walk its share slides by this part of the front's height a step, for as long again."""


def walk_to_shares(
    search: Search, forecaster: Forecaster, rng: np.random.Generator, first_part: float
) -> Strategy[None]:
    walker, archive = Walker(forecaster, Objective.COST, rng), search.archive
    for turn in itertools.count():
        shares = archive.entry.front_benefit
        low, high = float(shares[0]), float(shares[-1])
        # The last points of a share cost the most, so more walks go there.
        share = high - (high - low) * ((first_part + turn * GOLDEN) % 1) ** 1.5
        row = min(int(np.searchsorted(shares, share)), len(shares) - 1)
        walker.start(archive.designs[row], archive.scores[[row]])
        steps = round(min(FIRST_STEPS * GROWTH ** min(turn, 100), MOST_STEPS))
        for heat in np.geomspace(HOT * rng.random() + COLD, COLD, steps):
            yield from _step(walker, forecaster, heat, share)
        slide = SLIDE * (high - low) * rng.choice([-1, 1])
        for slid in share + slide * np.arange(1, steps + 1):
            if low < slid < high:
                yield from _step(walker, forecaster, COLD, slid)


def _step(walker: Walker, forecaster: Forecaster, heat: float, share: float) -> Strategy[None]:
    """The walker is shown any lack of this share as a violation."""
    assert forecaster.emergencies
    stated = forecaster.evaluator.study.brief.min_burst_share or 0.0
    forecaster.emergencies.least_share = share
    step = walker.step(heat)
    table = (yield next(step)).table.copy()
    served = np.maximum(np.nan_to_num(table[:, Column.BURST]), stated)
    lack = Quantity.SHARE.weight * np.maximum(share - served, 0)
    table[:, [Column.VIOLATION, Column.OTHER_LIMITS]] += lack[:, None]
    with suppress(StopIteration):
        step.send(Scores(table))
