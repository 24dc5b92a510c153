"""Opens the user's own model, price list, workbook or study."""

from dataclasses import replace

import streamlit as st

from wdn.io.gis.crs import check_crs
from wdn.io.studies.bundle import read_bundle
from wdn.io.studies.load import with_prices
from wdn.io.studies.study_file import model_file
from wdn.io.tables.catalogs import read_catalog
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import MEGABYTE, MOST_BYTES
from wdn.model.brief import Brief
from wdn.model.example_prices import EXAMPLE_CURRENCY
from wdn.model.limits import Limits
from wdn.model.study import Study
from wdn.ui.network.editing import read_files, upload_key, upload_round
from wdn.ui.network.first_study import USUAL_PRESSURES, first_study

MOST_TABLE_MEGABYTES = MOST_BYTES // MEGABYTE


def show_upload(study: Study) -> None:
    title, number = "Open your own network or price list", upload_round()
    with st.expander(title, icon=":material/upload_file:", key=f"upload-{number}"):
        first, second, third = st.columns([2, 2, 1])
        files = first.file_uploader(
            "EPANET model, workbook or study",
            accept_multiple_files=True,
            key=f"model-{number}",
            help="One EPANET .inp file; or an Excel workbook like those under Download; or a "
            "study.toml with the files that it names, loose or zipped.",
        )
        prices = second.file_uploader(
            "Price list (CSV or Excel)",
            key=f"prices-{number}",
            max_upload_size=MOST_TABLE_MEGABYTES,
            help="A row for each size, under headings such as *Diameter (mm)* and *Price (€/m)*. "
            "On its own, it prices the network that is loaded.",
        )
        least = third.number_input(
            "Least pressure (m)",
            value=None,
            step=1.0,
            format="%g",
            placeholder="automatic",
            help="For a model that comes with no limits. Left empty, it is 30 m, or a lower round "
            "figure that an existing network keeps today. You can change it later.",
        )

        def read(dialogue: Dialogue) -> Study:
            network, brief = study.file_network, study.brief
            if files:
                contents = {file.name: file.getvalue() for file in files}
                network, brief = read_bundle(contents, dialogue, dict([model_file(study)]))
            bare = bool(files) and brief == Brief(brief.name)
            if prices:
                price_list = read_catalog(prices.getvalue(), prices.name, network.law, dialogue)
                if brief.currency == EXAMPLE_CURRENCY:
                    brief = replace(brief, catalogs={}, currency="")
                brief = with_prices(brief, price_list)
            if bare:
                opened, assumed = first_study(network, brief, least)
                for note in assumed:
                    dialogue.say(note)
                return opened
            stated = [brief.limits, *(case.limits for case in brief.load_cases)]
            if files and all(limits == Limits() for limits in stated):
                usual = USUAL_PRESSURES[0] if least is None else least
                brief = replace(brief, limits=Limits(min_pressure=usual))
            if brief.crs:
                check_crs(network, brief.crs)
            return Study(network, brief)

        read_files("Open", upload_key("open", *files, prices), bool(files or prices), read)
