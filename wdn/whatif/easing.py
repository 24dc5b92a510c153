"""Lowers the least pressure at the junctions where no sizing can meet it."""

import math

import numpy as np

from wdn.evaluation.at_rest import rest_heads
from wdn.evaluation.guards import rounded_up
from wdn.evaluation.run_plan import designs_within, emptied
from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Design, Floats
from wdn.model.errors import MOST_NAMES_SHOWN, listing
from wdn.model.scores import Column
from wdn.model.study import Study

MARGIN = 0.5
"""In m under what can be reached, so that the last millimetre asks for no huge pipes."""
NEAR = 0.5
"""In m. The model's own sizes meet an eased limit if they come this close to it."""
MOST_LINK_SOLVES, MOST_ROUNDS = 200_000, 12
"""For each round of the search for a sizing that does better than the largest."""


def ease_limits(study: Study) -> Study:
    """The eased limits are those of one sizing, so they can all be met together.

    A junction that no water reaches is not eased: no limit would mend that.
    """
    plain = study.revised(eased={}) if study.brief.eased else study
    usual = plain.revised(fire=None, min_burst_share=None)
    own = simulate(usual, rounded_up(usual) if usual.decisions else None)
    reached = _short_pressures(_best_attempt(usual, own))
    eased = np.where(reached < 0, reached - MARGIN, np.maximum(reached - MARGIN, 0))
    as_it_is = _short_pressures(own)
    eased = np.where(as_it_is > eased - NEAR, np.minimum(eased, as_it_is - 0.01), eased)
    nodes = study.network.nodes
    return plain.revised(
        eased={
            nodes[i].id: math.floor(10 * eased[i]) / 10 for i in np.flatnonzero(reached < np.inf)
        }
    )


def eased_warnings(study: Study) -> list[str]:
    """Lists every eased junction, the lowest first."""
    eased = sorted(study.brief.eased.items(), key=lambda item: item[1])
    if not eased:
        return []
    where = f"{len(eased):,} junctions" if len(eased) > MOST_NAMES_SHOWN else "these junctions"
    listed = ", ".join(f"{node} ({pressure:g} m)" for node, pressure in eased)
    warnings = [f"The least pressure is eased at {where}, where no sizing can meet it: {listed}."]
    if dry := [node for node, pressure in eased if pressure < 0]:
        warnings.append(
            f"The eased pressure is below zero at junction {listing(dry)}. No tap there would run: "
            "that takes a pump, a higher source or more pipes in play, unless the model has a slip "
            "in its levels."
        )
    return warnings


def narrow_margin_warnings(largest: Simulation) -> list[str]:
    """Beside the junctions that are eased lie some that only just escape it, and cost the most."""
    study, spare = largest.study, np.full(len(largest.study.network.nodes), np.inf)
    for _, standing, _ in largest.distinct_standings():
        if standing.kind.name == "min_pressure":
            spare = np.minimum(spare, -standing.overshoot)
    ids = [study.network.nodes[i].id for i in np.flatnonzero((spare >= 0) & (spare < MARGIN))]
    ids = [each for each in ids if each not in study.brief.eased]
    if not ids or not study.brief.eased:
        return []
    return [
        f"At junction {listing(ids)} the least pressure can be met, but with under {MARGIN:g} m to "
        "spare however large the pipes. Accepting a little less there may save much."
    ]


def would_help(result: Simulation) -> bool:
    """Whether to suggest easing to the owner of a design that fails. It is no cure for taps that
    run dry with a tank."""
    lowest = _short_pressures(result).min()
    if lowest < 0 and result.run and emptied(result.study.network, result.run.period).any():
        return False
    return not result.study.brief.eased and bool(lowest < np.inf)


def _short_pressures(result: Simulation) -> Floats:
    """The lowest pressure at each junction that misses its limit; infinite at the others."""
    lowest = np.full(len(result.study.network.nodes), np.inf)
    for _, standing, _ in result.distinct_standings():
        if standing.kind.name == "min_pressure":
            short = (standing.overshoot > 0) & ~standing.cut_off
            lowest = np.where(short, np.minimum(lowest, standing.value), lowest)
    return lowest


def _rank(result: Simulation) -> tuple[bool, bool, int, float]:
    unsound = any(each.kind.guard or each.cut_off for each in result.violations)
    short = int(np.isfinite(_short_pressures(result)).sum())
    return not result.converged, unsound, short, result.scores[Column.MIN_PRESSURE]


def _best_attempt(study: Study, own: Simulation) -> Simulation:
    if not study.decisions:
        return own
    best = min(simulate(study, study.largest_design), own, key=_rank)
    network = study.network
    least = np.max([case.bounds.min_pressure for case in best.cases], axis=0)
    within_reach = network.elevation + least <= rest_heads(study)
    if network.is_source.sum() > 1 and (np.isfinite(_short_pressures(best)) & within_reach).any():
        return min(best, simulate(study, _narrowed(best)), key=_rank)
    return best


def _narrowed(start: Simulation) -> Design:
    """Between two sources, a narrower pipe holds up the head on its higher side."""
    from wdn.evaluation.evaluator import Evaluator  # only now is numba worth loading

    study, decision_of = start.study, start.study.tables.decision_of
    design = np.array(start.design, dtype=np.int16)
    busiest = decision_of[np.argsort(-np.abs(start.solution.flow), kind="stable")]
    tried = list(dict.fromkeys(busiest[busiest >= 0]))
    tried = tried[: designs_within(study, MOST_LINK_SOLVES) // 3]
    evaluator = Evaluator(study.revised(fire=None, min_burst_share=None))
    for _ in range(MOST_ROUNDS if tried else 0):
        trials = np.tile(design, (1 + 3 * len(tried), 1))
        for row, decision in enumerate(tried):
            now, most = design[decision], study.largest_design[decision]
            trials[1 + 3 * row : 4 + 3 * row, decision] = 0, now // 2, most
        table = evaluator.evaluate(trials).table
        no_worse = table[:, Column.OTHER_LIMITS] <= table[0, Column.OTHER_LIMITS]
        best = int(np.argmin(np.where(no_worse, table[:, Column.MIN_PRESSURE].round(3), np.inf)))
        if best == 0:
            break
        design = trials[best]
    return design
