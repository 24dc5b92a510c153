"""What each island does, by the kind of study. `crew` turns these roles into strategies."""

from typing import NamedTuple

from wdn.evaluation.evaluator import Evaluator
from wdn.model.scores import Objective
from wdn.model.solution import Solver
from wdn.search.auto.forecaster import FORESEEN
from wdn.search.auto.moments import can_trace_batches

MOST_DECISIONS_OF_SMALL = 100
MOST_DEAR_DESIGNS_A_THREAD = 20


class Roster(NamedTuple):
    """A role for each island. Walkers that share an island are joined by spaces."""

    for_cost: tuple[str, ...]
    for_front: tuple[str, ...]
    """Once a front has its first design."""


SMALL = Roster(
    ("anneal", "evolve", "evolve", "evolve") * 2,
    ("anneal", "evolve", "push", "top", "along", "breed", "breed", "breed"),
)
SMALL_FOR_BURSTS = SMALL._replace(
    for_front=("anneal", "hold", "hold", "hold", "along", "along", "along", "breed")
)
"""Bursts bend a front too much to follow it by its slope."""
LARGE = Roster(
    ("anneal", "anneal", "descend", "anneal") * 2,
    ("anneal", "along", "descend", "top", "along", "along", "along", "breed"),
)
LARGE_FOR_RESILIENCE = LARGE._replace(
    for_front=("anneal", "along", "descend", "top", "along", "along", "top", "breed")
)
"""Most of such a front lies at its dear end."""
DEAR = Roster(
    ("descend", "descend", "descend", "anneal"),
    ("descend", "along", "top", "along", "along", "breed"),
)
SHARING = Roster(("descend descend descend",) * 2, ("descend along far", "top along along"))
"""A whole run takes the kernel as long for one design as for a batch, so walkers share one."""


def is_small(evaluator: Evaluator) -> bool:
    return len(evaluator.study.decisions) <= MOST_DECISIONS_OF_SMALL


def is_dear(evaluator: Evaluator) -> bool:
    few = evaluator.designs_worth_a_thread <= MOST_DEAR_DESIGNS_A_THREAD
    return few or evaluator.solver == Solver.EPANET


def roster_for(evaluator: Evaluator, objective: Objective) -> Roster:
    if is_dear(evaluator):
        only_walks = objective in (Objective.COST, *FORESEEN) and not is_small(evaluator)
        can_share = can_trace_batches(evaluator) and not evaluator.emergencies
        return SHARING if only_walks and can_share else DEAR
    if is_small(evaluator):
        return SMALL_FOR_BURSTS if objective == Objective.BURST else SMALL
    is_resilience = objective in FORESEEN and objective != Objective.FRI
    return LARGE_FOR_RESILIENCE if is_resilience else LARGE
