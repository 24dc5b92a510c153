"""A whole run on the page: a slider that moves the map through it, and charts over its hours."""

from html import escape
from itertools import cycle

import numpy as np
import streamlit as st

from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.phrases import clock
from wdn.evaluation.simulation import Simulation
from wdn.model.units import HOUR
from wdn.present import timeline
from wdn.present.charts.day import MOST_PUMPS, RUN_COLORS, line_chart, pump_chart
from wdn.present.map.scene import head_range, pressures
from wdn.present.timeline import Runs
from wdn.ui import state
from wdn.ui.map.view import network_map
from wdn.ui.messages import guard

MAP_SHARE = 0.52
MOST_STOPS = 700
"""Of the slider: a week in quarters of an hour."""
CHART_HEIGHT, PUMP_HEIGHT = 150, 22


@st.fragment
def show_day(simulation: Simulation, key: str, page_share: float = 1.0) -> None:
    """The map with its slider, beside charts of this design and of the model as it came."""
    if not simulation.run:
        return
    with guard():
        drawing, charts = st.columns([MAP_SHARE, 1 - MAP_SHARE], gap="medium")
        with drawing:
            seconds = pick_time(simulation.run, key)
            moment = moment_at(simulation, seconds)
            color = pressures(moment, state.units(), head_range(simulation.run))
            network_map(moment, key=f"{key}-map", color=color, page_share=MAP_SHARE * page_share)
        with charts:
            show_charts(timeline.with_the_model(simulation), key, seconds)


def pick_time(run: JudgedRun, key: str, opening: int | None = None) -> int:
    """A slider, which opens at the worst moment of each new run. Returns seconds."""
    seconds = run.period.seconds
    worst = int(seconds[run.worst_step]) if opening is None else opening
    stride = run.study.network.operation.times.hydraulic_step
    stride *= int(seconds[-1] // stride // MOST_STOPS) + 1
    stops = {clock(time): time for time in [*range(0, int(seconds[-1]) + 1, stride), worst]}
    if len(stops) == 1:
        return worst
    subject = hash((run.study, run.state.diameter.tobytes(), repr(run.change), worst))
    chosen = st.select_slider(
        f"Time in the run. The worst is {clock(worst)}.",
        sorted(stops, key=stops.__getitem__),
        clock(worst),
        key=f"{key}-time-{subject}",
    )
    return stops[chosen]


def moment_at(simulation: Simulation, seconds: int) -> Simulation:
    assert simulation.run
    return simulation.at_step(simulation.run.step_at(seconds))


def show_charts(runs: Runs, key: str, seconds: int | None = None, columns: int = 1) -> None:
    """Lowest pressure, a tank and the pumps; and what is delivered, if that is ever short."""
    run, units, hours = next(iter(runs.values())), state.units(), timeline.last_hour(runs)
    now = None if seconds is None else seconds / HOUR
    plots = [timeline.pressure_plot(runs, units)]
    if np.min(timeline.served_shares(run)) < 0.999:
        plots.append(timeline.delivery_plot(runs))
    tanks = {tank.id: tank for tank in timeline.tanks_by_risk(run)}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.html(_legend(runs))
        tank = _pick_tank(list(tanks), f"{key}-tank-{run.study.fingerprint}")
    if tank is not None:
        plots.append(timeline.tank_plot(runs, tanks[tank], units))
    charts = [(line_chart(plot, hours, now), CHART_HEIGHT) for plot in plots]
    if pumps := int(run.study.network.is_pump.sum()):
        charts.append((pump_chart(runs, now), 60 + PUMP_HEIGHT * min(pumps, MOST_PUMPS)))
    for place, (chart, height) in zip(cycle(st.columns(min(columns, len(charts)))), charts):
        place.vega_lite_chart(chart.data, {**chart.spec, "height": height}, width="stretch")


def _pick_tank(tanks: list[str], key: str) -> str | None:
    if len(tanks) < 2:
        return next(iter(tanks), None)
    return st.selectbox(
        "Tank",
        tanks,
        format_func="Tank {}".format,
        key=f"{key}-{tanks[0]}",
        label_visibility="collapsed",
        width=170,
    )


def _legend(runs: Runs) -> str:
    entries = (
        f'<span style="white-space:nowrap"><b style="color:{color}">━</b> {escape(name)}</span>'
        for name, color in zip(runs, RUN_COLORS, strict=False)
    )
    return f'<div style="font-size:.85rem">{" &emsp;".join(entries)}</div>'
