"""Asks what the job is: a new network, some pipes, or reinforcing what exists."""

from dataclasses import dataclass, replace
from enum import StrEnum

import streamlit as st

from wdn.model.brief import DEFAULT_CATALOG, Action, Brief
from wdn.model.errors import InputError
from wdn.model.jobs import REINFORCING, SIZING, plan_job
from wdn.model.load_case import LoadCase
from wdn.model.network import Network
from wdn.model.selections import all_pipes
from wdn.model.study import Study
from wdn.present.map.coloring import PERCENT
from wdn.ui import frame, state
from wdn.ui.messages import show_problems
from wdn.ui.network.editing import adopt, figure_input
from wdn.ui.network.picking import Picks

GROWTH = "Growth"
"""The name of the load case that the page keeps for growth in demand."""
WORKS = {Action.PARALLEL: "Parallel pipe", Action.LAY: "Replace", Action.RELINE: "Reline"}


class Kind(StrEnum):
    REINFORCE = "Reinforce what exists"
    SOME = "Size some pipes"
    NEW = "Size a new network"


MEANINGS = {
    Kind.REINFORCE: "A pipe that is left as it is costs nothing.",
    Kind.SOME: "An extension or a renewal. The other pipes stay.",
    Kind.NEW: "Every pipe is laid new, and paid for.",
}


@dataclass(frozen=True)
class Scope:
    pipes: frozenset[str] | None = None
    """None stands for all."""
    actions: frozenset[Action] = frozenset(SIZING)

    @property
    def kind(self) -> Kind:
        if self.actions != set(SIZING):
            return Kind.REINFORCE
        return Kind.NEW if self.pipes is None else Kind.SOME


def scope_of(study: Study) -> Scope:
    rules = study.brief.rules
    named = frozenset(pipe for rule in rules for pipe in rule.pipes or ())
    every = len(named) == len(all_pipes(study.file_network))
    everything = every or any(rule.pipes is None for rule in rules)
    actions = frozenset(action for rule in rules for action in rule.actions)
    return Scope(None if everything else named, actions or frozenset(SIZING))


def with_scope(network: Network, brief: Brief, scope: Scope) -> tuple[Brief, tuple[str, ...]]:
    """The brief with the rules of this job, and what had to be assumed."""
    name = DEFAULT_CATALOG
    name = name if name in brief.catalogs else next(iter(brief.catalogs), name)
    actions = [action for action in (*REINFORCING, Action.RELINE) if action in scope.actions]
    job = plan_job(network, brief.catalogs.get(name), scope.pipes, actions)
    locked = {
        pipe: choice
        for pipe, choice in brief.locked.items()
        if (scope.pipes is None or pipe in scope.pipes) and choice.action in (*actions, None)
    }
    freed = ("Locks that this job has no place for were lifted.",) * (locked != brief.locked)
    rules = tuple(replace(rule, catalog=name) for rule in job.rules)
    return replace(brief, rules=rules, locked=locked), job.notes + freed


def ask_job(study: Study) -> Picks | None:
    """Returns the pipes that are being picked, if any are, for the map to take clicks."""
    now = scope_of(study)
    # Keyed by the job alone, so that other changes to the study leave a half-made choice alone.
    key = f"job-{hash((tuple(study.file_network.link_index), now))}"
    kinds = list(Kind)
    kind = st.radio(
        "**What is the job?**",
        kinds,
        kinds.index(now.kind),
        captions=list(MEANINGS.values()),
        key=key,
    )
    actions, some = frozenset(SIZING), kind == Kind.SOME
    if kind == Kind.REINFORCE:
        actions, some = _ask_works(now, key)
    picks = Picks(study.file_network, key, now.pipes or frozenset()) if some else None
    if picks:
        picks.show()
    wanted = Scope(picks.pipes if picks else None, actions)

    brief = _ask_demands(study, key)
    if wanted == now and brief == study.brief:
        if study.decisions:
            frame.link("optimize", "Find the works" if kind == Kind.REINFORCE else "Size the pipes")
        return picks
    if wanted != now and _has_own_rules(study):
        st.caption("This replaces the rows under Decisions, with their groups and price lists.")
    if st.button("Use this job", type="primary", icon=":material/check:"):
        try:
            network = study.file_network
            brief, notes = (brief, ()) if wanted == now else with_scope(network, brief, wanted)
            adopt(Study(network, brief), "The job is set.", notes)
        except InputError as error:
            show_problems(error.problems)
    return picks


def _ask_works(now: Scope, key: str) -> tuple[frozenset[Action], bool]:
    """The actions, and whether only some pipes are in play."""
    reinforces = now.kind == Kind.REINFORCE
    usual = now.actions if reinforces else frozenset(REINFORCING)
    with st.container(horizontal=True, vertical_alignment="center"):
        works = st.pills(
            "Works that are allowed",
            list(WORKS),
            selection_mode="multi",
            default=[action for action in WORKS if action in usual],
            format_func=WORKS.__getitem__,
            key=f"{key}-works",
            label_visibility="collapsed",
        )
        some = st.toggle("Only some pipes", reinforces and now.pipes is not None, f"{key}-some")
    unchanged = set(works) == usual - {Action.LEAVE}
    return usual if unchanged else frozenset([Action.LEAVE, *works]), some


def _ask_demands(study: Study, key: str) -> Brief:
    """The brief with the least pressure and the growth that are typed."""
    brief, (first, second) = study.brief, st.columns(2)
    if brief.limits.min_head is None:
        with first:
            now, unit = brief.limits.min_pressure, state.units().pressure
            least = figure_input("Least pressure", now, unit, f"{key}-{now}-{unit.symbol}")
        if least != now:
            brief = replace(brief, limits=replace(brief.limits, min_pressure=least), eased={})
    case = next((each for each in brief.load_cases if each.name == GROWTH), None)
    growth = case.demand_factor - 1 if case else None
    with second:
        typed = figure_input(
            "Growth in demand",
            growth,
            PERCENT,
            f"{key}-growth-{growth}",
            "Adds a load case: the design demand, or the peak of a whole run, this much higher. "
            "The design must meet both.",
        )
    if typed == growth:
        return brief
    others = [each for each in brief.load_cases if each is not case]
    grown = [replace(case or LoadCase(GROWTH), demand_factor=1 + typed)] if typed else []
    return replace(brief, load_cases=(*others, *grown) or (LoadCase(),))


def _has_own_rules(study: Study) -> bool:
    rules = study.brief.rules
    return any(rule.group for rule in rules) or len({rule.catalog for rule in rules}) > 1
