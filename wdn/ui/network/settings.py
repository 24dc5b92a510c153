"""Editor for the name, the tolerances and the other settings of a study."""

import streamlit as st

from wdn.io.gis.crs import LONGITUDE_LATITUDE, check_crs, crs_name
from wdn.io.inp.reader import read_network
from wdn.io.text import CODE_PAGES
from wdn.model.network import HeadLossLaw, Network
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.network.editing import apply_button, editor_form, figure_input, widget_key
from wdn.ui.text import escape

LEAD = "A design may miss a limit by its tolerance and still count as feasible."
LONGEST_NAME, LONGEST_CURRENCY = 80, 8


def edit_settings(study: Study) -> None:
    brief, units = study.brief, state.units()
    with editor_form("settings", study, LEAD):
        first, second, third = st.columns(3)
        with first:
            pressure = figure_input(
                "Pressure tolerance",
                brief.pressure_tolerance,
                units.pressure,
                widget_key("pressure-tolerance", study),
                "Some published designs pass only with one; Golzar allows 0.05 m.",
            )
        with second:
            key = widget_key("velocity-tolerance", study)
            velocity = figure_input(
                "Velocity tolerance", brief.velocity_tolerance, units.velocity, key
            )
        constant = third.number_input(
            "Hazen-Williams constant (SI)",
            value=brief.hazen_williams,
            format="%.4f",
            disabled=study.network.law != HeadLossLaw.HAZEN_WILLIAMS,
            key=widget_key("hazen-williams", study),
            help="Scales every head loss. EPANET uses 10.6668; papers use 10.5088 to 10.9031.",
        )
        name = first.text_input("Name", brief.name, LONGEST_NAME, widget_key("name", study))
        key = widget_key("currency", study)
        currency = second.text_input("Currency", brief.currency, LONGEST_CURRENCY, key)
        crs = third.text_input(
            "Coordinate system",
            brief.crs or "",
            key=widget_key("crs", study),
            placeholder="such as EPSG:27700",
            help=f"The code of the system that the model's x and y are in; {LONGITUDE_LATITUDE} is "
            "longitude and latitude. It gives the map a scale and streets, and allows GeoJSON.",
        )
        if brief.crs:
            third.caption(escape(crs_name(brief.crs)))
        with first:
            encoding = _encoding(study)
        description = st.text_area("Description", brief.description, key=widget_key("about", study))
        apply_button(
            lambda: Study(_decoded_as(study.file_network, encoding), brief).revised(
                name=name.strip() or brief.name,
                currency=currency.strip(),
                description=description,
                pressure_tolerance=pressure or 0.0,
                velocity_tolerance=velocity or 0.0,
                hazen_williams=constant,
                crs=check_crs(study.file_network, crs) if crs.strip() else None,
            )
        )


def _encoding(study: Study) -> str | None:
    """Offered only where the code page was a guess."""
    file = study.network.file
    if file is None or file.encoding not in CODE_PAGES:
        return None
    return st.selectbox(
        "Text of the model",
        list(CODE_PAGES),
        index=list(CODE_PAGES).index(file.encoding),
        format_func=lambda page: f"{CODE_PAGES[page]} ({page})",
        key=widget_key("encoding", study),
        help="Change this if names look garbled.",
    )


def _decoded_as(network: Network, encoding: str | None) -> Network:
    file = network.file
    if file is None or encoding in (None, file.encoding):
        return network
    return read_network(file.content, file.name, hour=network.hour, encoding=encoding)
