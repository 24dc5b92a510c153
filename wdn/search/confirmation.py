"""The final check of a run. A design that it rejects is dropped, and the next one is offered."""

from dataclasses import replace

import numpy as np

from wdn.evaluation.epanet_check import EpanetChecker
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.guards import rounded_up
from wdn.evaluation.run_plan import designs_within
from wdn.model.arrays import Designs, Ints
from wdn.model.run import Run
from wdn.model.scores import Objective, Scores
from wdn.model.solution import Solver
from wdn.search.compromise import young

MOST_LINK_SOLVES = 1_000_000
"""Spent on the designs of a front that are not marked. The marked ones are always checked."""
MOST_STAND_IN_SOLVES, STAND_INS = 20_000_000, (15, 64)
"""What is spent on finding a design in place of a rejected one, and the least and most tried."""
PATIENCE = 4
"""After each so many rejections, twice as many unchecked neighbours go with the next."""


def with_compromise(run: Run) -> Run:
    if run.objective == Objective.COST or not run.feasible:
        return replace(run, compromise=None)
    return replace(run, compromise=young(run.scores.cost, run.scores.benefit(run.objective)))


def confirmed(run: Run, workers: int | None) -> Run:
    """The run with its compromise marked, and nothing in it that the check has rejected."""
    evaluator = Evaluator(run.study, workers, run.objective)
    checker = EpanetChecker(evaluator)
    # Where EPANET made the scores, it would only repeat itself on the unmarked designs.
    affordable = 0 if run.solver == Solver.EPANET else designs_within(run.study, MOST_LINK_SOLVES)
    sample = np.linspace(0, len(run.designs) - 1, min(affordable, len(run.designs))).astype(int)
    checker.check(run.designs[sample], run.scores[sample])

    result = _sifted(run, checker)
    if run.feasible and not result.feasible:
        result = _with_fallback(run, result, checker, evaluator)
    history = tuple(each for each in run.history if not checker.rejects(each.design))
    return replace(
        with_compromise(result),
        history=history or run.history[:1],
        check=checker.summary(result.designs),
        warnings=(*run.warnings, *checker.rejections()),
    )


def _sifted(run: Run, checker: EpanetChecker) -> Run:
    """Drops rejected designs until those that are marked have all passed."""
    rejections = 0
    while len((run := _only(run, _unrejected(run.designs, checker))).designs):
        run = with_compromise(run)
        marked = np.unique([run.cheapest, run.chosen, run.compromise or 0])
        checker.check(run.designs[marked], run.scores[marked], thoroughly=True)
        failed = [index for index in marked if checker.rejects(run.designs[index])]
        if not failed:
            break
        rejections += 1
        doubtful = np.arange(failed[0], failed[0] + 2 ** (rejections // PATIENCE))
        doubtful = doubtful[doubtful < len(run.designs) - 1]
        run = _only(run, np.setdiff1d(np.arange(len(run.designs)), doubtful))
    return run


def _with_fallback(run: Run, rest: Run, checker: EpanetChecker, evaluator: Evaluator) -> Run:
    """The cheapest stand-in that passes joins what is left; if none does, nothing is feasible."""
    designs = _stand_ins(run)
    scores = evaluator.evaluate(designs)
    order = np.argsort(scores.cost, kind="stable")
    stand_ins = replace(run, objective=Objective.COST, designs=designs, scores=scores)
    found = _sifted(_only(stand_ins, order[scores.feasible[order]]), checker)
    if found.feasible:
        design, row = found.designs[0], found.scores.table[0]
    else:
        design = run.designs[run.cheapest]
        row = checker.true_scores(design)
    cheaper = _only(rest, np.flatnonzero(rest.scores.cost < row[0]))
    return replace(
        run,
        designs=np.vstack([cheaper.designs, design]),
        scores=Scores(np.vstack([cheaper.scores.table, row])),
    )


def _stand_ins(run: Run) -> Designs:
    """Milestones, the model's own sizes, and the rejected design with ever more of its pipes a
    size up or at their own size. What fails the check is mostly mended by a small change.
    """
    study, rejected = run.study, run.designs[run.cheapest]
    count = np.clip(designs_within(study, MOST_STAND_IN_SOLVES), *STAND_INS)
    earlier = [each.design for each in run.history if each.violation == 0]
    # The latest milestones are the cheapest, and the first ones the safest.
    picked = -np.geomspace(1, len(earlier) or 1, count if earlier else 0).round().astype(int)
    own, a_size_up = rounded_up(study), np.minimum(rejected + 1, study.largest_design)
    rng, changed = np.random.default_rng(run.seed), np.tile(rejected, (count, 1))
    for row, pipes in enumerate(np.geomspace(1, len(rejected), count)):
        chosen = rng.choice(len(rejected), round(pipes), replace=False)
        changed[row, chosen] = (own if row % 2 else a_size_up)[chosen]
    designs = np.vstack([changed, own, a_size_up, *(earlier[each] for each in picked)])
    return np.unique(designs, axis=0).astype(np.int16)


def _unrejected(designs: Designs, checker: EpanetChecker) -> Ints:
    return np.flatnonzero([not checker.rejects(design) for design in designs])


def _only(run: Run, rows: Ints) -> Run:
    return replace(run, designs=run.designs[rows], scores=run.scores[rows], compromise=None)
