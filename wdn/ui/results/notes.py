"""What a reader must know before trusting a run or a design."""

from collections.abc import Sequence
from functools import lru_cache
from textwrap import shorten

import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.errors import counted
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.present import summary
from wdn.present.wording import UNSETTLED, placed_violation
from wdn.ui import state
from wdn.ui.messages import bullets
from wdn.ui.text import escape
from wdn.whatif.feasibility import supply_warnings
from wdn.whatif.whole_day import MEND

MOST_VIOLATIONS_SHOWN = 6
MOST_WARNINGS_SHOWN = 2
LEAST_COST_ONLY = (
    "This search sought least cost only. Another goal, on the Optimize page, shows what more "
    "money buys."
)
LONGEST_WARNING = 400
WHOLE_RUN_OPTION = "--hour all"


@lru_cache(maxsize=16)
def supply_warnings_of(study: Study) -> list[str]:
    return supply_warnings(study)


def show_warnings(warnings: Sequence[str]) -> None:
    """The first few, and the rest a click away, as is all of a long one."""
    full = [_for_a_page(warning) for warning in warnings]
    first = [
        shorten(each, LONGEST_WARNING, placeholder=" …") for each in full[:MOST_WARNINGS_SHOWN]
    ]
    if first:
        st.warning(bullets(first), icon=":material/warning:")
    cut = [each for each in full[:MOST_WARNINGS_SHOWN] if len(each) > LONGEST_WARNING]
    if rest := [*cut, *full[MOST_WARNINGS_SHOWN:]]:
        title = "The warnings in full" if cut else counted(len(rest), "more warning")
        with st.expander(title, icon=":material/warning:"):
            st.markdown(bullets(rest))


def _for_a_page(warning: str) -> str:
    """A page has a button where the command line has an option."""
    return (
        warning.removesuffix(f" {MEND}")
        .replace(f"use {WHOLE_RUN_OPTION}", "design for the whole run")
        .replace(f"Use {WHOLE_RUN_OPTION}", "Design for the whole run")
    )


def show_if_unsettled(run: Run) -> None:
    if run.settled is False:
        st.caption(f":material/hourglass_top: {UNSETTLED}")


def show_disagreement(run: Run) -> None:
    if run.check and run.check.disagreements:
        message = f"**{escape(summary.agreement(run))}**\n\n{bullets(run.check.disagreements, 5)}"
        st.warning(message, icon=":material/rule:")


def show_provenance(run: Run) -> None:
    sentences = (
        summary.effort(run),
        summary.solver_reason(run.study.network),
        summary.agreement(run),
    )
    st.caption(escape(" ".join(sentences)))


def show_violations(simulation: Simulation) -> None:
    """Names the limits that a design breaks, the worst first."""
    show_warnings(simulation.notes)
    if not simulation.violations:
        return
    lines = [
        placed_violation(violation, simulation.study, state.units())
        for violation in simulation.violations
    ]
    title = f"**This design breaks {counted(len(lines), 'limit')}.**"
    st.warning(f"{title}\n\n{bullets(lines, MOST_VIOLATIONS_SHOWN)}", icon=":material/warning:")
