"""The designs of a front that have names, and those that a picture of it shows."""

from enum import StrEnum
from functools import lru_cache

import numpy as np

from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Design, Floats, Ints
from wdn.model.brief import Action
from wdn.model.errors import InputError
from wdn.model.run import Run
from wdn.model.scores import Objective, Scores
from wdn.model.study import Study
from wdn.whatif.worth import scores_with_burst

MOST_POINTS = 400
"""Of one front. More cannot be told apart, and would slow the browser."""


class Landmark(StrEnum):
    CHEAPEST = "Cheapest"
    NO_DEFICIT = "Cheapest with no deficit"
    LEAST_VIOLATING = "Nearest to the limits"
    COMPROMISE = "Compromise"
    MOST_RELIABLE = "Most reliable"
    AS_IT_STANDS = "As it stands"
    IDEAL = "Ideal point"
    SHORTLISTED = "Shortlisted"
    PUBLISHED = "Published"
    PUBLISHED_FAILING = "Published, breaks a limit"


def plotted_measure(run: Run) -> Objective:
    """A search for least cost has no second measure of its own."""
    return Objective.FRI if run.objective == Objective.COST else run.objective


def needs_no_works(run: Run) -> bool:
    """Whether the cheapest design meets every limit with every pipe left as it is."""
    options = zip(run.study.decisions, run.designs[run.cheapest], strict=True)
    return run.feasible and all(each.options[i].action == Action.LEAVE for each, i in options)


def recommended(run: Run) -> int:
    """The row that a page opens on. Nobody is advised to rebuild a network that works."""
    return run.cheapest if needs_no_works(run) else run.chosen


def landmarks(run: Run, compromise: int | None) -> dict[Landmark, int]:
    """The row of each in the run's designs. A design has one name at most."""
    cheapest = Landmark.NO_DEFICIT if run.objective == Objective.DEFICIT else Landmark.CHEAPEST
    names = {run.cheapest: cheapest if run.feasible else Landmark.LEAST_VIOLATING}
    if run.feasible:
        benefit = np.nan_to_num(run.scores.benefit(plotted_measure(run)), nan=-np.inf)
        names.setdefault(int(np.argmax(benefit)), Landmark.MOST_RELIABLE)
    if compromise is not None:
        names.setdefault(compromise, Landmark.COMPROMISE)
    return {name: row for row, name in sorted(names.items())}


@lru_cache(maxsize=16)
def as_it_stands(study: Study) -> Simulation | None:
    """The model with its own sizes, whether the catalogue has them or not. None if unsized."""
    try:
        return simulate(study)
    except InputError:
        return None


def position(run: Run, design: Design) -> int | None:
    """Where a design is in the run's front. A published design may not be on it."""
    rows = np.flatnonzero((run.designs == design).all(axis=1))
    return int(rows[0]) if rows.size else None


def origin(study: Study, design: Design) -> str:
    """A sentence on a design that is not on the front."""
    if study.file_design is not None and np.array_equal(design, study.file_design):
        return "This is the model as it stands."
    names = [name for name, each in study.references.items() if np.array_equal(each, design)]
    if names:
        return f"This is a published design: {names[0]}."
    return "This design is not on this front."


def scores_of(run: Run, design: Design) -> Scores:
    """One row. Only a design that is not on the front is solved for it."""
    row = position(run, design)
    if row is not None:
        return run.scores[[row]]
    return Scores(row_beside(run.objective, simulate(run.study, design))[None])


def row_beside(objective: Objective, result: Simulation) -> Floats:
    """The scores of a design from elsewhere, with every measure that a run for this has."""
    return scores_with_burst(result) if objective == Objective.BURST else result.scores


def drawn_rows(cost: Floats, value: Floats, most: int = MOST_POINTS) -> Ints:
    """Rows evenly spread along the curve, with both ends: only crowded stretches lose any."""
    if len(cost) <= most:
        return np.arange(len(cost))
    steps = sum(
        np.abs(np.diff(axis, prepend=axis[0])) / (np.ptp(axis) or 1.0)
        for axis in (cost, np.nan_to_num(value))
    )
    along = np.cumsum(steps)
    _, firsts = np.unique(np.floor(along / (along[-1] or 1.0) * (most - 2)), return_index=True)
    return np.union1d(firsts, [len(cost) - 1])
