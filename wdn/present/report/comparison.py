"""The designs that a report sets side by side."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wdn.evaluation.lowest import lowest_ever
from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.present.landmarks import Landmark, as_it_stands, landmarks
from wdn.whatif.worth import Worth, worth


@dataclass(frozen=True)
class Contender:
    number: int
    """Marks the design on the chart."""
    name: str
    simulation: Simulation
    recommended: bool
    worth: Worth

    def is_of(self, design: Design) -> bool:
        return self.simulation.design is not None and np.array_equal(self.simulation.design, design)

    @property
    def least_pressure(self) -> float | None:
        return lowest_ever(self.simulation)


def contenders(run: Run, design: Design, shortlist: Mapping[str, Design]) -> list[Contender]:
    """By rising cost: the design of the report, the shortlist, the landmarks and the model."""
    named = [("This design", design), *shortlist.items()]
    if run.feasible:
        named += [(name, run.designs[row]) for name, row in landmarks(run, run.compromise).items()]
    study, model = run.study, as_it_stands(run.study)
    if model and study.file_design is not None:
        named.append((Landmark.AS_IT_STANDS, study.file_design))
    names: dict[tuple[int, ...], list[str]] = {}
    for name, each in named:
        names.setdefault(tuple(each.tolist()), []).append(name)

    by_cost = sorted(names, key=lambda options: float(study.cost(np.array(options))))
    solved = [(" · ".join(dict.fromkeys(names[each])), simulate(study, each)) for each in by_cost]
    if model and study.file_design is None:
        solved.append((Landmark.AS_IT_STANDS, model))
    return [
        Contender(
            number,
            name,
            simulation,
            recommended=simulation.design is not None and np.array_equal(simulation.design, design),
            worth=worth(study, simulation.design),
        )
        for number, (name, simulation) in enumerate(solved, start=1)
    ]
