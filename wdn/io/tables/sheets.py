"""Turns a CSV file or an Excel workbook into rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from wdn.io.tables.questions import Dialogue
from wdn.io.tables.spaced import spaced_rows
from wdn.io.tables.writing import FORMULA_START
from wdn.io.text import decode
from wdn.model.errors import InputError

MEGABYTE = 1_000_000
MOST_BYTES = 10 * MEGABYTE
MOST_UNPACKED_BYTES = 40 * MEGABYTE
MOST_ROWS = 200_000
MOST_COLUMNS = 200
MOST_CELLS = 2_000_000
MOST_SHEETS = 50
LONGEST_CELL = 32_767
"""Excel's own limit."""

Cell = str | float
"""An empty cell is an empty text."""


class UnsolvedFormula(str):
    """A formula that no spreadsheet program has worked out. Reading such a cell is a problem."""


@dataclass(frozen=True)
class Row:
    number: int
    cells: tuple[Cell, ...]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    file: str
    rows: tuple[Row, ...]
    """Blank rows are left out."""
    title: str | None = None
    """Only the sheet of a workbook has a title, and only a CSV file a delimiter."""
    delimiter: str | None = None

    @property
    def name(self) -> str:
        return self.file if self.title is None else f"{self.file}, sheet '{self.title}'"

    def place(self, row: Row, column: int) -> str:
        if self.title is None:
            return f"{self.name}, {'line' if self.delimiter else 'row'} {row.number}"
        from openpyxl.utils import get_column_letter

        return f"{self.name}, cell {get_column_letter(column + 1)}{row.number}"


@dataclass
class CellAllowance:
    """The cells that may still be read from a file, empty ones included."""

    file: str
    cells: int = MOST_CELLS

    def spend(self, cells: int, rows_read: int = 0) -> None:
        self.cells -= cells or 1
        if rows_read >= MOST_ROWS or self.cells < 0:
            limits = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
            raise InputError(f"{self.file} has more than {limits}.")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_sheets(content: bytes, name: str, dialogue: Dialogue) -> list[Sheet]:
    """The sheets that hold anything. What kind of file it is shows in its bytes, not its name."""
    if len(content) > MOST_BYTES:
        raise InputError(f"{name} is larger than {MOST_BYTES // MEGABYTE} MB, the limit of tables.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file; save it as .xlsx.")
    sheets = _excel(content, name) if is_workbook(content) else [_csv(content, name, dialogue)]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise InputError(f"{name} is empty.")


def _csv(content: bytes, name: str, dialogue: Dialogue) -> Sheet:
    decoded = decode(content)
    for note in decoded.notes:
        dialogue.say(f"{name}: {note}")
    text = decoded.text.replace("\0", "")
    if re.search(r"(?im)^[ \t]*\[(junctions|pipes)\]", text):
        raise InputError(f"{name} is an EPANET model, not a table.")
    delimiter = _delimiter(text)
    if delimiter == "," and (spaced := spaced_rows(text, name)):
        return Sheet(name, filled_rows(spaced, CellAllowance(name)), delimiter=" ")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = filled_rows(
            ((reader.line_num, _unguarded(cells)) for cells in reader), CellAllowance(name)
        )
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: not a CSV table ({error}).") from None
    return Sheet(name, rows, delimiter=delimiter)


def _unguarded(cells: list[str]) -> list[str]:
    """Takes off the apostrophe that keeps a spreadsheet from running a text as a formula."""
    return [cell[1:] if cell[:1] == "'" and cell[1:2] in FORMULA_START else cell for cell in cells]


def _delimiter(text: str) -> str:
    """Commas also mark decimals and thousands, so any other delimiter in wide use wins."""
    lines = re.sub(r'"[^"\n\r]*"', "", text[:100_000]).splitlines()
    count = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    other = max("\t;|", key=count.__getitem__)
    return other if 2 * count[other] > count[","] else ","


def _excel(content: bytes, name: str) -> list[Sheet]:
    import openpyxl  # slow to import, and most studies need no workbook

    try:
        _check_package(content, name)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles it cannot keep
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if len(book.worksheets) > MOST_SHEETS:
                raise InputError(f"{name} has more than {MOST_SHEETS} sheets, the limit.")
            unsolved = _unsolved_formulas(content, book, CellAllowance(name))
            sheets, allowance = [], CellAllowance(name)
            for sheet in book.worksheets:
                numbered = (
                    (
                        row,
                        [unsolved.get((sheet.title, row, i), c.value) for i, c in enumerate(cells)],
                    )
                    for row, cells in _numbered_cells(sheet)
                )
                sheets.append(Sheet(name, filled_rows(numbered, allowance), sheet.title))
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file makes its parsers raise
        raise InputError(f"{name} is damaged, or is not an Excel workbook (.xlsx).") from error


def _numbered_cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state a wrong extent
    return enumerate(sheet.iter_rows(), start=1)


def _unsolved_formulas(
    content: bytes, book: Any, allowance: CellAllowance
) -> dict[tuple[str, int, int], str]:
    """By sheet, row and column. Programs that write formulas store no value for them, or zero."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = [package.read(name) for name in package.namelist() if name.endswith(".xml")]
    if not any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts):
        return {}
    stored = {}
    with_formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    for sheet, twin in zip(book.worksheets, with_formulas.worksheets, strict=True):
        for (row, cells), (_, written) in zip(
            _numbered_cells(sheet), _numbered_cells(twin), strict=True
        ):
            allowance.spend(len(cells))
            for column, (cell, formula) in enumerate(zip(cells, written, strict=True)):
                if formula.data_type == "f":
                    # A formula that gives an empty text has the type "str".
                    stored[sheet.title, row, column] = "" if cell.data_type == "str" else cell.value
    never_solved = not any(stored.values()) and any(b'fullCalcOnLoad="1"' in part for part in parts)
    return {
        place: UnsolvedFormula("=…")
        for place, value in stored.items()
        if value is None or (value == 0 and never_solved)
    }


def _check_package(content: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        if sum(part.file_size for part in package.infolist()) > MOST_UNPACKED_BYTES:
            limit = MOST_UNPACKED_BYTES // MEGABYTE
            raise InputError(f"{name} unpacks to more than {limit} MB, the limit of workbooks.")


def filled_rows(
    numbered: Iterable[tuple[int, Sequence[object]]], allowance: CellAllowance
) -> tuple[Row, ...]:
    rows: list[Row] = []
    name = allowance.file
    for number, values in numbered:
        allowance.spend(len(values), len(rows))
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MOST_COLUMNS:
            raise InputError(f"{name}, row {number}: more than {MOST_COLUMNS} columns, the limit.")
        if cells:
            rows.append(Row(number, tuple(cells)))
    return tuple(rows)


def _cell(value: object) -> Cell:
    if isinstance(value, UnsolvedFormula):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)[:LONGEST_CELL].strip()
