"""Everything that can be taken away. A file is made only when its button is pressed."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from wdn.io.inp.export import export_inp
from wdn.io.runs.run_file import SUFFIX, SavedRun, dump_run
from wdn.model.arrays import Design
from wdn.model.errors import InputError
from wdn.present.wording import file_stem
from wdn.ui import state
from wdn.ui.messages import guard
from wdn.ui.text import escape


def report_button(saved: SavedRun, design: Design) -> None:
    units = state.units()

    def report() -> str:
        from wdn.present.report.render import report_html  # the first screen should not wait for it

        return report_html(saved.run, design, saved.shortlist, units)

    st.download_button(
        "Download the report",
        report,
        f"{file_stem(saved.run.study.name)}-report.html",
        "text/html",
        on_click="ignore",
        type="primary",
        icon=":material/description:",
    )


def show_downloads(saved: SavedRun, design: Design) -> None:
    # The first screen should not wait for the spreadsheet library.
    from wdn.io.gis import geojson
    from wdn.io.tables import exports
    from wdn.present.exporting import results_workbook
    from wdn.present.map.geojson import design_geojson

    run, study = saved.run, saved.run.study
    grid = st.grid(3, min_column_width=260, border=True)

    def offer(label: str, about: str, ending: str, data: Callable[[], bytes] | bytes) -> None:
        name = file_stem(study.name) + ending
        st.download_button(label, data, name, on_click="ignore", icon=":material/download:")
        st.caption(about)

    with grid.container(), guard():
        model = export_inp(study, design)
        offer(
            "EPANET model",
            "The model with the selected design built in.",
            "-sized.inp",
            model.content,
        )
        for note in model.notes:
            st.caption(f":material/info: {escape(note)}")
    for label, about, ending, make in (
        (
            "Excel workbook",
            "The selected design, its quantities, the front and the shortlist.",
            "-results.xlsx",
            partial(results_workbook, study, design, run, saved.shortlist),
        ),
        (
            "Design as CSV",
            "The size of each pipe in the selected design.",
            "-design.csv",
            partial(exports.design_csv, study, design),
        ),
        (
            "Front as CSV",
            "Every design of the run, with its cost and measures.",
            "-front.csv",
            partial(exports.front_csv, run),
        ),
        (
            "Run file",
            "The run with its study, shortlist and scenarios. It opens on another machine.",
            SUFFIX,
            partial(dump_run, saved),
        ),
    ):
        with grid.container():
            offer(label, about, ending, make)
    with grid.container():
        try:
            geojson.check_geojson(study)
        except InputError as error:
            st.button("Map as GeoJSON", icon=":material/download:", disabled=True)
            st.caption(escape(error))
        else:
            about = " ".join(["The selected design, for a GIS.", *geojson.geojson_notes(study)])
            make = partial(design_geojson, study, design)
            offer("Map as GeoJSON", escape(about), geojson.SUFFIX, make)
