"""A matrix of designs in, their scores out, on the quickest solver that models the network."""

import copy
import math

import numpy as np
from numpy.typing import ArrayLike

from wdn.evaluation.compiled.runs import EVERY_STEP, Trace
from wdn.evaluation.compiled.scorer import kernel_scorer
from wdn.evaluation.emergency_scores import EmergencyScorer, Watch
from wdn.evaluation.epanet_scores import EpanetScorer
from wdn.evaluation.run_plan import solves_a_design
from wdn.evaluation.taper import add_taper
from wdn.evaluation.threads import Threads
from wdn.hydraulics.kernel.lanes import LANES
from wdn.model.arrays import Design, Designs, Floats
from wdn.model.errors import InputError
from wdn.model.scores import Column, Objective, Scores
from wdn.model.solution import Solver
from wdn.model.study import Study

LINKS_WORTH_A_THREAD = {Solver.KERNEL: 30_000, Solver.EPANET: 500}
"""Designs times links: about a third of a millisecond's work."""
USUAL_EMERGENCIES = 16
"""About so many solves a design go into the fires and bursts that a search watches."""
SHARES_A_THREAD = 16
"""Small shares keep one thread from finishing long after the others."""


def require_decisions(study: Study) -> None:
    if not study.decisions:
        priced = bool(study.brief.catalogs)
        advice = "No pipe is in play." if priced else "Give it a catalogue of sizes and prices."
        raise InputError(f"{study.name} has no pipes to size. {advice}")


class Evaluator:
    """Safe to share between threads. A design's scores do not depend on its batch."""

    def __init__(
        self, study: Study, workers: int | None = None, objective: Objective | None = None
    ) -> None:
        """Bursts take extra solves, so they are measured only for that `objective`, or a limit."""
        require_decisions(study)
        self.study = study
        self.threads = Threads(workers)
        self.solver = Solver.KERNEL if study.network.suits_kernel else Solver.EPANET
        on_kernel = self.solver == Solver.KERNEL
        self._scorer = kernel_scorer(study) if on_kernel else EpanetScorer(study)
        self._block = LANES if on_kernel else 1
        self.emergencies, self.solves_a_design = None, solves_a_design(study)
        if study.brief.limits_emergencies or objective == Objective.BURST:
            measured = objective == Objective.BURST
            self.emergencies = EmergencyScorer(study, self.solver, measures_bursts=measured)
            self.solves_a_design += USUAL_EMERGENCIES
        self.watch: Watch | None = None
        self._thorough = True
        self._traces: Trace | None = None
        self._last_batch: Designs = np.empty((0, len(study.decisions)), np.int16)
        links = len(study.network.links) * self.solves_a_design
        self.designs_worth_a_thread = self._whole_blocks(LINKS_WORTH_A_THREAD[self.solver] / links)

    def watching(self, watch: Watch, *, thorough: bool = False) -> "Evaluator":
        """One that marks the emergencies that bind. Unless `thorough`, it solves only the watched
        ones, and so may flatter a design."""
        other = copy.copy(self)
        other.watch, other._thorough = watch, thorough
        if thorough:  # the emergencies of one design fill the kernel's lanes
            other._block, other.designs_worth_a_thread = 1, self.designs_worth_a_thread // 8 or 1
        return other

    def tracing(self, steps: int) -> "Evaluator":
        """One for a single thread. It keeps so many steps of each run of the latest batch given
        to `evaluate_here`, which `traced` then has no need to run again."""
        assert not isinstance(self._scorer, EpanetScorer)
        other = copy.copy(self)
        other._traces = self._scorer.new_traces(LANES, steps)
        return other

    def evaluate(self, designs: ArrayLike, exponent: float = 1.0) -> Scores:
        """`exponent` is the power in `Column.POWERED_VIOLATION`."""
        matrix = self.study.checked(designs)
        table = np.empty((len(matrix), len(Column)))
        fair_share = self._whole_blocks(len(matrix) / (SHARES_A_THREAD * self.threads.count))
        share = max(fair_share, self.designs_worth_a_thread)
        self.threads.map(
            lambda rows: self._score(matrix[rows], float(exponent), table[rows]),
            [slice(first, first + share) for first in range(0, len(matrix), share)],
        )
        return Scores(table)

    def evaluate_here(self, designs: Designs) -> Scores:
        """On the calling thread and without checks, for a search that runs its own threads."""
        table = np.empty((len(designs), len(Column)))
        self._score(designs, 1.0, table, self._traces)
        if self._traces:
            self._last_batch = designs[:LANES].copy()
        return Scores(table)

    def hydraulics(self, design: Design) -> tuple[Floats, Floats]:
        """The heads and the flows of one design, one row a load case.

        For a whole run on the kernel two more rows follow: the step with the least pressure to
        spare, and that in which the tanks fill fastest.
        """
        if isinstance(self._scorer, EpanetScorer):
            solved = self._scorer.solve(design)
            return np.array([s.head for s in solved]), np.array([s.flow for s in solved])
        return self._scorer.hydraulics(self.study.checked(design))

    def traced(self, design: Design, steps: int) -> tuple[Floats, Floats, Trace | None]:
        """The same, and for a whole run on the kernel at most so many steps from its start."""
        if isinstance(self._scorer, EpanetScorer) or not self.study.brief.whole_run:
            return *self.hydraulics(design), None
        matrix = self.study.checked(design)
        kept = np.flatnonzero((self._last_batch == matrix).all(axis=1))
        if self._traces and kept.size and self._traces.seconds.shape[1] == EVERY_STEP + steps:
            trace = self._scorer.trace_among(self._traces, kept[0])
        else:
            trace = self._scorer.trace(matrix, steps)
        steps_taken = Trace._make(each[EVERY_STEP:] for each in trace)
        return *self._scorer.hydraulics(matrix, trace), steps_taken

    def _score(
        self, designs: Designs, exponent: float, table: Floats, traces: Trace | None = None
    ) -> None:
        if isinstance(self._scorer, EpanetScorer):
            self._scorer.score(designs, exponent, table)
        else:
            self._scorer.score(designs, exponent, table, traces)
        add_taper(self.study, designs, table, exponent)
        if self.emergencies:
            self.emergencies.add(designs, table, exponent, self.watch, self._thorough)

    def _whole_blocks(self, designs: float) -> int:
        return self._block * math.ceil(designs / self._block)
