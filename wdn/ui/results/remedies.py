"""One click out of a dead end: a study that is changed a little, and searched again."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st

from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.ui import first_look, meanwhile, state
from wdn.ui.results import notes
from wdn.whatif.easing import ease_limits, eased_warnings


def search_again(study: Study, objective: Objective | None) -> None:
    """Turn to a changed study. With an objective, take a first look at it unless it has a run."""
    state.set_study(study)
    if objective and state.current_run() is None:
        first_look.start(study, objective)
    st.rerun()


def show_obstacles(study: Study, objective: Objective | None = None) -> list[str]:
    """What is known to stand in a search's way, and what can be done. Returns what it showed."""
    warnings = meanwhile.result("obstacles", study, lambda _: notes.supply_warnings_of(study), 0.2)
    notes.show_warnings(warnings or ())
    if warnings:
        offer_easing(study, objective)
    return warnings or []


def offer_easing(study: Study, objective: Objective | None) -> None:
    """Only if there are junctions whose least pressure no sizing can meet."""
    eased = meanwhile.result("eased", study, lambda _: _eased(study), 0.2)
    if eased is None or eased == study or not eased.brief.eased:
        return
    junctions = len(eased.brief.eased)
    where = "that junction" if junctions == 1 else f"those {junctions:,} junctions"
    if st.button(
        f"Ease the least pressure at {where}{' and search again' if objective else ''}",
        type="primary",
        icon=":material/tune:",
        help="Lowers the limit only where no sizing can meet it, to a little under what can be "
        "reached. Every result lists the places.",
    ):
        search_again(eased, objective)


@lru_cache(maxsize=16)
def _eased(study: Study) -> Study:
    in_the_way = notes.supply_warnings_of(study) != eased_warnings(study)
    return ease_limits(study) if in_the_way else study


def offer_whole_run(study: Study, objective: Objective, warnings: Sequence[str]) -> None:
    """Where a warning points the command line's user to the option that does this."""
    wanted = any(notes.WHOLE_RUN_OPTION in warning for warning in warnings)
    if wanted and st.button("Design for the whole run", type="primary", icon=":material/schedule:"):
        search_again(study.revised(whole_run=True), objective)
