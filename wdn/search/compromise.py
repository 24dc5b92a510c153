"""Rules that pick one design from a front.

Each takes the cost and the benefit (more is better) of every design, in any order, and returns
an index into them. Of designs that a rule likes equally, the cheapest wins.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wdn.model.arrays import Floats
from wdn.model.errors import InputError


def satisfactions(cost: ArrayLike, benefit: ArrayLike) -> tuple[Floats, Floats]:
    """How content each side is with each design, from 0 at its worst to 1 at its best."""
    costs, benefits = _checked(cost, benefit)
    return _scaled(-costs), _scaled(benefits)


def young(cost: ArrayLike, benefit: ArrayLike, weight: float = 0.5) -> int:
    """Young's bargaining rule (1993) with linear utilities.

    `weight` is the bargaining power of the side that wants the benefit: 0 gives the cheapest
    design and 1 the most reliable.
    """
    if not 0 <= weight <= 1:
        raise InputError(f"The bargaining weight is {weight:g}; it must be 0 to 1.")
    thrift, reliability = satisfactions(cost, benefit)
    # Young maximises min(w / share). This is its inverse, and a side with no weight has no say.
    with np.errstate(invalid="ignore"):
        claims = [
            side / (thrift + reliability) / power
            for side, power in ((thrift, 1 - weight), (reliability, weight))
            if power > 0
        ]
    if len(claims) == 1:
        return _best(reliability if weight else thrift, cost)
    return _best(-np.maximum(*claims), cost)


def nash(cost: ArrayLike, benefit: ArrayLike) -> int:
    """The greatest product of the two satisfactions."""
    thrift, reliability = satisfactions(cost, benefit)
    return _best(thrift * reliability, cost)


def knee(cost: ArrayLike, benefit: ArrayLike) -> int:
    """The greatest sum of the two satisfactions: farthest from the line between the ends."""
    thrift, reliability = satisfactions(cost, benefit)
    return _best(thrift + reliability, cost)


def nearest_to_ideal(cost: ArrayLike, benefit: ArrayLike) -> int:
    """The least distance from the point that has both the least cost and the most benefit."""
    thrift, reliability = satisfactions(cost, benefit)
    return _best(-np.hypot(1 - thrift, 1 - reliability), cost)


@dataclass(frozen=True)
class CompromiseRule:
    title: str
    explanation: str
    pick: Callable[[ArrayLike, ArrayLike], int]


RULES = {
    "young": CompromiseRule(
        "Young's bargain",
        "One side wants to save money and one wants reliability; each gets a share of what it "
        "hoped for that matches its weight.",
        young,
    ),
    "nash": CompromiseRule(
        "Nash's bargain",
        "Multiplies the two sides' satisfaction, so a design that leaves either with little loses.",
        nash,
    ),
    "knee": CompromiseRule(
        "Knee of the curve",
        "Where the curve bends: up to here money buys reliability quickly, beyond it slowly.",
        knee,
    ),
    "ideal": CompromiseRule(
        "Nearest to the ideal",
        "Closest to the impossible design that is both the cheapest and the most reliable.",
        nearest_to_ideal,
    ),
}


def best_for_budget(cost: ArrayLike, benefit: ArrayLike, budget: float) -> int | None:
    """The most benefit that the budget buys; None if it buys no design."""
    costs, benefits = _checked(cost, benefit)
    affordable = np.flatnonzero(costs <= budget)
    if not affordable.size:
        return None
    return int(affordable[_best(benefits[affordable], costs[affordable])])


def cheapest_reaching(cost: ArrayLike, benefit: ArrayLike, target: float) -> int | None:
    """The cheapest design with at least this benefit; None if none has it."""
    costs, benefits = _checked(cost, benefit)
    enough = np.flatnonzero(benefits >= target)
    if not enough.size:
        return None
    return int(enough[_best(-costs[enough], -benefits[enough])])


@dataclass(frozen=True)
class Step:
    index: int
    extra_cost: float


def next_step(cost: ArrayLike, benefit: ArrayLike, index: int) -> Step | None:
    """The cheapest design that is better than this one; None at the top of the front."""
    costs, benefits = _checked(cost, benefit)
    better = cheapest_reaching(costs, benefits, np.nextafter(benefits[index], np.inf))
    if better is None:
        return None
    return Step(better, float(costs[better] - costs[index]))


def _checked(cost: ArrayLike, benefit: ArrayLike) -> tuple[Floats, Floats]:
    costs, benefits = np.asarray(cost, dtype=float), np.asarray(benefit, dtype=float)
    if costs.ndim != 1 or costs.shape != benefits.shape or not costs.size:
        raise InputError("A front needs at least one design, each with one cost and one benefit.")
    return costs, benefits


def _scaled(values: Floats) -> Floats:
    """From 0 to 1. Where all are equal, all are the best; an unknown value is the worst."""
    known = np.isfinite(values)
    if not known.any() or not np.ptp(values[known]):
        return known.astype(float)
    return np.where(known, (values - values[known].min()) / np.ptp(values[known]), 0.0)


def _best(merit: Floats, tie_break: ArrayLike) -> int:
    """The greatest merit, and of those the least tie-break. NaN sorts last."""
    return int(np.lexsort((np.asarray(tie_break), -merit))[0])
