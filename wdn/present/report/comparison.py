"""The designs that a report sets side by side."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.whatif.failures import pipe_failures

MOST_PIPES_TO_FAIL = 300
"""Closing every pipe in turn, for every design, takes too long beyond this."""


@dataclass(frozen=True)
class Contender:
    number: int
    """Marks the design on the chart."""
    name: str
    simulation: Simulation
    recommended: bool
    served: float | None
    """The share of demand that is delivered with one pipe out, on average over the pipes."""

    @property
    def least_pressure(self) -> float:
        """Over every load case, at the junctions that have a demand or a limit."""
        return min(
            float(case.pressure[counted].min(initial=np.inf))
            for case in self.simulation.cases
            for counted in [np.isfinite(case.bounds.min_pressure) | (case.requested > 0)]
        )


def contenders(run: Run, design: Design, shortlist: Mapping[str, Design]) -> list[Contender]:
    """By rising cost: the design of the report, the shortlist and the landmarks of the front."""
    named = [("This design", design), *shortlist.items()]
    if run.feasible:
        named.append(("Cheapest", run.designs[run.cheapest]))
    if run.compromise is not None and len(run.designs) > 2:
        named.append(("Compromise", run.designs[run.compromise]))
    if run.feasible and run.cheapest < len(run.designs) - 1:
        named.append(("Most reliable", run.designs[-1]))
    names: dict[tuple[int, ...], list[str]] = {}
    for name, each in named:
        names.setdefault(tuple(each.tolist()), []).append(name)

    study = run.study
    sweep = study.network.is_pipe.sum() <= MOST_PIPES_TO_FAIL
    by_cost = sorted(names, key=lambda options: float(study.cost(np.array(options))))
    return [
        Contender(
            number,
            " · ".join(dict.fromkeys(names[options])),
            simulate(study, options),
            recommended=np.array_equal(options, design),
            served=pipe_failures(study, options).mean_served if sweep else None,
        )
        for number, options in enumerate(by_cost, start=1)
    ]
