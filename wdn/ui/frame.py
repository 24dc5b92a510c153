"""The navigation, and the header that every page starts with."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from wdn.io.studies.samples import sample_names
from wdn.model.study import Study
from wdn.model.units import SI, unit_system
from wdn.search.background.pool import POOL
from wdn.ui import browser, jobs, state
from wdn.ui.messages import guard
from wdn.ui.text import distinct, escape

HERE = Path(__file__).parent
LOGO = (HERE / "logo.svg").read_text(encoding="utf-8")
PAGES = {
    "overview": ("Overview", ":material/home:"),
    "network": ("Network", ":material/hub:"),
    "optimize": ("Optimize", ":material/play_circle:"),
    "trade_offs": ("Trade-offs", ":material/balance:"),
    "what_if": ("What-if", ":material/build:"),
    "experiments": ("Experiments", ":material/science:"),
}
FRAMED = "framed"


def run_app() -> None:
    st.session_state[FRAMED] = True
    POOL.warm_up()
    current = _navigation()
    st.set_page_config(page_title=f"{current.title} · wdn")
    st.logo(LOGO, size="large")
    st.html(HERE / "style.css")
    browser.connect(state.workspace().token)
    current.run()


@contextmanager
def page(title: str, lead: str) -> Iterator[None]:
    """Wraps the body of a page: the header first, and a message in place of any traceback."""
    if not st.session_state.get(FRAMED):
        # A fresh server runs a deep-linked page without app.py, until st.navigation has run once.
        st.session_state[FRAMED] = True
        _navigation()
        st.rerun()
    with guard():
        _header(title, lead)
        yield


def page_path(name: str) -> Path:
    """For `st.page_link` and `st.switch_page`. A wheel keeps the pages inside the package."""
    packaged = HERE.parent / "app"
    return (packaged if packaged.is_dir() else HERE.parents[1]) / "pages" / f"{name}.py"


def link(name: str, label: str) -> None:
    """A button that leads to another page."""
    if st.button(label, icon=PAGES[name][1], key=f"link-{name}-{label}"):
        st.switch_page(page_path(name))


def _navigation() -> st.Page:
    # Without an icon of our own, the browser would fetch the page's icon from Google.
    st.set_page_config(page_icon=LOGO, layout="wide")
    pages = [
        st.Page(page_path(name), title=title, icon=icon)
        for name, (title, icon) in PAGES.items()
        if page_path(name).is_file()
    ]
    return st.navigation(pages, position="top")


def _header(title: str, lead: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None, key="page-title"):
            st.title(title, anchor=False)
            st.caption(lead)
        _study_picker()
        _units_picker()
    if problem := state.workspace().save_problem:
        st.warning(escape(problem), icon=":material/warning:")
    _search_elsewhere()


def _search_elsewhere() -> None:
    """A search goes on when the user turns to another network; its result stays with its own."""
    job = state.workspace().jobs.get(jobs.SEARCH)
    if job and job.active and job.subject != state.study():
        with st.container(border=True):
            running = f"A search is still running on {job.subject.name}."
            st.caption(escape(f"{running} Starting another stops it and keeps what it found."))
            jobs.watch(job)


def _study_picker() -> None:
    samples = [state.sample(name) for name in sample_names()]
    own = [*state.workspace().own_studies.values(), state.study()]
    studies = {study.fingerprint: study for study in samples + own}
    names = {study.name for study in samples}

    def label(study: Study) -> str:
        changed = study.name in names and study not in samples
        return f"{study.name} (edited)" if changed else study.name

    labels = distinct({fingerprint: label(study) for fingerprint, study in studies.items()})
    st.session_state["study-picker"] = state.study().fingerprint
    st.selectbox(
        "Network",
        list(studies),
        format_func=labels.__getitem__,
        key="study-picker",
        on_change=lambda: state.set_study(studies[st.session_state["study-picker"]]),
        width=220 if browser.is_narrow() else 250,
    )


def _units_picker() -> None:
    in_file = unit_system(state.study().network.flow_units)
    if in_file != SI:
        symbols = ", ".join(dict.fromkeys(unit.symbol for unit in vars(in_file).values()))
        st.selectbox(
            "Units",
            ["SI", state.FILE_UNITS],
            key=state.UNITS_KEY,
            help=f"The file uses {symbols}.",
            persist_state="session",
            width=115 if browser.is_narrow() else 150,
        )
