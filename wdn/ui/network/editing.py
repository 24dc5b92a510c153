"""What the editors of a study share: tables to type in, figures, and applying changes."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import streamlit as st

from wdn.io.studies.sheets.cells import Grid
from wdn.io.tables.questions import AmbiguityError, Dialogue
from wdn.io.tables.sheets import CellAllowance, Sheet, filled_rows
from wdn.io.tables.table import Table
from wdn.io.unit_text import in_unit
from wdn.model.errors import InputError
from wdn.model.study import Study
from wdn.model.units import Unit
from wdn.ui import state
from wdn.ui.messages import bullets, show_problems
from wdn.ui.text import escape

NEWS = "network-news"


def widget_key(name: str, study: Study) -> str:
    """A widget starts afresh when the study or the units change."""
    return f"{name}-{study.fingerprint}-{state.units().flow.symbol}"


def adopt(study: Study, headline: str, notes: Sequence[str] = (), *, afresh: bool = False) -> None:
    """Make it the current study, and draw the page again. Earlier notes stay, unless `afresh`."""
    about, _, earlier = st.session_state.get(NEWS, (None, "", ()))
    kept = earlier if about == state.study() and not afresh else ()
    state.set_study(study)
    st.session_state[NEWS] = (study, headline, tuple(dict.fromkeys([*kept, *notes])))
    st.rerun()


def show_news(study: Study) -> None:
    """The headline once; what was read or assumed until the user has seen enough of it."""
    about, headline, notes = st.session_state.get(NEWS, (None, "", ()))
    if about != study:
        return
    if headline:
        st.toast(escape(headline), icon=":material/check_circle:")
        st.session_state[NEWS] = (about, "", notes)
    if notes:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(bullets(notes), icon=":material/info:")
            st.button("Dismiss", type="tertiary", on_click=lambda: st.session_state.pop(NEWS, None))


@contextmanager
def editor_form(name: str, study: Study, lead: str) -> Iterator[None]:
    with st.form(widget_key(name, study), border=False, enter_to_submit=False):
        st.caption(lead)
        yield


def apply_button(revise: Callable[[], Study]) -> None:
    """Ends a form. Changes that are refused stay on screen, and the study stays as it was."""
    if st.form_submit_button("Apply changes", type="primary", icon=":material/check:"):
        try:
            study = revise()
            adopt(
                study,
                "There was nothing to change." if study == state.study() else "Changes applied.",
            )
        except InputError as error:
            show_problems(error.problems)


def edit_rows(
    title: str, grid: Grid, study: Study, columns: Mapping[str, Any] | None = None
) -> Grid:
    """Show a table to type in, and return its rows as they are now."""
    headings, *rows = grid
    figures = [heading for heading in headings if heading.endswith((")", "factor"))]
    frame = pd.DataFrame(rows, columns=headings, dtype=object).astype(dict.fromkeys(figures, float))
    config: dict[str, Any] = {heading: st.column_config.TextColumn() for heading in headings}
    config |= {heading: st.column_config.NumberColumn(format="%.6g") for heading in figures}
    edited = st.data_editor(
        frame,
        key=widget_key(f"grid-{title}", study),
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config=config | dict(columns or {}),
    )
    return [[_cell(value) for value in row] for row in edited.itertuples(index=False)]


def edit_grid(
    title: str, grid: Grid, study: Study, columns: Mapping[str, Any] | None = None
) -> Callable[[], Table]:
    """Show a table to type in. The result gives what was typed to the readers of workbooks."""
    headings, typed = grid[0], edit_rows(title, grid, study, columns)

    def table() -> Table:
        sheet = Sheet(title, filled_rows(enumerate([headings, *typed]), CellAllowance(title)))
        return Table(sheet, 0, Dialogue(say=lambda note: st.toast(escape(note))))

    return table


def figure_input(
    label: str, value: float | None, unit: Unit, key: str, help: str | None = None
) -> float | None:
    """A figure in the display unit, returned in SI. Left alone, it comes back exactly."""
    shown = in_unit(value, unit.in_si) if value is not None and math.isfinite(value) else None
    # Given as state, because only an input whose `value` is None can be emptied.
    st.session_state.setdefault(key, shown)
    typed = st.number_input(
        f"{label} ({unit.symbol})",
        value=None,
        step=0.1 if unit.symbol.endswith("/s") else 1.0,
        format="%g",
        placeholder="none",
        key=key,
        help=help,
    )
    return value if typed == shown else None if typed is None else typed * unit.in_si


def read_files(label: str, key: str, enabled: bool, read: Callable[[Dialogue], Study]) -> None:
    """A button that reads uploads into a new study, and asks about whatever they leave open."""
    questions = st.session_state.get(f"{key}-questions", ())
    if questions:
        st.info(
            "The file can be read in more than one way. Answer, then try again.",
            icon=":material/help:",
        )
    answers = {
        question.key: st.radio(
            escape(question.text),
            list(question.options),
            index=None,
            format_func={key: escape(name) for key, name in question.options.items()}.__getitem__,
            horizontal=True,
            key=f"{key}-{question.key}",
        )
        for question in questions
    }
    if not st.button(label, type="primary", disabled=not enabled, key=key):
        return
    notes: list[str] = []
    try:
        with st.spinner("Reading the files…"):
            study = read(
                Dialogue({k: answer for k, answer in answers.items() if answer}, notes.append)
            )
    except InputError as error:
        asked = error.questions if isinstance(error, AmbiguityError) else ()
        if new := tuple(question for question in asked if question not in questions):
            st.session_state[f"{key}-questions"] = (*questions, *new)
            st.rerun()
        show_problems(error.problems)
        st.caption(escape(f"Nothing was changed: {state.study().name} is still loaded."))
    else:
        st.session_state["uploads-read"] = upload_round() + 1
        afresh = study.file_network is not state.study().file_network
        adopt(study, f"{study.name} is loaded.", notes, afresh=afresh)


def upload_round() -> int:
    """Part of the key of every uploader, so that each is empty again after a file was read."""
    return st.session_state.get("uploads-read", 0)


def upload_key(name: str, *files: Any) -> str:
    """Questions and answers belong to the very files that raised them."""
    return "-".join([name, *(file.file_id for file in files if file)])


def _cell(value: Any) -> Any:
    if pd.api.types.is_list_like(value):
        return ", ".join(value)
    return None if pd.isna(value) else value
