"""A matrix of designs in, their scores out, on the quickest solver that models the network."""

import numpy as np
from numpy.typing import ArrayLike

from wdn.evaluation.epanet_scores import EpanetScorer
from wdn.evaluation.kernel_scores import KernelScorer
from wdn.evaluation.threads import Threads
from wdn.model.arrays import Design, Designs, Floats
from wdn.model.errors import InputError
from wdn.model.scores import Column, Scores
from wdn.model.solution import Solver
from wdn.model.study import Study

LINKS_WORTH_A_THREAD = {Solver.KERNEL: 30_000, Solver.EPANET: 500}
"""Designs times links: about a third of a millisecond's work."""
SHARES_A_THREAD = 16
"""Small shares keep one thread from finishing long after the others."""


def require_decisions(study: Study) -> None:
    if not study.decisions:
        priced = bool(study.brief.catalogs)
        advice = "No pipe is in play." if priced else "Give it a catalogue of sizes and prices."
        raise InputError(f"{study.name} has no pipes to size. {advice}")


class Evaluator:
    """Safe to share between threads. A design's scores do not depend on its batch."""

    def __init__(self, study: Study, workers: int | None = None) -> None:
        require_decisions(study)
        self.study = study
        self.threads = Threads(workers)
        on_epanet = study.network.needs_epanet or study.brief.whole_run or study.brief.pumping
        self.solver = Solver.EPANET if on_epanet else Solver.KERNEL
        self._scorer = EpanetScorer(study) if on_epanet else KernelScorer(study)
        links = len(study.network.links) * len(study.load_cases)
        self.designs_worth_a_thread = -(-LINKS_WORTH_A_THREAD[self.solver] // links)

    def evaluate(self, designs: ArrayLike, exponent: float = 1.0) -> Scores:
        """`exponent` is the power in `Column.POWERED_VIOLATION`."""
        matrix = self.study.checked(designs)
        table = np.empty((len(matrix), len(Column)))
        fair_share = -(-len(matrix) // (SHARES_A_THREAD * self.threads.count))
        share = max(fair_share, self.designs_worth_a_thread)
        self.threads.map(
            lambda rows: self._scorer.score(matrix[rows], float(exponent), table[rows]),
            [slice(first, first + share) for first in range(0, len(matrix), share)],
        )
        return Scores(table)

    def evaluate_here(self, designs: Designs) -> Scores:
        """On the calling thread and without checks, for a search that runs its own threads."""
        table = np.empty((len(designs), len(Column)))
        self._scorer.score(designs, 1.0, table)
        return Scores(table)

    def hydraulics(self, design: Design) -> tuple[Floats, Floats]:
        """The heads and the flows of one design, one row a load case."""
        if isinstance(self._scorer, EpanetScorer):
            solved = [(each.head, each.flow) for each in self._scorer.solve(design)]
        else:
            kernel, cases = self._scorer.kernel, range(len(self.study.load_cases))
            solved = [kernel.solve(self.study.checked(design), case)[:2] for case in cases]
        return np.vstack([head for head, _ in solved]), np.vstack([flow for _, flow in solved])
