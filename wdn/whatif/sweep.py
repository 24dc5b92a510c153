"""What the sweeps share: solving many variants of a design, with progress and cancelling."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from threading import Event
from typing import TypeAlias

import numpy as np

from wdn.evaluation.readings import Outcome
from wdn.evaluation.simulation import Simulation
from wdn.evaluation.standing import standings
from wdn.model.arrays import Floats
from wdn.model.errors import InputError
from wdn.model.network import State
from wdn.model.solution import Solution, Solver

OnProgress: TypeAlias = Callable[[float], None] | None
"""Is told the share of the work that is done, from 0 to 1."""

LINKS_IN_A_BATCH = {Solver.GRADIENT: 20_000, Solver.EPANET: 4_000}
"""Enough to hide the cost of a call, and few enough to report and stop within a moment."""


@dataclass(frozen=True)
class Pace:
    """Cuts a sweep into batches, reports after each, and ends early when asked to."""

    base: Simulation
    on_progress: OnProgress = None
    cancel: Event | None = None

    def __post_init__(self) -> None:
        if not self.base.converged:
            raise InputError(
                "The hydraulics of this design do not converge, so it cannot be tested."
            )

    def batches(self, count: int) -> Iterator[range]:
        size = max(1, LINKS_IN_A_BATCH[self.base.solver] // len(self.base.study.network.links))
        for first in range(0, count, size):
            if self.cancel and self.cancel.is_set():
                return
            batch = range(first, min(first + size, count))
            yield batch
            if self.on_progress:
                self.on_progress(batch.stop / count)


def overshoot_by_place(
    case: Simulation, states: Sequence[State], solutions: Sequence[Solution]
) -> Floats:
    """How far each place is past the nearest of its limits: a row a state, nodes before links.

    A state that did not converge has NaN everywhere.
    """
    network = case.study.network
    table = np.full((len(states), len(network.nodes) + len(network.links)), -np.inf)
    for row, state, solution in zip(table, states, solutions, strict=True):
        at_nodes, at_links = np.split(row, [len(network.nodes)])
        for each in standings(Outcome.of_moment(case.study, state, solution), case.bounds).values():
            places = at_nodes if each.kind.element.is_node else at_links
            np.maximum(places, each.overshoot, out=places)
        if not solution.converged:
            row[:] = np.nan
    return table
