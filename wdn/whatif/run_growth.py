"""Growth in a whole run, where a tank may stop refilling long before any pressure fails."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Bools, Designs, Floats, Ints
from wdn.model.load_case import LoadCase
from wdn.model.study import Study

STEP = 0.005
"""Growth is tried in multiples of this, so that the designs of a front share their runs."""


def run_headrooms(study: Study, designs: Designs, most: Floats) -> Floats:
    """On the kernel: the growth that the run of each design takes, up to `most`."""
    from wdn.evaluation.compiled.scorer import kernel_scorer

    scorer = kernel_scorer(study)
    return _greatest(lambda rows, growth: scorer.lasts(designs[rows], 1 + growth), most)


def run_headroom(base: Simulation, most: float, case: LoadCase | str | None = None) -> float:
    """The same in EPANET, for any sizes and any scenario."""

    def takes(_: Ints, growth: float) -> Bools:
        return np.array([grown(base, growth, case).feasible])

    return float(_greatest(takes, np.array([most]))[0])


def grown(base: Simulation, growth: float, case: LoadCase | str | None = None) -> Simulation:
    scenario = replace(base.scenario, demand_factor=base.scenario.demand_factor * (1 + growth))
    return simulate(base.study, base.design, scenario, case=case, emergencies=False)


def _greatest(takes: Callable[[Ints, float], Bools], most: Floats) -> Floats:
    """By bisection, after a first trial at the most."""
    top = np.floor(most / STEP).astype(np.int64)
    low, high, trial = np.zeros_like(top), top + 1, top
    while (undecided := high - low > 1).any():
        for steps in np.unique(trial[undecided]):
            rows = np.flatnonzero(undecided & (trial == steps))
            fits = takes(rows, float(steps * STEP))
            low[rows[fits]], high[rows[~fits]] = steps, steps
        # The roundest number between, which other designs are likely to try too.
        shift = np.log2(np.maximum(low ^ (high - 1), 1)).astype(np.int64)
        trial = (high - 1) >> shift << shift
    return np.where(low == top, most, low * STEP)
