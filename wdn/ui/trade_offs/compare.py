"""Up to four designs side by side, and beside the model as it stands."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from wdn.evaluation.metrics import MEASURE_FORMS
from wdn.evaluation.simulation import Simulation
from wdn.io.runs.folder import SavedRun
from wdn.model.arrays import Design
from wdn.model.scores import Scores
from wdn.model.study import Study
from wdn.present.charts.radar import suits_radar
from wdn.present.landmarks import Landmark, as_it_stands, landmarks
from wdn.present.wording import MEASURES, UNKNOWN, measure, meets_every_limit, money
from wdn.ui import jobs, state
from wdn.ui.job_queue import Job
from wdn.ui.results import selection
from wdn.ui.results.figures import cost_parts, least_pressure
from wdn.ui.text import escape
from wdn.ui.trade_offs import differences
from wdn.whatif.failures import Failures, pipe_failures

MOST_COMPARED = 4
MOST_PIPES_UNASKED = 60
"""On a larger network, failing every pipe in turn takes long enough to ask first."""
FAILURES = "compare failures"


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
    failures = _failures(study, designs)
    columns = {
        escape(name): _column(simulation, failures.get(name))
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


def _column(simulation: Simulation, failures: Failures | None) -> dict[str, str]:
    units = state.units()
    currency, scores = simulation.study.brief.currency, Scores(simulation.scores[None])
    column = {"Cost": money(simulation.cost, currency)}
    for name, amount in cost_parts(simulation.study, scores).items():
        column[f"of which {name}"] = money(amount, currency)
    for objective in MEASURE_FORMS:
        column[MEASURES[objective].title] = measure(scores.measure(objective)[0], objective, units)
    column["Lowest pressure"] = " ".join(least_pressure(simulation))
    column[meets_every_limit(simulation.study).capitalize()] = (
        "yes" if simulation.feasible else "no"
    )
    if failures and failures.complete and len(failures.table):
        column["Demand served with one pipe out, on average"] = f"{failures.mean_served:.1%}"
        for label, among in (("pipe", failures), ("pipe in a loop", failures.looped)):
            if among.worst_pipe is not None:
                worst = f"{among.worst_served:.1%} (pipe {among.worst_pipe})"
                column[f"Demand served with the worst {label} out"] = worst
    return column


def _failures(study: Study, designs: Mapping[str, Design | None]) -> dict[str, Failures]:
    """Every single pipe failure of each design, worked out in the background."""
    subject = (study, {name: None if d is None else d.tobytes() for name, d in designs.items()})
    job = jobs.current(FAILURES, subject)
    unasked = job is None and len(study.network.links) <= MOST_PIPES_UNASKED
    stopped = job is not None and not job.active and (job.cancel.is_set() or job.result is None)

    def work(job: Job) -> dict[str, Failures]:
        found: dict[str, Failures] = {}
        for name, design in designs.items():
            if not job.cancel.is_set():
                found[name] = pipe_failures(
                    study,
                    design,
                    on_progress=lambda share: job.report((len(found) + share) / len(designs)),
                    cancel=job.cancel,
                )
        return found

    if unasked or ((job is None or stopped) and st.button("Compare them under pipe failures")):
        job = jobs.start(FAILURES, work, label="Failing each pipe in turn", subject=subject)
    if job is None:
        return {}
    jobs.watch(job)
    return job.result or {}
