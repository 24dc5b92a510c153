"""Two moments that stand in for a long run. A search of them is a thousand times quicker.

It knows nothing of tanks, so what it finds is only proposed: the whole run judges it.
"""

import itertools
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

import numpy as np

from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.run_plan import emptied
from wdn.evaluation.simulation import Simulation, simulate
from wdn.hydraulics.kernel.lanes import LANES
from wdn.model.arrays import Design, Designs, Floats
from wdn.model.limits import NodeLimits
from wdn.model.load_case import LoadCase
from wdn.model.moment import at_hour
from wdn.model.network import Network
from wdn.model.run import Budget
from wdn.model.scores import Objective, Scores
from wdn.model.study import Study
from wdn.search.auto.conditions import is_slow
from wdn.search.search import Search

FIRST_SOLVES, GROWTH = 500, 2.0
"""Designs are proposed after so many solves, and whenever their number has grown this much."""
LEAST_GAIN, TURNS_FOR_A_FRONT = 0.01, 2
ENDLESS = Budget(evaluations=2**60)
"""Under a limit in evaluations, a search does not depend on the number of workers."""
PUMP_LEEWAY = 3.0
"""In m at each end of a running pump, so that it goes on filling its tanks."""


def wants_stand_in(study: Study) -> bool:
    return study.brief.whole_run and study.network.suits_kernel and is_slow(study)


def search_stand_in(
    search: Search, design: Design, scores: Scores, steps: Callable[[Search], Iterator[None]]
) -> Generator[None, None, tuple[Design, Scores]]:
    """Search the moments round a design for the least cost, for as long as the run bears that out.

    Returns the latest proposal or the design, whichever comes nearer to the limits.
    """
    result = simulate(search.study, design, emergencies=False)
    if not result.converged or emptied(search.study.network, result.whole_run.period).any():
        return design, scores
    evaluator = Evaluator(stand_in(result), search.workers)
    quick = Search(evaluator, Objective.COST, search.seed, ENDLESS, search.cancel)
    working, due, before = steps(quick), FIRST_SOLVES / evaluator.solves_a_design, np.inf
    for turn in itertools.count(1):
        for _ in working:
            yield
            if quick.evaluations >= due:
                break
        proposed = _latest(quick)
        judged = search.evaluate(proposed)
        yield
        gains = judged.feasible[-1] and judged.cost[-1] < (1 - LEAST_GAIN) * before
        if not gains or (search.objective != Objective.COST and turn == TURNS_FOR_A_FRONT):
            break
        due, before = GROWTH * quick.evaluations, judged.cost[-1]
    is_nearer = judged.violation[-1] < scores.violation[0]
    return (proposed[-1], judged[-1:]) if is_nearer else (design, scores)


def _latest(search: Search) -> Designs:
    """One batch, the best last. The earlier ones are dearer, but ask less of the tanks."""
    from_the_end = np.geomspace(len(search.history), 1, LANES).round().astype(int)
    return np.array([search.history[-back].design for back in dict.fromkeys(from_the_end)])


def stand_in(result: Simulation) -> Study:
    """The run becomes its peak and its worst step. At the worst, each junction has as much
    pressure to spare as it has over the whole run."""
    study, run = result.study, result.whole_run
    network, worst = study.network, result.at_step(result.worst_step)
    peak = result.at_step(run.step_at(run.plan.peak))
    cases = []
    for case in study.load_cases:
        moment = _as_case(peak, case) if study.follows_run(case) else case
        bounds = study.bounds(case)
        cases.append(_held_to(moment, network, bounds.min_pressure, bounds.max_pressure))

    least = worst.pressure + run.standings["min_pressure"].overshoot
    greatest = worst.bounds.max_pressure.copy()
    running = network.is_pump & (worst.solution.flow > 0)
    inlets, outlets = network.start[running], network.end[running]
    least[inlets] = np.maximum(least[inlets], worst.pressure[inlets] - PUMP_LEEWAY)
    greatest[outlets] = np.minimum(greatest[outlets], worst.pressure[outlets] + PUMP_LEEWAY)
    name = "after " + max((case.name for case in cases), key=len)  # unlike any other
    cases.append(_held_to(_as_case(worst, LoadCase(name)), network, least, greatest))

    brief = replace(study.brief, whole_run=False, load_cases=tuple(cases), eased={}, pumping=None)
    return Study(at_hour(study.file_network, network.hour), brief)


def _as_case(step: Simulation, case: LoadCase) -> LoadCase:
    network, state = step.study.network, step.state
    nodes, is_source = list(network.node_index), network.is_source
    return replace(
        case,
        demands={nodes[i]: float(state.demand[i]) for i in np.flatnonzero(~is_source)},
        source_heads={nodes[i]: float(state.source_head[i]) for i in np.flatnonzero(is_source)},
        closed=tuple(network.links[i].id for i in np.flatnonzero(state.closed)),
    )


def _held_to(case: LoadCase, network: Network, least: Floats, greatest: Floats) -> LoadCase:
    greatest = np.maximum(greatest, least + PUMP_LEEWAY)
    nodes = {
        network.nodes[i].id: NodeLimits(
            min_pressure=float(least[i]), max_pressure=float(greatest[i])
        )
        for i in np.flatnonzero(~network.is_source)
    }
    return replace(case, limits=replace(case.limits, nodes=nodes))
