"""Lays out the Network page."""

import streamlit as st

from wdn.evaluation.simulation import simulate
from wdn.model.brief import DEFAULT_CATALOG
from wdn.model.example_prices import EXAMPLE_CURRENCY, EXAMPLE_NOTE, example_prices
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.map.day import show_day
from wdn.ui.messages import guard
from wdn.ui.network.building import edit_building
from wdn.ui.network.decisions import edit_decisions, edit_sizes
from wdn.ui.network.editing import adopt, show_news
from wdn.ui.network.elements import show_links, show_nodes
from wdn.ui.network.emergencies import edit_emergencies
from wdn.ui.network.job import ask_job
from wdn.ui.network.limits import edit_limits, edit_load_cases
from wdn.ui.network.picture import MAP_SHARE, show_map
from wdn.ui.network.pumping import edit_pumping
from wdn.ui.network.settings import edit_settings
from wdn.ui.network.summary import show_about, show_title
from wdn.ui.network.today import as_it_is, show_dead_ends, show_today
from wdn.ui.network.upload import show_upload

THE_DAY = "Through the day"
TABS = {
    "About": show_about,
    THE_DAY: lambda study: show_day(simulate(study), "network-day"),
    "Junctions": show_nodes,
    "Pipes": show_links,
    "Sizes and prices": edit_sizes,
    "Decisions": edit_decisions,
    "Limits": edit_limits,
    "Load cases": edit_load_cases,
    "Fire and bursts": edit_emergencies,
    "Buildability": edit_building,
    "Pumping": edit_pumping,
    "Settings": edit_settings,
}


def show_network() -> None:
    study = state.study()
    show_upload(study)
    notices = st.container()
    with notices, guard():
        show_news(study)
        _show_wants(study)
    left, right = st.columns([MAP_SHARE, 1 - MAP_SHARE])
    today = picks = None
    with right.container(border=True, height="stretch"):
        show_title(study)
        with guard():
            today = as_it_is(study)
            show_today(study, today)
        with guard():
            picks = ask_job(study)
    with left.container(border=True, height="stretch"), guard():
        show_map(study, today, picks)

    pumps = study.network.is_pump.any() or study.brief.pumping
    offered = {"Pumping": pumps, THE_DAY: today and today.run}
    titles = [title for title in TABS if offered.get(title, True)]
    for tab, title in zip(
        st.tabs(titles, key="network-tab", on_change="rerun"), titles, strict=True
    ):
        if tab.open:
            with tab, guard():
                TABS[title](study)
    if study.decisions:
        with notices, guard():
            show_dead_ends(study)


def _show_wants(study: Study) -> None:
    """What the study still needs before it can be optimised."""
    if not study.brief.catalogs:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(
                "There are no sizes or prices yet. Open a price list above, type one under "
                "**Sizes and prices**, or try made-up ones for now.",
                icon=":material/sell:",
            )
            if st.button("Use example prices", type="primary"):
                catalogs = {DEFAULT_CATALOG: example_prices(study.file_network)}
                adopt(study.revised(catalogs=catalogs, currency=EXAMPLE_CURRENCY), EXAMPLE_NOTE)
    elif not study.decisions:
        st.info("No pipe is in play. Choose a job, or name some under **Decisions**.")
    elif study.brief.currency == EXAMPLE_CURRENCY:
        st.caption(f":material/sell: {EXAMPLE_NOTE}")
