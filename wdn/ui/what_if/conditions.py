"""What the changes come on top of: a load case, or the model's whole run."""

from dataclasses import dataclass, replace
from functools import lru_cache

import streamlit as st

from wdn.evaluation.phrases import clock
from wdn.evaluation.run_plan import designs_within
from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.arrays import Design
from wdn.model.load_case import LoadCase
from wdn.model.moment import at_hour, run_duration, seconds_of, varies
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.model.units import HOUR
from wdn.ui.what_if.draft import Draft
from wdn.whatif.whole_day import whole_run_of

WHOLE_RUN = "The whole run, hour by hour"
MOST_LINK_SOLVES_UNASKED = 60_000
"""A dearer run would hold up every change, so the page opens at one moment."""


@dataclass(frozen=True)
class Conditions:
    study: Study
    case: int = 0

    def cases(self, design: Design | None, scenario: Scenario) -> tuple[Simulation, ...]:
        """Fires and bursts are left to the views that the page has for them."""
        if not self.study.brief.whole_run:
            at_once = replace(scenario, start_hour=None)
            return simulate(self.study, design, at_once, emergencies=False).cases
        with st.spinner("Following the run…"):
            return simulate(self.study, design, scenario, emergencies=False).cases


def pick_conditions(study: Study, draft: Draft) -> Conditions:
    names = [_name(study, case) for case in study.load_cases]
    has_run = varies(study.file_network) or any(node.tank for node in study.network.nodes)
    options = [WHOLE_RUN] * (has_run or study.brief.whole_run) + names
    quick = study.brief.whole_run and designs_within(study, MOST_LINK_SOLVES_UNASKED) > 0
    name = options[0]
    if len(options) > 1:
        name = st.selectbox(
            "Conditions",
            help="What your changes come on top of. In one moment, tanks stand at their starting "
            "levels. In the whole run they fill and drain, and pumps follow their controls.",
            **draft.pick("case", options, WHOLE_RUN if quick else names[0]),
        )
    if name != WHOLE_RUN:
        return Conditions(_moments_of(study), names.index(name))
    run = _run_of(study)
    _pick_start(run, draft)
    return Conditions(run)


def open_scenario(draft: Draft, scenario: Scenario) -> None:
    """One that sets in at an hour means something only in the run."""
    draft.become(scenario)
    if scenario.start_hour:
        draft.picks["case"] = WHOLE_RUN


def _name(study: Study, case: LoadCase) -> str:
    if len(study.load_cases) > 1:
        return f"Load case: {case.name}"
    peak = ", the peak" if study.brief.whole_run else ""
    return f"One moment: {clock(seconds_of(study.network.hour))}{peak}"


@lru_cache(maxsize=8)
def _moments_of(study: Study) -> Study:
    brief = replace(study.brief, whole_run=False, pumping=None)
    if brief == study.brief:
        return study
    return Study(at_hour(study.file_network, study.network.hour), brief)


@lru_cache(maxsize=8)
def _run_of(study: Study) -> Study:
    run = whole_run_of(study)
    return run.revised(fire=study.brief.fire) if study.brief.fire else run


def _pick_start(study: Study, draft: Draft) -> None:
    start, hours = draft.scenario.start_hour or 0.0, run_duration(study.network) // HOUR
    st.selectbox(
        "The changes set in at",
        sorted({*map(float, range(max(hours, 1))), start}),
        format_func=lambda hour: clock(hour * HOUR),
        help="Counted from the start of the run. They then last to its end. Changes of size hold "
        "from the start.",
        **draft.bind("start-hour", start, lambda hour: draft.change(start_hour=hour or None)),
    )
