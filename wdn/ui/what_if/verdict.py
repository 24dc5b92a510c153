"""The outcome of a scenario in a sentence and in five figures."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from wdn.evaluation.lowest import lowest_ever
from wdn.evaluation.phrases import place_name, span
from wdn.evaluation.simulation import Simulation, Violation
from wdn.model.errors import counted, listing
from wdn.model.limits import STATED_KINDS
from wdn.model.measures import MEASURES
from wdn.model.scores import Objective
from wdn.present.timeline import served_shares
from wdn.present.wording import (
    UNKNOWN,
    limit_scope,
    measure,
    money,
    percent,
    violation_text,
)
from wdn.ui import state
from wdn.ui.text import escape
from wdn.whatif.aftermath import aftermath
from wdn.whatif.failures import NOTICEABLE

NO_LIMITS = (
    "There are no limits to check: set a least pressure here under All, or on the Network page."
)


def has_limits(result: Simulation) -> bool:
    return any(np.isfinite(result.bounds.by_kind.get(k.name, np.inf)).any() for k in STATED_KINDS)


def show_verdict(after: Simulation, changed: bool, also_broken: list[str]) -> None:
    """`also_broken` names the other load cases that break a limit."""
    if not after.converged and not after.run:
        st.error("These conditions have no steady flow that could be found. Undo the last change.")
        return
    opening = "With your changes," if changed else "With no changes,"
    others = f" Limits are broken in load case {listing(also_broken)}." if also_broken else ""
    if after.feasible and not has_limits(after):
        st.info(f"**{opening} {percent(_served(after), 1)} of demand is delivered.** {NO_LIMITS}")
    elif after.feasible and _served(after) > 1 - NOTICEABLE:
        headline = f"{opening} everyone is supplied and every limit holds{_scope(after)}."
        hint = "" if changed else " Try closing a pipe or raising demand."
        show = st.warning if also_broken else st.success
        show(f"**{escape(headline)}**{escape(others)}{hint}", icon=":material/check_circle:")
    else:
        headline, details = _trouble_in_run(after) if after.run else _trouble(after)
        words = f"**{opening} {escape(headline)}** {escape(details + others)}"
        st.warning(words, icon=":material/warning:")


def _scope(after: Simulation) -> str:
    """What the verdict covers, where that is less than the study asks."""
    brief = state.study().brief
    if after.run:
        scope = f" through the run of {span(after.run.plan.horizon)}"
    else:
        scope = " at this moment" if limit_scope(after.study) else ""
        scope = " in this load case" if len(brief.load_cases) > 1 else scope
    return scope + ", fires and bursts apart: see Look closer" * brief.limits_emergencies


def _served(result: Simulation) -> float:
    """In a run, at its worst moment."""
    return float(served_shares(result.run).min()) if result.run else result.served


def _trouble_in_run(after: Simulation) -> tuple[str, str]:
    """It leads with a tank that runs empty, or else with the first consumer to suffer."""
    outcome, worst = aftermath(after), after.violations[:1]
    sentences = outcome.sentences
    if outcome.short_at and not outcome.empty_at:
        sentences.sort(key=lambda sentence: sentence.startswith("No tank"))
    elif not outcome.empty_at and worst:
        sentences.insert(0, f"A limit is broken at {violation_sentence(worst[0], after)}.")
    headline, *details = sentences
    return headline[0].lower() + headline[1:], " ".join(details)


def violation_sentence(violation: Violation, result: Simulation) -> str:
    """As "junction 7: pressure 29.08 m is below the least, 30.00 m"."""
    words = violation_text(violation, result.study, state.units())
    return f"{place_name(violation)}: {words[0].lower()}{words[1:]}"


def _trouble(after: Simulation) -> tuple[str, str]:
    network, lost = after.study.network, after.shortfall.sum()
    short = np.flatnonzero(after.shortfall > NOTICEABLE * after.requested)
    if short.size:
        headline = (
            f"{percent(1 - after.served, 1)} of demand is not delivered: "
            f"{state.units().flow.format(lost)} at {counted(short.size, 'junction')}."
        )
    else:
        headline = f"demand is met, but limits break in {counted(len(after.violations), 'place')}."
    dry = [network.nodes[node].id for node in short if after.solution.cut_off[node]]
    dry += [each.place for each in after.violations if each.cut_off and each.place not in dry]
    details = [f"Cut off, with no water at all: {listing(dry)}."] if dry else []
    if worst := next((each for each in after.violations if not each.cut_off), None):
        lead = "Next worst is" if dry else "Worst is" if len(after.violations) > 1 else "That is"
        details.append(f"{lead} {violation_sentence(worst, after)}.")
    return headline, " ".join(details)


def show_figures(before: Simulation, after: Simulation) -> None:
    if not (before.converged and after.converged):
        return
    currency, pressure = after.study.brief.currency, state.units().pressure
    at_worst = ", at worst" if after.run else ""
    fri = MEASURES[Objective.FRI]
    figures: list[tuple[str, Callable, Callable, bool, str]] = [
        (
            f"Demand delivered{at_worst}",
            _served,
            lambda share: percent(share, 1),
            True,
            "The share of the water asked for that arrives.",
        ),
        (
            "Lowest pressure",
            lowest_ever,
            pressure.format,
            True,
            "At any junction that draws water.",
        ),
        (
            "Limits broken",
            lambda result: len(result.violations),
            "{:,}".format,
            False,
            "Junctions, pipes and tanks that are outside a limit.",
        ),
        (
            "Reliability index",
            lambda result: result.metrics["fri"],
            lambda value: measure(value, Objective.FRI),
            True,
            fri.explanation,
        ),
        (
            "Cost",
            lambda result: result.cost,
            lambda value: money(value, currency, short=True),
            False,
            "Of the pipes that are laid. Unknown if a size has no price.",
        ),
    ]
    with st.container(horizontal=True, key="what-if-figures"):
        for title, read, words, more_is_better, explanation in figures:
            _figure(title, read(before), read(after), words, more_is_better, explanation)


def _figure(
    title: str,
    old: float | None,
    new: float | None,
    words: Callable[[float], str],
    more_is_better: bool,
    explanation: str,
) -> None:
    if old is None and new is None:
        return
    was, now = (UNKNOWN if value is None else words(value) for value in (old, new))
    moved = old is not None and new is not None and was != now
    rose = moved and (new or 0) > (old or 0)
    st.metric(
        title,
        escape(now),
        escape(f"was {was}") if was != now else "no change",
        delta_color=("blue" if rose == more_is_better else "orange") if moved else "off",
        delta_arrow=("up" if rose else "down") if moved else "off",
        help=explanation,
        border=True,
    )
