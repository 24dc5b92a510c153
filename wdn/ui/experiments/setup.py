"""The form that plans an experiment."""

from typing import Any

import streamlit as st

from wdn.experiments.effort import SHORT_RACE, first_experiment
from wdn.experiments.plan import GROUPS, MOST_RUNS, Experiment, plan_experiment, title_of
from wdn.model.measures import MEASURES
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.published.presets import PRESETS
from wdn.search.registry import OPTIMIZERS, make_optimizer
from wdn.ui import forms, hosting
from wdn.ui.experiments.penalty_chart import show_penalty
from wdn.ui.messages import guard

CHOSEN, TUNED = "experiment-configurations", "experiment-tuned"
RUNS, BUDGET, SECONDS = "experiment-runs", "experiment-budget", "experiment-seconds"
SUGGESTED = "experiment-suggested"
MOST_CONFIGURATIONS = 40
MOST_VISITOR_RUNS = 100
MOST_VISITOR_EVALUATIONS = 1_000_000
SHORTCUTS = {
    "Golzar's 12": GROUPS["golzar"],
    "Golzar's 12, case 2": GROUPS["golzar-case-2"],
    "Hazeri's two": GROUPS["hazeri"],
    "Jabbari's two": GROUPS["jabbari"],
    "Least-cost methods": [
        name for name, kind in OPTIMIZERS.items() if Objective.COST in kind.objectives
    ],
    "Front methods": [
        name for name, kind in OPTIMIZERS.items() if Objective.FRI in kind.objectives
    ],
}


def plan_form(study: Study) -> Experiment | None:
    """None until something is chosen."""
    _suggest(study)
    chosen = _configurations(study)
    if not chosen:
        st.info("Choose at least one configuration, or press one of the buttons above.")
        return None
    usual = plan_experiment(study, chosen)
    with st.container(horizontal=True):
        objective = _objective(usual)
        runs = st.number_input(
            "Runs of each",
            1,
            MOST_RUNS if hosting.is_local() else MOST_VISITOR_RUNS,
            key=RUNS,
            persist_state="session",
            help="Each run starts from another seed. More runs give narrower intervals.",
        )
        budget = _budget(usual)
        seed = st.number_input(
            "First seed", 0, 2**31, 1, key="experiment-seed", persist_state="session"
        )
    return plan_experiment(study, chosen, runs=runs, objective=objective, seed=seed, **budget)


def _suggest(study: Study) -> None:
    """Fill in an experiment that ends soon. The user's choices carry over to a like study."""
    suggestion, session = first_experiment(study), st.session_state
    values = {
        CHOSEN: list(suggestion.configurations),
        RUNS: suggestion.runs,
        BUDGET: "Time" if suggestion.seconds else "Evaluations",
        SECONDS: suggestion.seconds or SHORT_RACE.seconds,
    }
    unlike = session.get(SUGGESTED, suggestion) != suggestion
    session.update({key: value for key, value in values.items() if unlike or key not in session})
    session[SUGGESTED] = suggestion


def _choose(names: list[str]) -> None:
    """A paper's set comes with the paper's budget."""
    st.session_state[CHOSEN] = names
    if names[0] in PRESETS:
        st.session_state[BUDGET] = "Evaluations"


def _configurations(study: Study) -> list[str]:
    st.caption(
        "Take a paper's set of methods, or every method that seeks the least cost or a front of "
        "cost against reliability. Golzar tried 12 kinds of genetic algorithm, Hazeri set one "
        "against NSGA-II, and Jabbari compared two forms of central force optimisation."
    )
    with st.container(horizontal=True, gap="xsmall"):
        for label, names in SHORTCUTS.items():
            st.button(label, on_click=_choose, args=(names,))
    chosen = st.multiselect(
        "Configurations",
        [*st.session_state.get(TUNED, []), *OPTIMIZERS, *PRESETS],
        format_func=title_of,
        key=CHOSEN,
        persist_state="session",
        max_selections=MOST_CONFIGURATIONS,
        help="A method with its usual settings, or with those of a paper. Golzar's programs are "
        "genetic algorithms, named by penalty, selection and crossover. His case 2 also limits "
        "velocity; on Hanoi it needs the wider catalogue of that network's case 2.",
    )
    with st.expander("Add a method with your own settings"), guard():
        _tuning_form(study)
    return chosen


def _tuning_form(study: Study) -> None:
    name = st.selectbox(
        "Method",
        list(OPTIMIZERS),
        list(OPTIMIZERS).index("ga"),
        format_func=title_of,
        key="experiment-method",
        width=340,
    )
    st.caption(OPTIMIZERS[name].summary)
    optimizer = make_optimizer(name, forms.settings_form(OPTIMIZERS[name], "experiment"))
    show_penalty(optimizer, study)
    changes = optimizer.model_dump(exclude_defaults=True)
    label = f"{name}:{','.join(f'{key}={value}' for key, value in changes.items())}".rstrip(":")
    st.button("Add to the comparison", icon=":material/add:", on_click=_add, args=(label,))


def _add(label: str) -> None:
    def with_label(key: str) -> list[str]:
        return list(dict.fromkeys([*st.session_state.get(key, []), label]))

    if label not in OPTIMIZERS:
        st.session_state[TUNED] = with_label(TUNED)
    st.session_state[CHOSEN] = with_label(CHOSEN)[-MOST_CONFIGURATIONS:]


def _objective(usual: Experiment) -> Objective:
    shared = [
        objective
        for objective in Objective
        if all(objective in each.optimizer.objectives for each in usual.configurations)
    ]
    return st.selectbox(
        "Goal",
        shared,
        format_func=lambda objective: (
            "Least cost" if objective == Objective.COST else f"Cost and {MEASURES[objective].noun}"
        ),
        key=f"experiment-objective-{'-'.join(shared)}",
        persist_state="session",
        help="Only what every chosen method can optimise is offered.",
        width=260,
    )


def _budget(usual: Experiment) -> dict[str, Any]:
    local = hosting.is_local()
    kind = st.selectbox(
        "Equal budget in",
        ["Evaluations", "Time"],
        key=BUDGET,
        persist_state="session",
        help="An evaluation is one design solved. Equal evaluations repeat exactly; equal time "
        "also rewards a quick method.",
    )
    if kind == "Time":
        most_seconds = 86_400.0 if local else hosting.MOST_SECONDS
        seconds = st.number_input(
            "Time per run (s)",
            0.1,
            most_seconds,
            step=0.5,
            format="%g",
            key=SECONDS,
            persist_state="session",
        )
        return {"time_limit": seconds}
    most = 10**10 if local else MOST_VISITOR_EVALUATIONS
    suggested = min(usual.budget.evaluations or most, most)
    evaluations = st.number_input(
        "Evaluations per run",
        1,
        most,
        suggested,
        1000,
        key=f"experiment-evaluations-{suggested}",
        persist_state="session",
        help="It starts at the largest budget that any chosen paper or method asks for.",
    )
    return {"max_evaluations": evaluations}
