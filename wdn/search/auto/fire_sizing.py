"""A first design for fires: sized for everyday demand, then widened where hydrants gain most."""

from contextlib import suppress

import numpy as np

from wdn.evaluation.design_moments import moments_of
from wdn.evaluation.emergency_scores import EmergencyScorer
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.moments import Trials
from wdn.model.arrays import Bools, Design, Floats, Ints
from wdn.search.auto.conditions import conditions_of
from wdn.search.auto.economic import plain_starts, size_economically
from wdn.search.auto.island import Strategy
from wdn.search.auto.probes import Probes, probe
from wdn.search.auto.response import Response

MOST_PASSES = 60
MOST_HYDRANTS = 1024
"""Of those that fail, a pass attends to so many."""
BITE = 0.5
"""The share of its lack that a hydrant makes up in one pass. The flows then find new ways."""
MOST_STEPS = 12
"""The pipes that one hydrant may widen in one pass."""


def size_for_fires(evaluator: Evaluator) -> Strategy[bool]:
    """Returns whether the design meets every limit."""
    assert evaluator.emergencies
    study, hydrants = evaluator.study, evaluator.emergencies.hydrants
    yield study.largest_design[None, :]
    design, widener = _for_everyday_demand(evaluator), _Widener(evaluator, evaluator.emergencies)
    failing = hydrants
    for _ in range(MOST_PASSES):
        wider, still_failing = widener.widen(design, failing[:MOST_HYDRANTS])
        failing, was_all = np.append(failing[MOST_HYDRANTS:], still_failing), failing is hydrants
        if (wider == design).all() and len(failing) == len(still_failing):
            if was_all:
                break
            failing = hydrants  # a wider pipe can also draw water away from a hydrant
        design = wider
        yield design[None, :][:0]  # nothing to score, but the search may end here
    scores = yield design[None, :]
    return bool(scores.feasible[0])


def _for_everyday_demand(evaluator: Evaluator) -> Design:
    study = evaluator.study
    calm = Evaluator(study.revised(fire=None, min_burst_share=None), evaluator.threads.count)
    starts = plain_starts(calm.study)
    scores = calm.evaluate(starts)
    found = list(zip(scores.violation, scores.cost, starts.tolist(), strict=True))
    sizing = size_economically(calm, starts, scores)
    designs = next(sizing)
    with suppress(StopIteration):
        while True:
            scores = calm.evaluate(designs)
            found += zip(scores.violation, scores.cost, designs.tolist(), strict=True)
            designs = sizing.send(scores)
    return np.array(min(found)[2], dtype=np.int16)


class _Widener:
    def __init__(self, evaluator: Evaluator, scorer: EmergencyScorer) -> None:
        self._study, self._solver, self._scorer = evaluator.study, evaluator.solver, scorer
        self._conditions = conditions_of(self._study)
        self._response = Response(self._conditions)
        self._links = np.flatnonzero(self._study.tables.decision_of >= 0)

    def widen(self, design: Design, hydrants: Ints) -> tuple[Design, Ints]:
        """One option up for some decisions. Also the hydrants that fail before that."""
        tables, decisions = self._study.tables, np.arange(len(design))
        following = np.minimum(design + 1, self._study.largest_design)
        lack, gain, too_fast = self._gains(design, following, hydrants)
        extra = tables.cost[decisions, following] - tables.cost[decisions, design]
        worth = gain.sum(axis=0) / np.maximum(extra, 1e-9)
        ranked, taken = np.argsort(-worth, kind="stable"), too_fast.sum(axis=0) > 0
        for own in gain[lack > 0]:
            # What it gains from pipes that others have widened counts towards its bite.
            useful = ranked[(own[ranked] > 0.02 * own.max()) & ~taken[ranked]]
            short = BITE - own[taken].sum() - (np.cumsum(own[useful]) - own[useful])
            taken[useful[short > 0][:MOST_STEPS]] = True
        return np.where(taken, following, design), hydrants[(lack > 0) | too_fast.any(axis=1)]

    def _gains(self, design: Design, wider: Design, hydrants: Ints) -> tuple[Floats, Floats, Bools]:
        """By hydrant, the pressure that it lacks; and by decision, the share of that which the
        wider option makes up, and whether water runs too fast there."""
        scorer, links, study = self._scorer, self._links, self._study
        test = scorer.fire_test(moments_of(study, design[None], self._solver), hasty=True)
        taken, following = (self._conditions.options_of_links(each) for each in (design, wider))
        # With just two options, the table of changes stays small.
        tables = self._conditions.resistance, self._conditions.area
        resistance, area = (np.column_stack([each[taken], each[following]]) for each in tables)
        laws = self._response.laws._replace(resistance=resistance, area=area)
        lack, gain = np.zeros(len(hydrants)), np.zeros((len(hydrants), len(design)))
        too_fast, owners = np.zeros(gain.shape, dtype=bool), study.tables.decision_of[links]
        for first in range(0, len(hydrants), test.at_once):
            some = hydrants[first : first + test.at_once]
            trials = Trials.of(0, hydrant=some, draw=scorer.required[some])
            solved = test.solve(trials)
            lacking = test.lacking(trials, solved) + scorer.fire_margin
            rows = np.flatnonzero(solved.converged & (lacking.max(axis=1) > 0))
            lack[first + rows] = lacking[rows].max(axis=1)
            change = np.zeros((len(links), 2, len(rows)))
            probes = Probes.of_heads(solved, rows, lacking[rows].argmax(axis=1))
            probe(self._response.circuit, laws, links, np.zeros_like(taken[1]), probes, change)
            shares = np.nan_to_num(change[:, 1].T) / lack[first + rows, None]
            np.add.at(gain, (first + rows[:, None], owners), shares.clip(0, 1))
            speed = np.abs(solved.flow[:, links]) / area[links, 0] + scorer.fire_margin
            fires, columns = np.nonzero(speed > scorer.rule.max_velocity)
            too_fast[first + fires, owners[columns]] = True
        return lack, gain, too_fast
