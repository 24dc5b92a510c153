"""Hypervolume: one number for how good a front is. Fronts are rows of (cost, benefit)."""

import moocore
import numpy as np
from numpy.typing import ArrayLike

from wdn.model.arrays import Ints

REFERENCE_POINT = (1.1, 1.1)


def hypervolume_ratio(front: ArrayLike, reference: ArrayLike) -> float:
    """The area that a front dominates, over the reference's, both scaled by its extremes."""
    ours, theirs = (np.reshape(points, (-1, 2)) * [1.0, -1.0] for points in (front, reference))
    if not len(ours):
        return 0.0
    best, spread = theirs.min(axis=0), np.ptp(theirs, axis=0)
    # A reference of one point has no spread; its own size is the only scale there is.
    scale = np.where(spread > 0, spread, np.where(best != 0, np.abs(best), 1.0))
    area, whole = (
        moocore.hypervolume((points - best) / scale, ref=REFERENCE_POINT)
        for points in (ours, theirs)
    )
    return float(area / whole)


def non_dominated(points: ArrayLike) -> Ints:
    """The rows that no other beats on both cost and benefit, by rising cost."""
    rows = np.reshape(points, (-1, 2))
    order = np.lexsort((-rows[:, 1], rows[:, 0]))
    benefit = rows[order, 1]
    best_before = np.maximum.accumulate(np.append(-np.inf, benefit))[:-1]
    return order[benefit > best_before]
