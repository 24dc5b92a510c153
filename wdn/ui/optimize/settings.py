"""What to search for, for how long, and by which method."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from wdn.model.measures import MEASURES
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.present.landmarks import as_it_stands
from wdn.present.wording import duration
from wdn.search.optimizer import Optimizer
from wdn.search.published.presets import PRESETS, Preset
from wdn.search.registry import OPTIMIZERS, make_optimizer
from wdn.ui import hosting, searches
from wdn.ui.experiments.penalty_chart import show_penalty
from wdn.ui.forms import settings_form
from wdn.ui.results.works import is_reinforcement
from wdn.ui.text import escape

GOALS = {
    Objective.FRI: "Cost against reliability (FRI)",
    Objective.COST: "Least cost only",
    Objective.BURST: "Cost against the worst burst",
    Objective.NETWORK_RESILIENCE: "Cost against network resilience",
    Objective.TODINI: "Cost against Todini's resilience",
}
GOALS |= {each: f"Cost against {MEASURES[each].noun}" for each in Objective if each not in GOALS}
LEAST_COST = "Finds the one cheapest design that meets every limit."
TIMES = (2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)
MOST_EVALUATIONS = 10**12
PAPER_LIMITS = " (with the paper's limits)"


@dataclass(frozen=True)
class Defaults:
    """Where the controls start: the usual values, or those of a paper."""

    key: str
    objective: Objective
    algorithm: str = "auto"
    settings: dict[str, Any] = field(default_factory=dict)
    evaluations: int | None = None
    seconds: int = 10


def pick_preset() -> Preset | None:
    name = st.selectbox(
        "Set up as in a published paper",
        list(PRESETS),
        index=None,
        format_func=lambda name: PRESETS[name].title,
        placeholder="No paper: choose my own settings",
        help="Sets the goal, the method, its settings and its budget as the paper had them.",
        key="preset",
        persist_state="session",
    )
    if name:
        st.caption(escape(PRESETS[name].summary))
    return PRESETS[name] if name else None


def defaults_for(preset: Preset | None, study: Study) -> Defaults:
    if preset is None:
        return _usual(study)
    setup = preset.apply(study)
    settings = setup.optimizer.model_dump(mode="json")
    # The controls start afresh whenever the paper would set them otherwise.
    key = f"{preset.name}-{hash(repr((settings, setup.objective, setup.budget)))}"
    return Defaults(key, setup.objective, preset.algorithm, settings, setup.budget.evaluations)


def _usual(study: Study) -> Defaults:
    """Whoever reinforces a network that falls short asks first what it takes to mend it."""
    model = as_it_stands(study) if is_reinforcement(study) else None
    objective = Objective.COST if model and not model.feasible else Objective.FRI
    seconds = 60 if searches.is_dear(study) else Defaults.seconds
    return Defaults(f"usual-{objective}", objective, seconds=seconds)


def study_for(preset: Preset | None, study: Study) -> Study:
    """A paper's tolerances make another study, with a name that says so."""
    revised = preset.revise(study) if preset else study
    if revised == study:
        return study
    return revised.revised(name=study.name.removesuffix(PAPER_LIMITS) + PAPER_LIMITS)


def pick_objective(defaults: Defaults) -> Objective:
    objective = st.selectbox(
        "Goal",
        list(GOALS),
        list(GOALS).index(defaults.objective),
        GOALS.__getitem__,
        key=f"goal-{defaults.key}",
        persist_state="session",
    )
    st.caption(LEAST_COST if objective == Objective.COST else MEASURES[objective].explanation)
    return objective


def pick_optimizer(objective: Objective, defaults: Defaults) -> type[Optimizer]:
    """Offers only the methods that can pursue this goal."""
    names = [name for name, kind in OPTIMIZERS.items() if objective in kind.objectives]
    name = st.selectbox(
        "Method",
        names,
        names.index(defaults.algorithm) if defaults.algorithm in names else 0,
        lambda name: OPTIMIZERS[name].title,
        key=f"method-{defaults.key}-{objective}",
        persist_state="session",
    )
    st.caption(escape(OPTIMIZERS[name].summary))
    return OPTIMIZERS[name]


def pick_budget(defaults: Defaults) -> Budget:
    kind = st.segmented_control(
        "Stop after",
        ["A time", "A number of designs"],
        default="A number of designs" if defaults.evaluations else "A time",
        required=True,
        help="With a number of designs, the same seed gives the same result every time.",
        key=f"budget-kind-{defaults.key}",
        persist_state="session",
    )
    if kind == "A time":
        times = [time for time in TIMES if hosting.is_local() or time <= hosting.MOST_SECONDS]
        seconds = st.select_slider(
            "Time",
            times,
            defaults.seconds,
            lambda time: duration(time).replace(".0", "").removesuffix(" 0 min"),
            key=f"seconds-{defaults.seconds}",
            label_visibility="collapsed",
            persist_state="session",
        )
        return Budget(seconds=float(seconds))
    evaluations = st.number_input(
        "Designs to try",
        1,
        MOST_EVALUATIONS,
        defaults.evaluations or 100_000,
        step=10_000,
        key=f"evaluations-{defaults.key}",
        persist_state="session",
    )
    if not hosting.is_local():
        st.caption(f"This server ends any search after {duration(hosting.MOST_SECONDS)}.")
    return Budget(evaluations=evaluations)


def pick_seed() -> int:
    explanation = "Starts the random numbers. Another seed gives another, independent search."
    return st.number_input(
        "Seed", 0, 2**31 - 1, 1, help=explanation, key="seed", persist_state="session"
    )


def tune(kind: type[Optimizer], defaults: Defaults, study: Study) -> Optimizer:
    values = defaults.settings if kind.name == defaults.algorithm else None
    optimizer = make_optimizer(kind.name, settings_form(kind, f"setting-{defaults.key}", values))
    show_penalty(optimizer, study)
    return optimizer
