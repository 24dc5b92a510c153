"""How much demand may grow before a design breaks a limit."""

from dataclasses import dataclass, replace
from threading import Event

import numpy as np
import pandas as pd

from wdn.evaluation.simulation import DesignLike, Simulation, Violation, simulate
from wdn.evaluation.solving import StateSolver
from wdn.model.arrays import Floats
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.whatif.sweep import OnProgress, Pace, overshoot_by_place

MOST_GROWTH = 4.0
STEPS = 81
"""Each adds 2% to demand. Between two steps the search interpolates."""
PRECISION = 1e-5


@dataclass(frozen=True, eq=False)
class Growth:
    """Growth is a share of present demand: 0.25 is a quarter more."""

    base: Simulation
    headroom: float
    """The growth that breaks no limit. Zero if one is broken now; infinite past `MOST_GROWTH`."""
    first_broken: Violation | None
    nodes: pd.Series
    """The growth at which each node breaks a limit of its own; NaN where it has none."""
    pipes: pd.Series
    complete: bool
    """If False, the sweep was cancelled and an infinite growth only means "not reached"."""


def demand_growth(
    study: Study,
    design: DesignLike = None,
    scenario: Scenario | None = None,
    *,
    case: LoadCase | str | None = None,
    on_progress: OnProgress = None,
    cancel: Event | None = None,
) -> Growth:
    """Scale all demand up, by default in every load case. Fire flows do not grow."""
    present = replace(scenario or Scenario(), pressure_driven=False)
    base = simulate(study, design, present, case=case)
    steps = np.geomspace(1, 1 + MOST_GROWTH, STEPS + 1) - 1
    with StateSolver(study.network) as hydraulics:
        rows = [_overshoot(base, hydraulics, steps[:1])]
        for batch in Pace(base, on_progress, cancel).batches(STEPS):
            rows.append(_overshoot(base, hydraulics, steps[1:][batch]))
        overshoot = np.concatenate(rows)
        headroom, too_much = _first_break(base, hydraulics, steps, overshoot)

    first_broken = None
    if np.isfinite(too_much):
        grown = replace(present, demand_factor=present.demand_factor * (1 + too_much))
        first_broken = next(iter(simulate(study, design, grown, case=case).violations), None)
    network = study.network
    at_nodes, at_links = np.split(_crossings(steps, overshoot), [len(network.nodes)])
    return Growth(
        base,
        headroom,
        first_broken,
        pd.Series(at_nodes, list(network.node_index), name="growth"),
        pd.Series(at_links, list(network.link_index), name="growth"),
        complete=len(overshoot) == len(steps),
    )


def _overshoot(base: Simulation, hydraulics: StateSolver, growths: Floats) -> Floats:
    """The worst over the load cases, a row a growth."""
    by_case = []
    for case in base.cases:
        usual = replace(case.case, extra_demands={}).apply(
            hydraulics.network, hydraulics.network.state
        )
        states = [replace(case.state, demand=case.state.demand + g * usual.demand) for g in growths]
        solutions = hydraulics.solve(states, near=case.solution)
        by_case.append(overshoot_by_place(case, states, solutions))
    return np.max(by_case, axis=0)


def _first_break(
    base: Simulation, hydraulics: StateSolver, steps: Floats, overshoot: Floats
) -> tuple[float, float]:
    """A growth that every limit takes, and a hair more that one does not."""
    if not base.feasible:
        return 0.0, 0.0
    holds = (overshoot[1:] <= 0).all(axis=1)
    if holds.all():
        return np.inf, np.inf
    low, high = steps[np.argmin(holds) :][:2]
    while high - low > PRECISION:
        middle = (low + high) / 2
        fits = (_overshoot(base, hydraulics, np.array([middle])) <= 0).all()
        low, high = (middle, high) if fits else (low, middle)
    return float(low), float(high)


def _crossings(steps: Floats, overshoot: Floats) -> Floats:
    """Where each column first passes zero."""
    broken, places = ~(overshoot <= 0), np.arange(overshoot.shape[1])
    after = broken.argmax(axis=0)
    before = np.maximum(after - 1, 0)
    with np.errstate(all="ignore"):
        room, past = -overshoot[before, places], overshoot[after, places]
        part = np.nan_to_num(room / (room + past), nan=0, posinf=0, neginf=0)
    growth = steps[before] + part * (steps[after] - steps[before])
    return np.where(np.isfinite(overshoot[0]), np.where(broken.any(axis=0), growth, np.inf), np.nan)
