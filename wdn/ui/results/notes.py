"""What a reader must know before trusting a run or a design."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.present import summary
from wdn.present.wording import count, violation_text
from wdn.ui import state
from wdn.ui.messages import bullets
from wdn.ui.text import escape
from wdn.whatif.feasibility import supply_warnings

MOST_VIOLATIONS_SHOWN = 6
MOST_WARNINGS_SHOWN = 2
UNSETTLED = "The search had not settled when it ended, so a longer one may find a better design."


@lru_cache(maxsize=16)
def supply_warnings_of(study: Study) -> list[str]:
    return supply_warnings(study)


def show_warnings(warnings: Sequence[str]) -> None:
    """The first few in full, and the rest a click away."""
    first, rest = warnings[:MOST_WARNINGS_SHOWN], warnings[MOST_WARNINGS_SHOWN:]
    if first:
        st.warning(bullets(first), icon=":material/warning:")
    if rest:
        with st.expander(count(len(rest), "more warning"), icon=":material/warning:"):
            st.markdown(bullets(rest))


def show_if_unsettled(run: Run) -> None:
    if run.settled is False:
        st.caption(f":material/hourglass_top: {UNSETTLED}")


def show_run_warnings(run: Run, known: Sequence[str] = ()) -> None:
    """`known` are the warnings that the page has shown already."""
    if not run.feasible:
        st.error(
            "**No design that was tried meets every limit.** This is the one that came nearest. "
            "Search for longer, add larger sizes to the catalogue, or ease the limits on the "
            "Network page.",
            icon=":material/error:",
        )
    show_warnings([warning for warning in run.warnings if warning not in known])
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
        f"{'Pipe' if violation.limit.endswith('velocity') else 'Junction'} {violation.place}: "
        + violation_text(violation, simulation.study, state.units())
        for violation in simulation.violations
    ]
    title = f"**This design breaks {count(len(lines), 'limit')}.**"
    st.warning(f"{title}\n\n{bullets(lines, MOST_VIOLATIONS_SHOWN)}", icon=":material/warning:")
