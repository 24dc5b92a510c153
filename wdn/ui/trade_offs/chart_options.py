"""What the front is plotted against, coloured by and overlaid with."""

from dataclasses import replace

import streamlit as st

from wdn.io.runs.folder import SavedRun
from wdn.model.arrays import Design
from wdn.model.measures import MEASURES, Objective
from wdn.model.run import Run
from wdn.present.charts.front import View
from wdn.present.landmarks import plotted_measure
from wdn.present.worth import FIGURES
from wdn.ui.results import worth
from wdn.ui.trade_offs.saved_runs import open_runs
from wdn.whatif.worth import Figure, supported_figures


def pick_view(run: Run) -> View:
    runs, labels = open_runs()
    others = {id: saved.run for id, saved in runs.items() if id != run.id}
    measures = run.measures
    axes: dict[str, Objective | Figure] = {MEASURES[each].title: each for each in measures}
    figures = {FIGURES[each].title: each for each in supported_figures(run.study)}
    axes = figures | axes  # where the run has measured a figure itself, that is used
    own = list(axes).index(MEASURES[plotted_measure(run)].title)
    title = st.selectbox("Plot cost against", list(axes), own, key=f"against-{run.id}")
    against = axes[title]
    about = FIGURES[against] if isinstance(against, Figure) else MEASURES[against]
    st.caption(about.explanation, width=300)
    color_by = st.selectbox(
        "Colour the dots by",
        [None, *measures],
        format_func=lambda each: MEASURES[each].title if each else "Nothing",
    )
    overlaid = st.multiselect(
        "Overlay other runs",
        list(others),
        format_func=labels.__getitem__,
        placeholder="Choose runs" if others else "This network has no other open run",
        disabled=not others,
    )
    overlays = {labels[id]: others[id] for id in overlaid}
    if overlays and title in figures:
        against = figures[title]  # the other runs may not have measured it
    return View(against, color_by=color_by, overlays=overlays, ideal=True)


def with_figures(
    view: View, saved: SavedRun, design: Design, comparison: worth.Comparison | None
) -> View:
    """A plain figure takes tests of each design. Until they are done, the usual front stays."""
    if not isinstance(view.against, Figure):
        return view
    known = worth.along_fronts([saved.run, *view.overlays.values()], saved.shortlist, view.against)
    if known is None:
        return replace(view, against=None)
    own = comparison.selected.figure(view.against) if comparison else None
    return replace(view, figures=known if own is None else {design.tobytes(): own, **known})
