"""Scores designs with EPANET, for networks that have parts the kernel does not model."""

import queue
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager

from wdn.evaluation.construction import construct
from wdn.evaluation.simulation import Simulation, solve_design
from wdn.evaluation.solving import StateSolver
from wdn.model.arrays import Design, Designs, Floats
from wdn.model.solution import Solution, Solver
from wdn.model.study import Study

CACHE_BYTES = 50_000_000
BYTES_AN_ENTRY = 400
"""Beyond the design itself."""


class EpanetScorer:
    """Remembers recent designs, as EPANET is slow enough for a look-up to pay."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._idle: queue.SimpleQueue[StateSolver] = queue.SimpleQueue()
        self._cache: OrderedDict[tuple[bytes, float], Floats] = OrderedDict()
        self._capacity = CACHE_BYTES // (BYTES_AN_ENTRY + 2 * len(study.decisions))
        self._lock = threading.Lock()

    def score(self, designs: Designs, exponent: float, table: Floats) -> None:
        for index, design in enumerate(designs):
            key = design.tobytes(), exponent
            row = self._cache.get(key)
            table[index] = row = self.simulate(design).scored(exponent) if row is None else row
            with self._lock:
                self._cache[key] = row
                self._cache.move_to_end(key)
                if len(self._cache) > self._capacity:
                    self._cache.popitem(last=False)

    def simulate(self, design: Design) -> Simulation:
        """Nothing of it is kept but a row of scores, however many steps its run has."""
        with self._solver() as solver:
            return solve_design(self._study, construct(self._study, design, {}), solver)

    def solve(self, design: Design) -> list[Solution]:
        """One solution for each load case."""
        return [case.solution for case in self.simulate(design).cases]

    @contextmanager
    def _solver(self) -> Iterator[StateSolver]:
        """An EPANET project serves one thread at a time."""
        try:
            solver = self._idle.get_nowait()
        except queue.Empty:
            solver = StateSolver(self._study.network, Solver.EPANET)
        yield solver
        self._idle.put(solver)
