"""What a design is worth in plain terms: its worst burst, its weakest hydrant, its room to grow."""

from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wdn.evaluation.bursts import BurstTest, has_loop
from wdn.evaluation.design_moments import moments_of
from wdn.evaluation.fires import FireTest, hydrants_of, stated_rule
from wdn.evaluation.guards import guarded_bounds
from wdn.evaluation.moments import NONE, Moments
from wdn.evaluation.simulation import DesignLike, Simulation, simulate
from wdn.evaluation.trials import quickest_solver
from wdn.model.arrays import Designs, Floats, frozen
from wdn.model.measures import Column
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.whatif.failures import short_in_burst
from wdn.whatif.growth import HALVINGS, MOST_GROWTH, headrooms
from wdn.whatif.run_growth import run_headroom, run_headrooms
from wdn.whatif.sweep import Batcher, OnProgress

LINKS_AT_ONCE = 10_000
"""Designs times links."""


class Figure(StrEnum):
    BURST = "burst"
    FIRE = "fire"
    GROWTH = "growth"


@dataclass(frozen=True)
class Worth:
    """A figure is None where the model cannot support it."""

    cost: float | None
    burst: float | None = None
    """The share of demand delivered in the worst single burst that has a way round it."""
    burst_pipe: str | None = None
    short: tuple[tuple[str, float], ...] = ()
    """Who goes short in that burst, each with the share that they get, the worst off first."""
    fire: float | None = None
    """In m³/s, at the weakest hydrant."""
    hydrant: str | None = None
    growth: float | None = None
    """The share by which all demand may grow before a limit breaks; infinite past fivefold."""

    def figure(self, which: Figure) -> float | None:
        return {Figure.BURST: self.burst, Figure.FIRE: self.fire, Figure.GROWTH: self.growth}[which]


def supported_figures(study: Study) -> list[Figure]:
    """Bursts need a loop, fire flows ground levels, and growth a least pressure."""
    network = study.network
    largest = study.state(study.largest_design if study.decisions else None)
    if not (largest.demand[~network.is_source] > 0).any():
        return []
    has_ground = bool(network.elevation[~network.is_source].any())
    supported = {
        Figure.BURST: has_loop(study),
        Figure.FIRE: (has_ground or study.brief.fire) and len(hydrants_of(study, largest.demand)),
        Figure.GROWTH: any(
            np.isfinite(study.bounds(c).min_pressure).any() for c in study.load_cases
        ),
    }
    return [figure for figure in Figure if supported[figure]]


def worth(study: Study, design: DesignLike = None, *, cancel: Event | None = None) -> Worth:
    """Once `cancel` is set, the figures that are not yet known stay None."""
    base = simulate(study, design, emergencies=False)
    found: dict[str, Any] = {}
    parts = {Figure.BURST: _worst_burst, Figure.FIRE: _weakest_hydrant, Figure.GROWTH: _growth}
    for figure in supported_figures(study) if base.converged else ():
        if not (cancel and cancel.is_set()):
            found |= parts[figure](base, quickest_solver(study.network, _solves(study, figure)))
    return Worth(base.cost, **found)


@lru_cache(maxsize=16)
def scores_with_burst(result: Simulation) -> Floats:
    """Its row of scores, with the worst burst filled in as a search for that would."""
    row, study = result.scores.copy(), result.study
    solver = quickest_solver(study.network, _solves(study, Figure.BURST))
    found = _worst_burst(result, solver) if result.converged else {}
    row[Column.BURST] = found.get("burst", np.nan)
    return frozen(row)


def figure_of_each(
    study: Study,
    designs: ArrayLike,
    figure: Figure | str,
    *,
    on_progress: OnProgress = None,
    cancel: Event | None = None,
) -> Floats:
    """For a whole front. NaN where a design has no such figure, or its turn did not come."""
    matrix, figure = study.checked(designs), Figure(figure)
    values = np.full(len(matrix), np.nan)
    if figure in supported_figures(study):
        solver = quickest_solver(study.network, len(matrix) * _solves(study, figure))
        size = max(LINKS_AT_ONCE // len(study.network.links), 1) if solver == Solver.KERNEL else 1
        for batch in Batcher(on_progress, cancel).batches(len(matrix), size):
            values[batch] = _of_each(study, matrix[batch], figure, solver)
    return values


def _solves(study: Study, figure: Figure) -> int:
    """Roughly, for one design."""
    if figure == Figure.GROWTH:
        return HALVINGS * len(study.load_cases)
    return len(study.network.links) // 2 if figure == Figure.BURST else 2 * len(study.network.nodes)


def _of_each(study: Study, designs: Designs, figure: Figure, solver: Solver) -> Floats:
    if figure == Figure.GROWTH:
        cases = [
            (case, guarded_bounds(study, case), moments_of(study, designs, solver, case))
            for case in study.load_cases
        ]
        return _through_the_run(study, designs, headrooms(study, cases, solver))
    moments = moments_of(study, designs, solver)
    if figure == Figure.BURST:
        with BurstTest(study.network, moments, study.bounds(), solver) as bursts:
            return bursts.worst().served
    demand = moments.demand[0]
    with FireTest(study.network, moments, stated_rule(study, demand), solver) as fires:
        return fires.weakest(hydrants_of(study, demand))[0]


def _worst_burst(base: Simulation, solver: Solver) -> dict[str, Any]:
    network = base.study.network
    with BurstTest(network, Moments.of(base.state), base.bounds, solver) as test:
        [served], [pipe] = test.worst()
        if pipe == NONE:
            return {}
        ranked = short_in_burst(test, pipe)
    return {"burst": float(served), "burst_pipe": network.links[pipe].id, "short": ranked}


def _weakest_hydrant(base: Simulation, solver: Solver) -> dict[str, Any]:
    study, demand = base.study, base.state.demand
    with FireTest(
        study.network, Moments.of(base.state), stated_rule(study, demand), solver
    ) as test:
        [flow], [node] = test.weakest(hydrants_of(study, demand))
    return {"fire": float(flow), "hydrant": study.network.nodes[node].id}


def _growth(base: Simulation, solver: Solver) -> dict[str, Any]:
    cases = [(each.case, each.bounds, Moments.of(each.state)) for each in base.cases]
    growth = headrooms(base.study, cases, solver) if base.feasible else np.zeros(1)
    designs = None if base.design is None else base.study.checked(base.design)
    return {"growth": float(_through_the_run(base.study, designs, growth)[0])}


def _through_the_run(study: Study, designs: Designs | None, at_moments: Floats) -> Floats:
    """As much of this growth as a whole run takes. None stands for the model's own sizes."""
    if not study.brief.whole_run:
        return at_moments
    from wdn.evaluation.compiled.runs import score_runs
    from wdn.hydraulics.kernel.jit import is_cached

    most = np.minimum(at_moments, MOST_GROWTH)
    if designs is not None and study.network.suits_kernel and is_cached(score_runs):
        lasting = run_headrooms(study, designs, most)
    else:
        each = [None] if designs is None else designs
        bases = (simulate(study, design, emergencies=False) for design in each)
        lasting = np.array([run_headroom(*pair) for pair in zip(bases, most, strict=True)])
    return np.where(lasting < most, lasting, at_moments)
