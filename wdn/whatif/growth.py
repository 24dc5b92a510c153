"""How much demand may grow before a design breaks a limit."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from threading import Event

import numpy as np
import pandas as pd

from wdn.evaluation.moments import Moments
from wdn.evaluation.simulation import DesignLike, Simulation, Violation
from wdn.evaluation.trials import TrialSolver
from wdn.model.arrays import Bools, Floats
from wdn.model.limits import Bounds
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.whatif.run_growth import STEP as RUN_STEP
from wdn.whatif.run_growth import grown, run_headroom
from wdn.whatif.sweep import Batcher, OnProgress, case_solvers, overshoot_by_place, starting_point

MOST_GROWTH = 4.0
STEPS = 81
"""Each adds 2% to demand. Between two steps the search interpolates."""
MOST_STEPS_AT_ONCE = 32
PRECISION = 1e-5
HALVINGS = 14


@dataclass(frozen=True, eq=False)
class Growth:
    """Growth is a share of present demand: 0.25 is a quarter more."""

    base: Simulation
    headroom: float
    """The growth that breaks no limit. Zero if one is broken now; infinite past `MOST_GROWTH`."""
    first_broken: Violation | None
    nodes: pd.Series
    """The growth at which each node breaks a limit of its own; NaN where it has none. Of a whole
    run, this and `pipes` see only the step of peak demand."""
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
    base = starting_point(study, design, scenario, case)
    steps = np.geomspace(1, 1 + MOST_GROWTH, STEPS + 1) - 1
    with case_solvers(base, STEPS) as hydraulics:
        rows = [_overshoot(base, hydraulics, steps[:1])]
        size = min(hydraulics[0].at_once, MOST_STEPS_AT_ONCE)
        for batch in Batcher(on_progress, cancel).batches(STEPS, size):
            rows.append(_overshoot(base, hydraulics, steps[1:][batch]))
        overshoot = np.concatenate(rows)
        headroom, too_much = _first_break(base, hydraulics, steps, overshoot)

    if base.run and not (cancel and cancel.is_set()):
        most = min(headroom, MOST_GROWTH)
        if (lasting := run_headroom(base, most, case)) < most:
            headroom, too_much = lasting, lasting + RUN_STEP
    first_broken = None
    if np.isfinite(too_much):
        first_broken = next(iter(grown(base, too_much, case).violations), None)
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


def headrooms(
    study: Study, cases: Sequence[tuple[LoadCase, Bounds, Moments]], solver: Solver
) -> Floats:
    """As `Growth.headroom`, for the moments of many designs in each load case, by bisection."""
    count = cases[0][2].rows
    with ExitStack() as stack:
        solvers = [stack.enter_context(TrialSolver(study.network, c[2], solver)) for c in cases]

        def takes(growth: Floats) -> Bools:
            tables = (
                overshoot_by_place(study, bounds, hydraulics, _grown(study, case, moments, growth))
                for (case, bounds, moments), hydraulics in zip(cases, solvers, strict=True)
            )
            return np.logical_and.reduce([(table <= 0).all(axis=1) for table in tables])

        low, high = np.zeros(count), np.full(count, MOST_GROWTH)
        holds, endless = takes(low), takes(high)
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            fits = takes(middle)
            low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return np.where(holds, np.where(endless, np.inf, low), 0.0)


def _grown(study: Study, case: LoadCase, moments: Moments, growths: Floats) -> Moments:
    usual = replace(case, extra_demands={}).apply(study.network, study.network.state)
    return moments._replace(demand=moments.demand + growths[:, None] * usual.demand)


def _overshoot(base: Simulation, hydraulics: Sequence[TrialSolver], growths: Floats) -> Floats:
    """The worst over the load cases, a row a growth."""
    by_case = []
    for case, solver in zip(base.cases, hydraulics, strict=True):
        moments = _grown(base.study, case.case, Moments.of(case.state), growths)
        by_case.append(overshoot_by_place(base.study, case.bounds, solver, moments))
    return np.max(by_case, axis=0)


def _first_break(
    base: Simulation, hydraulics: Sequence[TrialSolver], steps: Floats, overshoot: Floats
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
