"""How probes pull on each other and move."""

import numpy as np

from wdn.hydraulics.kernel.jit import compiled
from wdn.model.arrays import Floats


@compiled
def accelerations(positions: Floats, mass: Floats, alpha: float, beta: float) -> Floats:
    """Each probe is pulled by the heavier ones. The gravitational constant is left out."""
    probes, axes = positions.shape
    pull = np.zeros_like(positions)
    for probe in range(probes):
        for other in range(probes):
            if mass[other] <= mass[probe]:
                continue
            squared = 0.0
            for axis in range(axes):
                squared += (positions[other, axis] - positions[probe, axis]) ** 2
            if squared == 0:
                continue
            strength = (mass[other] - mass[probe]) ** alpha / squared ** (beta / 2)
            for axis in range(axes):
                pull[probe, axis] += strength * (positions[other, axis] - positions[probe, axis])
    return pull


def reposition(moved: Floats, before: Floats, low: Floats, high: Floats, factor: float) -> Floats:
    """Put what left the box between the bound that it crossed and where it was."""
    bound = np.clip(moved, low, high)
    return np.where(moved == bound, moved, bound + factor * (before - bound))


def rescale(pull: Floats, least: Floats, greatest: Floats) -> Floats:
    """Map the non-zero accelerations onto a range of sizes, keeping their signs."""
    size = np.abs(pull)
    if not size.any():
        return pull
    weakest = size[size > 0].min()
    share = (size - weakest) / (size.max() - weakest or 1.0)
    return np.sign(pull) * (least + share * (greatest - least))
