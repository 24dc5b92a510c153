"""A design and a front as tables. Headings name their units, which are SI."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wdn.io.tables.quantities import bill_of_quantities
from wdn.io.tables.writing import csv_bytes
from wdn.model.arrays import Design, Designs
from wdn.model.brief import Action
from wdn.model.network import Link
from wdn.model.run import Run
from wdn.model.scores import Objective, Scores
from wdn.model.study import Study
from wdn.model.units import MILLIMETRE

Table = list[list[Any]]
"""The headings, then the rows."""

SCORE_HEADINGS = {
    Objective.COST: "cost",
    Objective.FRI: "fri",
    Objective.NETWORK_RESILIENCE: "network_resilience",
    Objective.TODINI: "todini",
    Objective.DEFICIT: "deficit_m",
}


def millimetres(diameter: float) -> float:
    """Rounded, so that 18 in reads 457.2 and not 457.19999999999993."""
    return round(diameter / MILLIMETRE, 6)


@dataclass(frozen=True)
class PipeWork:
    """What a design does to one pipe."""

    pipe: Link
    action: Action
    diameter: float
    """Of the new pipe; zero when none is laid."""
    label: str
    cost: float
    """In a group, the pipe's part by length."""


def schedule(study: Study, design: Design) -> list[PipeWork]:
    """Every pipe in play, in the order of the model."""
    network, works = study.network, []
    for decision, index in zip(study.decisions, design, strict=True):
        option = decision.options[index]
        pipes = [network.links[network.link_index[pipe]] for pipe in decision.pipes]
        price = option.cost / sum(pipe.length for pipe in pipes)
        label = decision.label(index)
        works += [
            PipeWork(pipe, option.action, option.diameter, label, price * pipe.length)
            for pipe in pipes
        ]
    return sorted(works, key=lambda work: network.link_index[work.pipe.id])


def design_table(study: Study, design: Design) -> Table:
    """`read_design` reads it back."""
    rows = [
        [
            work.pipe.id,
            millimetres(work.diameter),
            work.action.value,
            round(work.pipe.length, 6),
            round(work.cost, 6),
        ]
        for work in schedule(study, design)
    ]
    return [["pipe", "diameter_mm", "action", "length_m", "cost"], *rows]


def quantities_table(study: Study, design: Design) -> Table:
    rows = [
        [item.work, millimetres(item.diameter), item.pipes, item.length, item.unit_price, item.cost]
        for item in bill_of_quantities(study, design)
    ]
    return [["work", "diameter_mm", "count", "length_m", "cost_per_m", "cost"], *rows]


def designs_table(
    study: Study, names: Mapping[int, Any], designs: Designs, scores: Scores
) -> Table:
    """A row a design: its scores, then for each decision the new diameter or the action."""
    cells = [
        [millimetres(option.diameter) or option.action.value for option in decision.options]
        for decision in study.decisions
    ]
    headings = ["design", "name", *SCORE_HEADINGS.values(), "feasible"]
    table: Table = [headings + [f"{decision.name} (mm)" for decision in study.decisions]]
    measures = [scores.measure(objective) for objective in SCORE_HEADINGS]
    for row, (design, feasible) in enumerate(zip(designs.tolist(), scores.feasible, strict=True)):
        figures = [measure[row] for measure in measures]
        sizes = [options[index] for options, index in zip(cells, design, strict=True)]
        table.append([row + 1, names.get(row), *figures, bool(feasible), *sizes])
    return table


def front_table(run: Run) -> Table:
    names = {} if run.compromise is None else {run.compromise: "compromise"}
    names[run.cheapest] = "cheapest feasible" if run.feasible else "least violating"
    return designs_table(run.study, names, run.designs, run.scores)


def design_csv(study: Study, design: Design) -> bytes:
    return csv_bytes(design_table(study, design))


def front_csv(run: Run) -> bytes:
    return csv_bytes(front_table(run))
