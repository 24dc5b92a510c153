"""Opens the user's own model, price list, workbook or study."""

from dataclasses import replace

import streamlit as st

from wdn.io.studies.bundle import read_bundle
from wdn.io.studies.load import with_prices
from wdn.io.studies.study_file import model_file
from wdn.io.tables.catalogs import read_catalog
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import MEGABYTE, MOST_BYTES
from wdn.model.limits import Limits
from wdn.model.study import Study
from wdn.ui.network.editing import read_files, upload_key, upload_round

USUAL_LEAST_PRESSURE = 30.0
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
            value=USUAL_LEAST_PRESSURE,
            step=1.0,
            format="%g",
            help="For a model that comes with no limits. It applies wherever there is demand; "
            "you can change it later under Limits.",
        )

        def read(dialogue: Dialogue) -> Study:
            network, brief = study.file_network, study.brief
            if files:
                contents = {file.name: file.getvalue() for file in files}
                network, brief = read_bundle(contents, dialogue, dict([model_file(study)]))
                if brief.limits == Limits() and all(
                    case.limits == Limits() for case in brief.load_cases
                ):
                    brief = replace(brief, limits=Limits(min_pressure=least))
            if prices:
                price_list = read_catalog(prices.getvalue(), prices.name, network.law, dialogue)
                brief = with_prices(brief, price_list)
            return Study(network, brief)

        read_files("Open", upload_key("open", *files, prices), bool(files or prices), read)
