"""A design and a front as tables. Headings name their units, which are SI."""

from collections.abc import Mapping
from typing import Any

from wdn.io.tables.quantities import bill_of_quantities
from wdn.io.tables.writing import csv_bytes
from wdn.model.arrays import Design, Designs
from wdn.model.measures import MEASURES, known_measures
from wdn.model.run import Run
from wdn.model.scores import Objective, Scores
from wdn.model.study import Study
from wdn.model.units import MILLIMETRE, SI
from wdn.model.works import list_of_works, schedule

Table = list[list[Any]]
"""The headings, then the rows."""


def millimetres(diameter: float) -> float:
    """Rounded, so that 18 in reads 457.2 and not 457.19999999999993."""
    return round(diameter / MILLIMETRE, 6)


def design_table(study: Study, design: Design) -> Table:
    """`read_design` reads it back. Where the supplier names sizes, the last column has the name."""
    named = _has_names(study)
    rows = [
        [
            work.pipe.id,
            millimetres(work.diameter),
            work.action.value,
            round(work.pipe.length, 6),
            round(work.cost, 6),
            *[work.size if work.diameter else ""] * named,
        ]
        for work in schedule(study, design)
    ]
    return [["pipe", "diameter_mm", "action", "length_m", "cost", *["product"] * named], *rows]


def works_table(study: Study, design: Design) -> Table:
    """Only what is done: lay, replace, parallel or reline."""
    headings = ["pipe", "from", "to", "work", "product", "old_mm", "new_mm", "length_m", "cost"]
    rows = [
        [
            work.pipe.id,
            work.pipe.start,
            work.pipe.end,
            work.work,
            work.size,
            millimetres(work.pipe.diameter) or None,
            millimetres(work.diameter) or None,
            round(work.link.length, 6),
            round(work.cost, 6),
        ]
        for work in list_of_works(study, design)
    ]
    return [headings, *rows]


def quantities_table(study: Study, design: Design) -> Table:
    headings = ["work", "diameter_mm", "count", "length_m", "cost_per_m", "cost", "product"]
    rows = [
        [
            item.work,
            millimetres(item.diameter),
            item.pipes,
            item.length,
            item.unit_price,
            item.cost,
            item.size,
        ]
        for item in bill_of_quantities(study, design)
    ]
    return [headings, *rows]


def _has_names(study: Study) -> bool:
    catalogs = study.brief.catalogs.values()
    return not all(size.is_plain for catalog in catalogs for size in catalog.sizes)


def designs_table(
    study: Study,
    names: Mapping[int, Any],
    designs: Designs,
    scores: Scores,
    objective: Objective = Objective.COST,
) -> Table:
    """A row a design: its scores, then for each decision the new size or the action."""
    cells = [
        [
            decision.label(index)
            if option.size and not option.size.is_plain
            else millimetres(option.diameter) or option.action.value
            for index, option in enumerate(decision.options)
        ]
        for decision in study.decisions
    ]
    shown = [Objective.COST, *known_measures(objective, study.brief)]
    headings = ["design", "name", *map(score_heading, shown), "feasible"]
    table: Table = [headings + [f"{decision.name} (mm)" for decision in study.decisions]]
    measures = [scores.measure(each) for each in shown]
    for row, (design, feasible) in enumerate(zip(designs.tolist(), scores.feasible, strict=True)):
        figures = [measure[row] for measure in measures]
        sizes = [options[index] for options, index in zip(cells, design, strict=True)]
        table.append([row + 1, names.get(row), *figures, bool(feasible), *sizes])
    return table


def score_heading(objective: Objective) -> str:
    measure = MEASURES[objective]
    unit = measure.unit(SI)
    return f"{measure.key}_m" if unit and unit.symbol == "m" else measure.key


def row_names(run: Run) -> dict[int, str]:
    """What files and the command line call the notable designs of a front."""
    names = {} if run.compromise is None else {run.compromise: "compromise"}
    names[run.cheapest] = "cheapest feasible" if run.feasible else "least violating"
    return names


def front_table(run: Run) -> Table:
    return designs_table(run.study, row_names(run), run.designs, run.scores, run.objective)


def design_csv(study: Study, design: Design) -> bytes:
    return csv_bytes(design_table(study, design))


def front_csv(run: Run) -> bytes:
    return csv_bytes(front_table(run))
