"""What leads a page about a design: all that is wrong with it, and a way to mend that."""

from collections.abc import Sequence

import streamlit as st

from wdn.model.arrays import Design
from wdn.model.run import Run
from wdn.ui.results import notes, remedies, selection

NOTHING_FEASIBLE = (
    "**No design that was tried meets every limit.** This is a cheap one among those that came "
    "nearest. Ease the limits, add larger sizes on the Network page, or search for longer."
)


def show_caveats(run: Run, design: Design, known: Sequence[str] = ()) -> None:
    """`known` are the warnings that the page has shown already, with their remedies."""
    if not run.feasible:
        st.error(NOTHING_FEASIBLE, icon=":material/error:")
    warnings = selection.warnings_about(run, design)
    if warnings is None:
        st.info("Following this design through the model's run…", icon=":material/hourglass_top:")
    warnings = [warning for warning in warnings or () if warning not in known]
    notes.show_warnings(warnings)
    notes.show_disagreement(run)
    if not run.feasible and not known:
        remedies.offer_easing(run.study, run.objective)
    remedies.offer_whole_run(run.study, run.objective, warnings)
