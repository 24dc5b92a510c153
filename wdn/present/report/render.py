"""Fills the report's template."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from wdn.evaluation.compliance import compliance
from wdn.evaluation.phrases import clock, span
from wdn.evaluation.simulation import simulate
from wdn.io.tables.quantities import bill_of_quantities
from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.model.scores import Objective
from wdn.model.selections import all_pipes
from wdn.model.units import SI, Unit, UnitSystem
from wdn.model.works import list_of_works
from wdn.present import summary, wording
from wdn.present.landmarks import as_it_stands, plotted_measure, position
from wdn.present.map.works import size_text
from wdn.present.report.cautions import cautions
from wdn.present.report.comparison import Contender, contenders
from wdn.present.report.confirmation import confirm
from wdn.present.report.day_figure import day_figure
from wdn.present.report.emergencies import burst_evidence, fire_evidence
from wdn.present.report.front_figure import front_figure
from wdn.present.report.map_figure import map_figure
from wdn.present.report.repeat import how_to_repeat
from wdn.present.timeline import worst_moment
from wdn.present.worth import FIGURES, burst_text, worth_headline
from wdn.search.registry import OPTIMIZERS
from wdn.whatif.worth import Figure

MOST_WORKS_MAPPED = 0.9
"""As a share of the pipes. Where nearly all are new, a map of the works tells nothing."""


def report_html(
    run: Run,
    design: Design | None = None,
    shortlist: Mapping[str, Design] | None = None,
    units: UnitSystem | None = None,
) -> str:
    """One page that argues for a design, by default the one that the run recommends."""
    study, units = run.study, units or SI
    [design] = study.checked(run.designs[run.chosen] if design is None else design)
    simulation = simulate(study, design)
    shortlisted = {name: study.checked(each)[0] for name, each in (shortlist or {}).items()}
    compared = contenders(run, design, shortlisted)
    this = next(each for each in compared if each.recommended)
    known = [figure for figure in Figure if this.worth.figure(figure) is not None]
    shown, when = worst_moment(simulation)
    works, check = list_of_works(study, design), confirm(simulation)
    only_some = 0 < len(works) < MOST_WORKS_MAPPED * len(all_pipes(study.file_network))
    return _template().render(
        run=run,
        study=study,
        units=units,
        date=f"{datetime.fromisoformat(run.started):%d %B %Y}".lstrip("0"),
        simulation=simulation,
        recommendation=_recommendation(run, this, compared, units),
        measured=plotted_measure(run),
        compared=compared,
        this=this,
        figures={figure: FIGURES[figure] for figure in known},
        bursts=burst_evidence(simulation, units) if Figure.BURST in known else None,
        fires=fire_evidence(simulation, units) if Figure.FIRE in known else None,
        burst_text=burst_text,
        front=front_figure(run, compared, units),
        cautions=cautions(run, simulation, check),
        model=as_it_stands(study),
        works_map=map_figure(shown, units, "change") if only_some else None,
        map=map_figure(shown, units),
        when=when,
        day=day_figure(simulation, units),
        bill=bill_of_quantities(study, design),
        checks=compliance(simulation),
        own_check=check,
        works=works,
        optimizer=OPTIMIZERS.get(run.algorithm),
        repeat=how_to_repeat(run),
        money=partial(wording.money, currency=study.brief.currency),
        quantity=_quantity,
        size_text=size_text,
        clock=clock,
        span=span,
        summary=summary,
        wording=wording,
    )


def _recommendation(
    run: Run, this: Contender, compared: list[Contender], units: UnitSystem
) -> list[str]:
    """A headline, then the sentences that follow it."""
    simulation = this.simulation
    price = wording.money(simulation.cost, run.study.brief.currency, short=True)
    if not run.feasible and not simulation.feasible:
        return [
            summary.headline(run, run.chosen, units),
            f"The design in this report costs {price} and should not be built as it stands. "
            "Search for longer, add larger sizes to the catalogue, or ease the limits.",
        ]
    verdict = wording.meets_every_limit(run.study)
    verdict = verdict if simulation.feasible else "does not meet every limit"
    if simulation.feasible and simulation.run and simulation.run.plan.horizon:
        verdict += f", hour after hour for {span(simulation.run.plan.horizon)}"
    sentences = [f"This design costs {price} and {verdict}."]
    if simulation.capital_cost == 0:
        sentences = [f"With no works at all, the network {verdict}."]
    index = position(run, simulation.design) if simulation.design is not None else None
    bought = _bought(run, this, compared, units)
    if index == run.cheapest:
        sentences.append("It is the cheapest such design that the search found.")
    elif bought:
        sentences.append(f"Beside the cheapest design, {bought}")
    elif index is not None:
        sentences.append(summary.headline(run, index, units))
    if index is not None and run.objective != Objective.COST and index < len(run.designs) - 1:
        sentences.append(_at_the_top(run, index, units))
    return sentences


def _bought(run: Run, this: Contender, compared: list[Contender], units: UnitSystem) -> str | None:
    design = run.designs[run.cheapest]
    cheapest = next((each for each in compared if each.is_of(design)), None)
    if not (cheapest and run.feasible and this.simulation.feasible):
        return None
    return worth_headline(this.worth, cheapest.worth, run.study.brief.currency, units)


def _at_the_top(run: Run, index: int, units: UnitSystem) -> str:
    extra = wording.money(np.ptp(run.scores.cost[index:]), run.study.brief.currency, short=True)
    values = run.scores.measure(run.objective)[[index, -1]]
    here, top = (wording.measure(value, run.objective, units) for value in values)
    noun = wording.MEASURES[run.objective].noun
    return f"A further {extra} would take the {noun} from {here} to {top}, the best found."


def _quantity(value: float | None, unit: Unit, decimals: int | None = None) -> str:
    if value is None or not math.isfinite(value):
        return wording.UNKNOWN
    return (unit if decimals is None else replace(unit, decimals=decimals)).format(value)


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html")
