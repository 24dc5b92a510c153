"""What the study is, in a few lines, with its design hour and its downloads."""

from collections import Counter
from functools import partial

import streamlit as st

from wdn.io.inp.reader import demand_by_hour, peak_hour
from wdn.io.studies.bundle import write_bundle
from wdn.io.studies.load import at_hour
from wdn.io.studies.sheets.settings import LAW_NAMES
from wdn.io.studies.study_file import STUDY_FILE, study_to_toml
from wdn.io.studies.workbook import write_workbook
from wdn.model.errors import listing
from wdn.model.study import Study
from wdn.model.units import Unit
from wdn.present.summary import solver_reason
from wdn.present.wording import count, file_stem
from wdn.ui import frame, state
from wdn.ui.messages import bullets
from wdn.ui.network.editing import adopt, widget_key
from wdn.ui.text import escape

KILOMETRE, MILE = Unit("km", 1000, 1), Unit("mi", 1609.344, 1)


def show_summary(study: Study) -> None:
    st.subheader(escape(study.name), anchor=False)
    if study.brief.description:
        st.markdown(escape(study.brief.description))
    if study.brief.source:
        st.caption(escape(f"Source: {study.brief.source}"))
    st.markdown("\n".join(f"- **{name}:** {escape(fact)}" for name, fact in _facts(study).items()))
    _design_hour(study)
    if notes := study.network.notes:
        label = f"{count(len(notes), 'note')} on how the model was read"
        with st.expander(label, expanded=state.sample_name(study) is None and len(notes) <= 3):
            st.caption(bullets(notes))
    with st.container(horizontal=True):
        if study.decisions:
            frame.link("optimize", "Size the pipes")
        with st.popover("Download", icon=":material/download:"):
            _downloads(study)


def _facts(study: Study) -> dict[str, str]:
    network, units = study.file_network, state.units()
    kinds = Counter([node.kind for node in network.nodes] + [link.kind for link in network.links])
    far = KILOMETRE if units.length.symbol == "m" else MILE
    demand = units.flow.format(network.state.demand.clip(min=0).sum())
    return {
        "Parts": ", ".join(count(number, kind) for kind, number in kinds.items()),
        "Size": f"{far.format(network.length.sum())} of pipe; demand {demand}",
        "In play": _in_play(study),
        "Hydraulics": f"{LAW_NAMES[network.law]}. {solver_reason(network)}",
    }


def _in_play(study: Study) -> str:
    if not study.decisions:
        return "nothing yet"
    pipes = sum(len(decision.pipes) for decision in study.decisions)
    groups = (
        f" in {count(len(study.decisions), 'decision')}" if pipes > len(study.decisions) else ""
    )
    counts = study.tables.counts
    bound = "" if counts.min() == counts.max() else "up to "
    return f"{count(pipes, 'pipe')}{groups}, each with {bound}{count(int(counts.max()), 'option')}"


def _design_hour(study: Study) -> None:
    network = study.file_network
    demand = demand_by_hour(network)
    if len(demand) < 2:
        return
    peak, flow = peak_hour(network), state.units().flow
    hours = sorted({*demand, network.hour})

    def label(hour: float) -> str:
        total = f", {flow.format(demand[hour])}" if hour in demand else ""
        return f"{_clock(hour)}{total}{' (peak)' if hour == peak else ''}"

    with st.container(horizontal=True, vertical_alignment="bottom"):
        hour = st.selectbox(
            "Design hour",
            hours,
            index=hours.index(network.hour),
            format_func=label,
            key=widget_key("hour", study),
            help="Demand in this model changes with time, counted from the start of its patterns. "
            "Pipes are sized for one moment, usually the peak.",
        )
        if network.hour != peak and st.button("Use the peak", icon=":material/trending_up:"):
            hour = peak
    if hour != network.hour:
        adopt(Study(at_hour(network, hour), study.brief), f"Designing for {label(hour)}.")


def _clock(hour: float) -> str:
    return "{}:{:02}".format(*divmod(round(hour * 60), 60))


def _downloads(study: Study) -> None:
    stem = file_stem(study.name)
    only_epanet = bool(study.network.needs_epanet)
    for label, name, make, disabled in (
        ("Study with its model (.zip)", f"{stem}.zip", write_bundle, False),
        ("Study alone (study.toml)", STUDY_FILE, study_to_toml, False),
        ("Excel workbook (.xlsx)", f"{stem}.xlsx", write_workbook, only_epanet),
    ):
        st.download_button(
            label,
            partial(make, study),
            name,
            on_click="ignore",
            disabled=disabled,
            width="stretch",
        )
    st.caption(
        escape(f"A workbook cannot hold {listing(study.network.needs_epanet)}.")
        if only_epanet
        else "The workbook is also a template for a network of your own."
    )
