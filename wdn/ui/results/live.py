"""A search under way. Only its own card is redrawn, and nothing is solved until it is clicked."""

import streamlit as st

from wdn.model.errors import counted
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.present.landmarks import needs_no_works
from wdn.present.wording import duration, money
from wdn.ui import first_look, jobs, state
from wdn.ui.job_queue import Job
from wdn.ui.map.view import network_map
from wdn.ui.results import explorer, remedies, selection
from wdn.ui.text import escape

CHART_HEIGHT = explorer.HEIGHT - 70


def show_search_in_place_of_run(job: Job, study: Study) -> None:
    """The front so far, beside the network or the design that was clicked."""
    until = "The search goes on until its time is up."
    if job is state.workspace().looks.get(study):
        most = duration(first_look.most_seconds(study))
        until = f"The search goes on until its choice has settled, for {most} at most."
    with st.container(key="caveats"):
        remedies.show_obstacles(study, first_look.usual_objective(study))
    with st.container(key="improving", gap=None):
        st.header("Still improving: no recommendation yet", anchor=False)
        st.markdown(f"{until} Click any dot as soon as it appears.")
    left, right = st.columns(2, border=True)
    with left:
        jobs.watch(job, show_snapshot)
    with right:
        if (design := state.clicked_design()) is None or job.snapshot is None:
            st.subheader(escape(study.name), anchor=False)
            network_map(study, key="bare-map", height=CHART_HEIGHT, page_share=0.5)
        else:
            simulation = selection.solved(study, design)
            explorer.show_map(job.snapshot, simulation)
            if simulation:
                st.caption(escape(f"It costs {money(simulation.cost, study.brief.currency)}."))


def show_snapshot(run: Run) -> None:
    cheapest = money(run.scores.cost[run.cheapest], run.study.brief.currency)
    found = f"Cheapest so far: {cheapest}." if run.feasible else "No design meets every limit yet."
    if needs_no_works(run):
        found = "As it stands, the network meets every limit."
    if len(run.designs) < 2:
        st.markdown(escape(found))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            escape(f"{found} {counted(len(run.designs), 'design')} on the front."), width="stretch"
        )
        explorer.whole_front_switch(run)
    explorer.show_front(
        run, "live", selected=state.clicked_design(), height=CHART_HEIGHT, click_redraws_page=True
    )
