"""Many runs of the genetic algorithm at once, so that the kernel gets batches worth its while."""

import threading
import time
from collections.abc import Sequence

import numpy as np

from wdn.evaluation.evaluator import Evaluator
from wdn.experiments.trial import Trial
from wdn.model.arrays import Designs, Floats
from wdn.model.scores import Column
from wdn.model.study import Study
from wdn.search.compiling import compile_all
from wdn.search.published.ga.optimizer import GeneticAlgorithm, Populations
from wdn.search.published.penalties import largest_cost


def run_in_lockstep(
    study: Study,
    optimizer: GeneticAlgorithm,
    seeds: Sequence[int],
    evaluations: int,
    cancel: threading.Event,
) -> list[Trial]:
    """The trials that these seeds give one at a time, with the time shared out; none on cancel."""
    evaluator = Evaluator(study, workers=1)
    populations = Populations(optimizer, study.tables.counts, seeds)
    records, dearest = _Records(len(seeds)), largest_cost(study)
    shape = (len(seeds), optimizer.population, -1)
    compile_all(study)
    optimizer.warm_up()
    started = time.perf_counter()
    for spent in range(0, evaluations, optimizer.population):
        if cancel.is_set():
            return []
        designs = populations.designs()
        table = evaluator.evaluate(designs, optimizer.exponent).table.reshape(shape)
        within = min(optimizer.population, evaluations - spent)
        records.update(designs.reshape(shape), table[:, :within], spent)
        populations.advance(optimizer.penalized(table, dearest, (spent + within) / evaluations))
    seconds = (time.perf_counter() - started) / len(seeds)
    return [
        Trial(seed, evaluations, seconds, curve, design)
        for seed, curve, design in zip(seeds, records.curves, records.designs, strict=True)
    ]


class _Records:
    """The best design of each run, and when it improved."""

    def __init__(self, runs: int) -> None:
        self._violation, self._cost = np.full((2, runs), np.inf)
        self.curves: list[list[list[float]]] = [[] for _ in range(runs)]
        self.designs: list[list[int]] = [[] for _ in range(runs)]

    def update(self, designs: Designs, table: Floats, spent: int) -> None:
        violations = table[..., Column.VIOLATION]
        violation = violations.min(axis=1)
        costs = np.where(violations == violation[:, None], table[..., Column.COST], np.inf)
        cost = costs.min(axis=1)
        cheaper = (violation == self._violation) & (cost < self._cost)
        for run in np.flatnonzero((violation < self._violation) | cheaper):
            member = int(costs[run].argmin())
            self._violation[run], self._cost[run] = violation[run], cost[run]
            self.designs[run] = designs[run, member].tolist()
            if violation[run] == 0:
                self.curves[run].append([spent + member + 1, float(cost[run])])
