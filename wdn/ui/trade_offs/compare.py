"""Up to four designs side by side, and beside the model as it stands."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from wdn.evaluation.metrics import MEASURE_FORMS
from wdn.evaluation.simulation import Simulation
from wdn.io.runs.folder import SavedRun
from wdn.model.arrays import Design
from wdn.model.measures import MEASURES
from wdn.model.scores import Scores
from wdn.model.study import Study
from wdn.present.charts.radar import suits_radar
from wdn.present.landmarks import Landmark, as_it_stands, landmarks
from wdn.present.wording import UNKNOWN, measure, meets_every_limit, money, percent
from wdn.present.worth import FIGURES, place_text
from wdn.ui import meanwhile, state
from wdn.ui.job_queue import Job
from wdn.ui.results import selection
from wdn.ui.results.figures import PENDING, cost_parts, lowest_pressure_text
from wdn.ui.results.worth import worth_of
from wdn.ui.searches import is_dear
from wdn.ui.text import escape
from wdn.ui.trade_offs import differences
from wdn.whatif.failures import Failures, pipe_failures
from wdn.whatif.worth import Figure, Worth, supported_figures

MOST_COMPARED = 4
Trials = tuple[Worth, Failures | None]


def show_comparison(saved: SavedRun, selected: Design) -> None:
    study = saved.run.study
    picked = _pick(saved, selected)
    if not picked:
        st.info("Pick the designs to compare.", icon=":material/info:")
        return
    simulations = selection.all_solved(study, picked)
    if simulations is None:
        st.caption("Solving the designs…")
        return
    if model := as_it_stands(study):
        simulations = {str(Landmark.AS_IT_STANDS): model, **simulations}
    designs = {name: each.design for name, each in simulations.items()}
    table = st.container()
    trials = _trials(study, designs)
    columns = {
        escape(name): _column(simulation, trials.get(name))
        for name, simulation in simulations.items()
    }
    table.table(pd.DataFrame(columns).fillna(UNKNOWN).map(escape), border="horizontal")
    differences.show_pressures(simulations)
    if suits_radar(study):
        differences.show_radar(simulations)
    if len(designs) > 1:
        differences.show_sizes(simulations)


def _pick(saved: SavedRun, selected: Design) -> dict[str, Design]:
    run = saved.run
    marked = {str(name): run.designs[row] for name, row in landmarks(run, run.compromise).items()}
    offered = {"Selected": selected, **marked}
    offered |= {f"Published: {name}": design for name, design in run.study.references.items()}
    own = {
        f"{name} (shortlisted)" if name in (*offered, Landmark.AS_IT_STANDS) else name: design
        for name, design in saved.shortlist.items()
    }
    offered = own | offered
    distinct: dict[bytes, str] = {}
    for name in [*own, *marked, "Selected"] if len(own) < 2 else own:
        distinct.setdefault(offered[name].tobytes(), name)
    first = list(distinct.values())[:MOST_COMPARED]
    names = st.multiselect(
        "Designs to compare (up to four)",
        list(offered),
        default=sorted(first, key=lambda name: float(run.study.cost(offered[name]))),
        max_selections=MOST_COMPARED,
        key=f"compared-{run.id}-{hash(tuple(own))}",
        persist_state="session",
    )
    return {name: offered[name] for name in names}


def _column(simulation: Simulation, trials: Trials | None) -> dict[str, str]:
    study, units = simulation.study, state.units()
    currency, scores = study.brief.currency, Scores(simulation.scores[None])
    column = {"Cost": money(simulation.cost, currency)}
    for name, amount in cost_parts(study, scores).items():
        column[f"of which {name}"] = money(amount, currency)
    column[meets_every_limit(study).capitalize()] = "yes" if simulation.feasible else "no"
    column["Lowest pressure"] = " ".join(lowest_pressure_text(simulation))
    for figure in supported_figures(study):
        column[FIGURES[figure].title] = _plain(trials[0], figure) if trials else PENDING
    if trials and (failures := trials[1]) and failures.complete and len(failures.table):
        column["Delivered with one pipe out, on average"] = percent(failures.mean_served, 1)
        if failures.worst_pipe not in (None, failures.looped.worst_pipe):
            worst = f"{percent(failures.worst_served, 1)} (pipe {failures.worst_pipe})"
            column["Delivered with the worst pipe out, if it has no way round"] = worst
    for objective in MEASURE_FORMS:
        column[MEASURES[objective].title] = measure(scores.measure(objective)[0], objective, units)
    return column


def _plain(worth: Worth, figure: Figure) -> str:
    value, place = (
        FIGURES[figure].format(worth.figure(figure), state.units()),
        place_text(worth, figure),
    )
    return f"{value} ({place})" if place else value


def _trials(study: Study, designs: Mapping[str, Design | None]) -> dict[str, Trials]:
    """Empty until every design has been through its bursts, fires and growth."""

    def work(job: Job) -> dict[str, Trials]:
        return {
            name: (
                worth_of(study, design, job),
                None if is_dear(study) else pipe_failures(study, design, cancel=job.cancel),
            )
            for name, design in designs.items()
        }

    subject = study, {name: None if d is None else d.tobytes() for name, d in designs.items()}
    return meanwhile.result("trials", subject, work) or {}
