"""What the views of the sweeps share: the background job, and a map beside a ranking."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from wdn.evaluation.simulation import Simulation
from wdn.present.map.emergencies import Overlay
from wdn.present.wording import duration
from wdn.ui import jobs
from wdn.ui.job_queue import Job
from wdn.ui.map.view import network_map

MOST_LINKS_UNASKED = 2_500
"""On a larger network a sweep takes long enough to wait for a click."""
SECONDS_WORTH_WAITING = 0.25
MAP_SHARE = 0.55
ROW_PIXELS = 35


def sweep_result(sweep: Callable[..., Any], label: str, after: Simulation, **settings: Any) -> Any:
    """The result of a sweep over the changed design; None while there is none to show."""
    study, design, scenario = after.study, after.design, after.scenario
    kind = f"what-if-{sweep.__name__}"
    subject = (study, None if design is None else design.tobytes(), scenario, settings)

    def work(job: Job) -> Any:
        started = time.monotonic()

        def report(share: float) -> None:
            left = (time.monotonic() - started) * (1 - share) / share
            job.report(share, f"{share:.0%} done, about {duration(left)} left")

        return sweep(study, design, scenario, on_progress=report, cancel=job.cancel, **settings)

    def start() -> Job:
        job = jobs.start(kind, work, label=label, subject=subject)
        job.done.wait(SECONDS_WORTH_WAITING)
        return job

    job = jobs.current(kind, subject)
    if job is None and len(study.network.links) <= MOST_LINKS_UNASKED:
        job = start()
    if job is not None:
        active = job.active
        jobs.watch(job)
        if active:
            return None
    result = job.result if job else None
    if result is None or not result.complete:
        if result is not None:
            st.info("Stopped early: the figures cover only what was tried until then.")
        if st.button("Run the test again" if job else "Run the test", type="primary", key=kind):
            start()
            st.rerun()
    return result


def map_and_ranking(
    overlay: Overlay, table: pd.DataFrame, formats: Mapping[str, str], rows: int = 11
) -> Any:
    """Returns the column of the ranking, for more to go under it."""
    drawing, ranking = st.columns([MAP_SHARE, 1 - MAP_SHARE])
    with drawing:
        base, color, marks = overlay
        network_map(base, key="what-if-sweep", color=color, page_share=MAP_SHARE, marks=marks)
    with ranking:
        show_table(table, formats, rows)
    return ranking


def show_table(table: pd.DataFrame, formats: Mapping[str, str], rows: int) -> None:
    """`formats` has a printf format for each column of figures."""
    if table.empty:
        return
    columns = {title: st.column_config.NumberColumn(format=each) for title, each in formats.items()}
    height = ROW_PIXELS * (min(len(table), rows) + 1)
    st.dataframe(
        table,
        hide_index=True,
        column_config=columns,
        height=height,
        row_height=ROW_PIXELS,
        placeholder="–",
    )
