"""Reads a design: a table of pipes and their sizes."""

import re

from wdn.io.tables.catalogs import read_diameters
from wdn.io.tables.headings import ACTION, DIAMETER, MATERIAL, PIPE, Field, diameter_kind
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import read_sheets
from wdn.io.tables.table import NO_VALUE, Table, find_table
from wdn.model.brief import Action, Choice
from wdn.model.units import MILLIMETRE

PRODUCT = Field("Product", "^(product|size name)$")
ACTION_WORDS = {action.value: action for action in Action} | {
    "new": Action.LAY,
    "replace": Action.LAY,
    "keep": Action.LEAVE,
    "none": Action.LEAVE,
    "clean": Action.RELINE,
    "duplicate": Action.PARALLEL,
}


def read_design(content: bytes, name: str, dialogue: Dialogue | None = None) -> dict[str, Choice]:
    """The choice for each pipe, from the columns pipe, diameter and, optionally, action.

    For a parallel pipe, the row names the existing pipe and gives the new one's size, 0 for none.
    """
    dialogue = dialogue or Dialogue()
    table = find_table(read_sheets(content, name, dialogue), [PIPE, DIAMETER], dialogue)
    choices = read_choices(table)
    if not choices:
        table.problems.append(f"{table.sheet.name} lists no pipes.")
    table.check()
    return choices


def read_choices(table: Table) -> dict[str, Choice]:
    pipes = table.ids(table.column(PIPE))
    words = table.texts(table.column(ACTION))
    sizes = table.texts(table.column(DIAMETER))
    diameters, labels = _sizes(table)
    choices = {}
    for row, pipe, diameter, label, size, word in zip(
        table.rows, pipes, diameters, labels, sizes, words, strict=True
    ):
        action = ACTION_WORDS.get(word.lower())
        lays_none = action in (Action.LEAVE, Action.RELINE)
        if word and action is None:
            known = ", ".join(Action)
            table.complain(row, table.column(ACTION), f"'{word[:40]}' is not one of: {known}.")
        elif not lays_none and not label and size.lower() in NO_VALUE:
            table.complain(row, table.column(DIAMETER), f"pipe {pipe} has no diameter.")
        choices[pipe] = Choice(0.0, action) if lays_none else Choice(diameter or 0.0, action, label)
    return choices


def _sizes(table: Table) -> tuple[list[float | None], list[str]]:
    """Each row's diameter, and any words that tell which of the supplier's sizes is meant."""
    column = table.column(DIAMETER)
    if column is None:
        return table.numbers(None), table.texts(None)
    texts = table.texts(column)
    in_words = [
        text if re.match(r"[^\W\d_].*\d", text) and not table.is_number(row, column) else ""
        for row, text in zip(table.rows, texts, strict=True)
    ]
    cells = ["" if words else row[column] for row, words in zip(table.rows, in_words, strict=True)]
    _, diameters = read_diameters(table.with_column(column, cells), required=False)
    names = table.texts(next(iter(table.columns(PRODUCT) or table.columns(MATERIAL)), None))
    labels = []
    for name, words, text, diameter in zip(names, in_words, texts, diameters, strict=True):
        # DN 90 must not be taken for the size whose bore is 90 mm.
        kind = "DN" if text.upper().startswith("DN") else diameter_kind(table.headings[column])
        nominal = f"{kind} {diameter / MILLIMETRE:g}" if diameter and kind in ("DN", "OD") else ""
        labels.append("" if diameter == 0 else words or name or nominal)
    return diameters, labels
