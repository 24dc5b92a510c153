"""What the money buys: the selected design beside the cheapest, in figures that anyone can feel."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import streamlit as st

from wdn.evaluation.trials import quickest_solver
from wdn.model.arrays import Design
from wdn.model.run import Budget, Run
from wdn.model.scores import Objective
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.present.landmarks import as_it_stands, drawn_rows, landmarks, plotted_measure, recommended
from wdn.present.worth import FIGURES, burst_search_helps, place_text, worth_headline
from wdn.search.background.messages import Request
from wdn.ui import first_look, jobs, meanwhile, searches, state
from wdn.ui.job_queue import Job
from wdn.ui.results.figures import PENDING, Card, is_set_against_cheapest
from wdn.ui.workspace import with_newest
from wdn.whatif.worth import Figure, Worth, figure_of_each, supported_figures, worth

COMPILING = "Compiling the solver for bursts and fires. That happens once on a computer."
MOST_KEPT = 500
PATIENCE, PATIENCE_AT_FIRST = 0.15, 1.0
"""Seconds that a click waits for the figures, and that the recommendation does."""
MOST_LINKS_WAITED_FOR = 60
FEWEST_PLOTTED, MOST_PLOTTED, EFFORT_OF_A_PLOT = 15, 150, 2e7
"""A design's sweep takes about the square of its number of links."""

_known: dict[str, Worth] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Comparison:
    selected: Worth
    cheapest: Worth
    recommended: Worth

    def headline(self, study: Study) -> str | None:
        return worth_headline(self.selected, self.cheapest, study.brief.currency, state.units())


def compared(run: Run, design: Design) -> Comparison | None:
    """None until the figures have been worked out."""
    study, designs = run.study, [design, run.designs[run.cheapest], run.designs[recommended(run)]]
    known = _known
    if all(_key(study, each) in known for each in designs):
        return Comparison(*(known[_key(study, each)] for each in designs))
    patience = PATIENCE if len(study.network.links) <= MOST_LINKS_WAITED_FOR else 0.0
    return meanwhile.result(
        "worth",
        (run.id, design.tobytes()),
        lambda job: Comparison(*(worth_of(study, each, job) for each in designs)),
        PATIENCE_AT_FIRST if np.array_equal(design, designs[-1]) else patience,
    )


def worth_of(study: Study, design: Design | None, job: Job) -> Worth:
    """For a job's thread."""
    global _known
    key = _key(study, design)
    if known := _known.get(key):
        return known
    job.report(0.0, COMPILING if _must_compile(study) else "")
    found = worth(study, design, cancel=job.cancel)
    if not job.cancel.is_set():
        with _lock:
            _known = with_newest(_known, key, found, MOST_KEPT)
    return found


def _key(study: Study, design: Design | None) -> str:
    return f"{study.fingerprint} {'' if design is None else design.tobytes().hex()}"


def _must_compile(study: Study) -> bool:
    if quickest_solver(study.network, 2 * len(study.network.nodes)) != Solver.KERNEL:
        return False
    from wdn.evaluation.compiled.trials import solve_trials
    from wdn.hydraulics.kernel.jit import is_cached

    return not is_cached(solve_trials)


def cards(run: Run, design: Design, comparison: Comparison | None) -> list[Card]:
    def card(figure: Figure) -> Card:
        about, units = FIGURES[figure], state.units()
        if comparison is None:
            return Card(about.title, PENDING, "working it out", about.explanation)
        own, base = comparison.selected, comparison.cheapest
        detail = place_text(own, figure)
        if is_set_against_cheapest(run, design):
            detail = f"the cheapest design: {about.format(base.figure(figure), units)}"
        return Card(about.title, about.format(own.figure(figure), units), detail, about.explanation)

    return [card(figure) for figure in supported_figures(run.study)]


def offer_burst_search(run: Run, comparison: Comparison | None) -> None:
    """Where the dearer design is no better in a burst."""
    if comparison is None or run.objective == Objective.BURST:
        return
    job = jobs.current(jobs.SEARCH, run.study)
    if burst_search_helps(comparison.selected, comparison.cheapest) and st.button(
        "Search for designs that survive a burst",
        icon=":material/water_damage:",
        disabled=bool(job and job.active),
    ):
        budget = Budget(first_look.most_seconds(run.study))
        searches.start(
            Request(run.study, Objective.BURST, first_look.METHOD, budget, until_settled=True)
        )
        st.rerun()


def along_fronts(
    runs: list[Run], others: Mapping[str, Design], figure: Figure
) -> dict[bytes, float] | None:
    """For `View.figures`: of designs spread along each run's front, and of the `others`."""
    study = runs[0].study

    def work(job: Job) -> dict[bytes, float]:
        designs = [*others.values(), *study.references.values()]
        designs += [design for run in runs for design in _spread(run)]

        def report(share: float) -> None:
            job.report(share, f"Testing the designs of the front: {share:.0%}")

        values = figure_of_each(study, designs, figure, on_progress=report, cancel=job.cancel)
        found = {each.tobytes(): float(value) for each, value in zip(designs, values, strict=True)}
        own = worth_of(study, None, job).figure(figure) if as_it_stands(study) else None
        return found if own is None else {**found, b"": own}

    subject = [run.id for run in runs], [design.tobytes() for design in others.values()], figure
    return meanwhile.result("front-figure", subject, work)


def _spread(run: Run) -> list[Design]:
    affordable = int(EFFORT_OF_A_PLOT / len(run.study.network.links) ** 2)
    most = min(max(affordable, FEWEST_PLOTTED), MOST_PLOTTED)
    rows = drawn_rows(run.scores.cost, run.scores.measure(plotted_measure(run)), most)
    return list(run.designs[np.union1d(rows, list(landmarks(run, run.compromise).values()))])
