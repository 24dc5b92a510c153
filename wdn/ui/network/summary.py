"""What the study is, in a few lines, with its design hour and its downloads."""

from dataclasses import replace
from functools import partial

import streamlit as st

from wdn.io.inp.reader import demand_by_hour, peak_hour
from wdn.io.studies.bundle import write_bundle
from wdn.io.studies.load import at_hour
from wdn.io.studies.sheets.settings import LAW_NAMES
from wdn.io.studies.study_file import STUDY_FILE, study_to_toml
from wdn.io.studies.workbook import write_workbook
from wdn.model.errors import counted
from wdn.model.moment import varies
from wdn.model.study import Study
from wdn.model.units import Unit
from wdn.present.summary import solver_reason
from wdn.present.wording import file_stem, parts_of
from wdn.ui import state
from wdn.ui.messages import bullets
from wdn.ui.network.editing import adopt, widget_key
from wdn.ui.text import escape

WHOLE_RUN = "The whole run"
KILOMETRE, MILE = Unit("km", 1000, 1), Unit("mi", 1609.344, 1)


def show_title(study: Study) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(escape(study.name), anchor=False)
        with st.popover("Download", icon=":material/download:", type="tertiary"):
            _downloads(study)


def show_about(study: Study) -> None:
    left, right = st.columns(2)
    with left:
        if study.brief.description:
            st.markdown(escape(study.brief.description))
        facts = _facts(study).items()
        st.markdown("\n".join(f"- **{name}:** {escape(fact)}" for name, fact in facts))
        if study.brief.source:
            st.caption(escape(f"Source: {study.brief.source}"))
    with right:
        _design_hour(study)
        if notes := study.network.notes:
            label = f"{counted(len(notes), 'note')} on how the model was read"
            with st.expander(label, expanded=state.sample_name(study) is None):
                st.caption(bullets(notes))


def _facts(study: Study) -> dict[str, str]:
    network, units = study.file_network, state.units()
    far = KILOMETRE if units.length.symbol == "m" else MILE
    demand = units.flow.format(study.network.state.demand.clip(min=0).sum())
    demand += " at its peak" * study.brief.whole_run
    return {
        "Parts": parts_of(network),
        "Size": f"{far.format(network.length.sum())} of pipe; demand {demand}",
        "In play": _in_play(study),
        "Hydraulics": f"{LAW_NAMES[network.law]}. {solver_reason(network)}",
    }


def _in_play(study: Study) -> str:
    if not study.decisions:
        return "nothing yet"
    pipes = sum(len(decision.pipes) for decision in study.decisions)
    groups = (
        f" in {counted(len(study.decisions), 'decision')}" if pipes > len(study.decisions) else ""
    )
    counts = study.tables.counts
    bound = "" if counts.min() == counts.max() else "up to "
    return (
        f"{counted(pipes, 'pipe')}{groups}, each with {bound}{counted(int(counts.max()), 'option')}"
    )


def _design_hour(study: Study) -> None:
    network, whole = study.file_network, study.brief.whole_run
    if not (whole or varies(network)):
        return
    demand, peak, flow = demand_by_hour(network), peak_hour(network), state.units().flow
    times: list[float | str] = [WHOLE_RUN, *sorted({*demand, network.hour})]
    now = WHOLE_RUN if whole else network.hour

    def label(time: float | str) -> str:
        if isinstance(time, str):
            return time
        total = f", {flow.format(demand[time])}" if time in demand else ""
        return f"Only {_clock(time)}{total}{' (peak)' if time == peak else ''}"

    time = st.selectbox(
        "Design for",
        times,
        index=times.index(now),
        format_func=label,
        key=widget_key("hour", study),
        help="This model changes with time. Over the whole run, the limits hold at every step and "
        "the tanks refill. One moment is quicker, but its design may fail at another.",
    )
    if time != now:
        at_time = at_hour(network, 0.0 if isinstance(time, str) else time)
        brief = replace(study.brief, whole_run=time == WHOLE_RUN)
        adopt(Study(at_time, brief), f"Designing for: {label(time).lower()}.")


def _clock(hour: float) -> str:
    return "{}:{:02}".format(*divmod(round(hour * 60), 60))


def _downloads(study: Study) -> None:
    stem = file_stem(study.name)
    for label, name, make in (
        ("Study with its model (.zip)", f"{stem}.zip", write_bundle),
        ("Study alone (study.toml)", STUDY_FILE, study_to_toml),
        ("Excel workbook (.xlsx)", f"{stem}.xlsx", write_workbook),
    ):
        st.download_button(label, partial(make, study), name, on_click="ignore", width="stretch")
    st.caption("The workbook is also a template for a network of your own.")
