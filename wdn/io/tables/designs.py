"""Reads a design: a table of pipes and their sizes."""

from wdn.io.tables.catalogs import read_diameters
from wdn.io.tables.headings import ACTION, DIAMETER, PIPE
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import read_sheets
from wdn.io.tables.table import NO_VALUE, Table, find_table
from wdn.model.brief import Action, Choice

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
    _, diameters = read_diameters(table, required=False)
    words = table.texts(table.column(ACTION))
    sizes = table.texts(table.column(DIAMETER))
    choices = {}
    for row, pipe, diameter, size, word in zip(
        table.rows, pipes, diameters, sizes, words, strict=True
    ):
        action = ACTION_WORDS.get(word.lower())
        lays_none = action in (Action.LEAVE, Action.RELINE)
        if word and action is None:
            known = ", ".join(Action)
            table.complain(row, table.column(ACTION), f"'{word[:40]}' is not one of: {known}.")
        elif not lays_none and size.lower() in NO_VALUE:
            table.complain(row, table.column(DIAMETER), f"pipe {pipe} has no diameter.")
        choices[pipe] = Choice(0.0 if lays_none else diameter or 0.0, action)
    return choices
