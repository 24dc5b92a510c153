"""Finds the headings of a sheet, reads its columns and gathers each problem with its place."""

import math
from collections.abc import Sequence
from copy import copy

from wdn.io.tables.headings import DESCRIPTION, MATERIAL, Field, currency_in, unit_in
from wdn.io.tables.numbers import Written, plain, read_number
from wdn.io.tables.questions import AmbiguityError, Dialogue, Question
from wdn.io.tables.sheets import Cell, Row, Sheet, UnsolvedFormula
from wdn.io.unit_text import DIAMETER, FLOW, PRESSURE, VELOCITY, Units
from wdn.model.errors import MOST_PROBLEMS, InputError, listing

MOST_TITLE_ROWS = 50
MOST_PARTS = 1000
NO_VALUE = {"", "-", "–", "—", "n/a"}
UNSOLVED = (
    "this formula has no stored value. Open the workbook in a spreadsheet program and save it, "
    "or type the value."
)
_SIZE_PREFIXES = {"dn", "ø", "φ"}


class Table:
    """Reading a column never raises; `check` reports all that was wrong in one go."""

    def __init__(self, sheet: Sheet, heading_row: int, dialogue: Dialogue) -> None:
        self.sheet, self.dialogue = sheet, dialogue
        self.problems: list[str] = []
        self.questions: list[Question] = []
        self._read: set[int] = set()
        self._marks: dict[int, str] = {}
        self._heading_row, *rows = sheet.rows[heading_row:]
        self.headings = [text_of(cell) for cell in self._heading_row.cells]
        if rows and _holds_units(rows[0]):
            units = rows.pop(0)
            self.headings = [f"{each} {units[i]}".strip() for i, each in enumerate(self.headings)]
        self.rows = [row for row in rows if row.cells != self._heading_row.cells]
        cells = {cell for row in self.rows for cell in row.cells if isinstance(cell, str)}
        self._written: dict[Cell, Written | None] = {cell: read_number(cell) for cell in cells}
        above = (" ".join(map(text_of, row.cells)) for row in sheet.rows[:heading_row])
        self.titles = [*reversed(list(above)), sheet.title or ""]
        """What stands above the headings, nearest first."""
        self._check_widths()

    def part(self, rows: list[Row]) -> "Table":
        """Some of the rows. Their problems are still this table's."""
        part = copy(self)
        part.rows = rows
        return part

    def with_column(self, column: int, cells: Sequence[Cell]) -> "Table":
        """The same table with other cells in one column."""
        self._written |= {cell: read_number(cell) for cell in cells if isinstance(cell, str)}
        return self.part(
            [
                Row(row.number, (*(row[i] for i in range(column)), cell, *row.cells[column + 1 :]))
                for row, cell in zip(self.rows, cells, strict=True)
            ]
        )

    def is_number(self, row: Row, column: int, units: Units = DIAMETER) -> bool:
        written = self._written.get(row[column])
        return isinstance(row[column], float) or bool(written and _understood(written.label, units))

    def parts(
        self, column: int | None, default: str = "", most: int = MOST_PARTS
    ) -> dict[str, "Table"]:
        """The rows by the name in a column, which only a default lets be empty."""
        rows: dict[str, list[Row]] = {}
        for name, row in zip(self.texts(column, required=not default), self.rows, strict=True):
            rows.setdefault(name or default, []).append(row)
            if len(rows) > most:
                self.complain(row, column, f"this column has more than {most:,} names, the limit.")
                return {}
        return {name: self.part(own) for name, own in rows.items()}

    def columns(self, field: Field) -> list[int]:
        return [index for index, heading in enumerate(self.headings) if field.fits(heading)]

    def column(self, field: Field) -> int | None:
        """The column of this kind; where there are several, the user is asked."""
        return self.choose(field, self.columns(field))

    def choose(self, field: Field, columns: list[int]) -> int | None:
        if len(columns) < 2:
            return columns[0] if columns else None
        options = {str(column): self.headings[column] for column in columns}
        remedy = f"Keep or rename all but one of: {listing(options.values())}."
        answer = self.ask(
            columns[0], f"Which column holds the {field.name.lower()}?", options, remedy
        )
        return int(answer or columns[0])

    def texts(self, column: int | None, *, required: bool = False) -> list[str]:
        if column is None:
            return [""] * len(self.rows)
        self._read.add(column)
        texts = [text_of(row[column]) for row in self.rows]
        for row, text in zip(self.rows, texts, strict=True):
            if isinstance(text, UnsolvedFormula):
                self.complain(row, column, UNSOLVED)
            elif required and not text:
                self.complain(row, column, f"'{self.headings[column]}' is empty.")
        return texts

    def ids(self, column: int | None, *, unique: bool = True, required: bool = True) -> list[str]:
        """Names of nodes or pipes. Numbers in Persian digits are the same numbers."""
        texts = self.texts(column, required=required)
        ids = [plain(text) if plain(text).isdecimal() else text for text in texts]
        first: dict[str, Row] = {}
        for row, id in zip(self.rows, ids, strict=True):
            if unique and id and first.setdefault(id, row) is not row:
                self.complain(
                    row, column, f"{id} is listed twice, first in row {first[id].number}."
                )
        return ids

    def numbers(
        self,
        column: int | None,
        units: Units | None = None,
        *,
        usual: str | None = None,
        required: bool = False,
    ) -> list[float | None]:
        """A column in SI. With no unit in sight, `usual` is taken with a note, or else we ask."""
        if column is None:
            return [None] * len(self.rows)
        self._read.add(column)
        values = [self._number(row, column, units, required) for row in self.rows]
        if units is None or all(value is None for value in values):
            return values
        own = [unit_in(self.label(row, column), units) for row in self.rows]
        bare = any(value and not unit for value, unit in zip(values, own, strict=True))
        common = units[self.unit(column, units, usual)] if bare else 1.0
        return [
            None if value is None else value * (units[unit] if unit else common)
            for value, unit in zip(values, own, strict=True)
        ]

    def unit(self, column: int, units: Units, usual: str | None = None) -> str:
        heading = self.headings[column]
        if stated := unit_in(heading, units):
            return stated
        if usual:
            how = {"in": "in inches"}.get(usual, usual if "per " in usual else f"in {usual}")
            self.dialogue.say(f"{self.sheet.name}: '{heading}' names no unit; it is read {how}.")
            return usual
        first = next(iter(units))
        remedy = f"Put one of {', '.join(units)} in the heading, as in '{heading} ({first})'."
        options = {symbol: symbol for symbol in units}
        return self.ask(column, f"Which unit is '{heading}' in?", options, remedy) or first

    def label(self, row: Row, column: int) -> str:
        """The unit or currency written in a cell beside its number."""
        written = self._written.get(row[column])
        return written.label if written else ""

    def ask(self, column: int, text: str, options: dict[str, str], remedy: str) -> str | None:
        key = f"{self.sheet.name}: {text}"
        if (answer := self.dialogue.answers.get(key)) in options:
            return answer
        if (question := Question(key, text, options)) not in self.questions:
            self.questions.append(question)
            self.complain(self._heading_row, column, f"{text} {remedy}")
        return None

    def complain(self, row: Row, column: int | None, problem: str) -> None:
        self.problems.append(f"{self.sheet.place(row, column or 0)}: {problem}")

    def note_unread(self) -> None:
        """Say which columns hold something that no reader took."""
        unread = [
            heading
            for column, heading in enumerate(self.headings)
            if column not in self._read and any(row[column] != "" for row in self.rows)
        ]
        if unread:
            self.dialogue.say(f"{self.sheet.name}: not read are the columns {listing(unread)}.")

    def check(self) -> None:
        check_tables([self])

    def _number(self, row: Row, column: int, units: Units | None, required: bool) -> float | None:
        cell, heading = row[column], self.headings[column]
        if isinstance(cell, float):
            value: float | None = cell
        elif isinstance(cell, UnsolvedFormula):
            self.complain(row, column, UNSOLVED)
            return None
        elif cell.lower() in NO_VALUE:
            if required:
                self.complain(row, column, f"'{heading}' is empty.")
            return None
        else:
            written = self._written[cell]
            known = written and _understood(written.label, units)
            value = self._value(written, cell, column) if written and known else None
        if value is None or not math.isfinite(value):
            self.complain(row, column, f"'{text_of(cell)[:40]}' under '{heading}' is not a number.")
            return None
        return value

    def _value(self, written: Written, cell: str, column: int) -> float:
        if len(set(written.values.values())) == 1:
            return next(iter(written.values.values()))
        if column not in self._marks:
            self._marks[column] = self._decimal_mark(written, cell, column)
        return written.values[self._marks[column]]

    def _decimal_mark(self, written: Written, cell: str, column: int) -> str:
        """Settles a number such as 1,250: by its column, by the whole table, or by asking."""
        for columns in ([column], range(len(self.headings))):
            cells = (self._written.get(row[index]) for row in self.rows for index in columns)
            marks = {
                mark for each in cells if each and len(each.values) == 1 for mark in each.values
            }
            if len(marks) == 1:
                return marks.pop()
        if self.sheet.delimiter == ",":
            if "." not in cell:
                meaning = f"'{cell}' is read as {written.values['.']:g}"
                self.dialogue.say(
                    f"{self.sheet.name}: commas are taken to mark thousands: {meaning}."
                )
            return "."
        options = {mark: f"{value:g}" for mark, value in written.values.items()}
        text = f"Is '{cell}' under '{self.headings[column]}' {options['.']} or {options[',']}?"
        remedy = "Write it with no thousands separator, or with two or four decimals."
        return self.ask(column, text, options, remedy) or "."

    def _check_widths(self) -> None:
        """In a comma-separated file, an unquoted decimal comma shows as one number too many."""
        width = len(self.headings)
        ends_in_words = MATERIAL.fits(self.headings[-1]) or DESCRIPTION.fits(self.headings[-1])
        for row in self.rows if self.sheet.delimiter == "," else ():
            shifted = ends_in_words and row[width] != "" and str(row[width - 1]).isdecimal()
            if shifted or str(row[width]).replace(".", "").isdecimal():
                advice = "Put numbers with commas in quotes, or separate columns with semicolons."
                self.complain(row, width, f"there are more values than headings. {advice}")


def find_table(sheets: Sequence[Sheet], fields: Sequence[Field], dialogue: Dialogue) -> Table:
    """The table that has a column for each field, below any title rows."""
    found = [(sheet, row) for sheet in sheets if (row := heading_row(sheet, fields)) is not None]
    if not found:
        wanted = " and ".join(f"'{field.name}'" for field in fields)
        first = max(sheets[0].rows[:5], key=lambda row: len(row.cells))
        seen = listing(text_of(cell)[:30] for cell in first.cells)
        place = sheets[0].place(first, 0)
        raise InputError(f"{place}: expected headings such as {wanted}, but found: {seen}.")
    table = Table(*found[0], dialogue)
    if len(found) > 1:
        options = {str(index): str(sheet.title) for index, (sheet, _) in enumerate(found)}
        remedy = f"Keep one of: {listing(options.values())}."
        if answer := table.ask(0, "Which sheet should be read?", options, remedy):
            table = Table(*found[int(answer)], dialogue)
    return table


def heading_row(sheet: Sheet, fields: Sequence[Field]) -> int | None:
    """The last row that names every field before the figures start; a title may name them too."""
    found, widest_words = None, 0
    for index, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        texts = ["" if _is_figure(cell) else text_of(cell) for cell in row.cells]
        words = sum(map(bool, texts))
        has_figures = words < sum(cell != "" for cell in row.cells)
        # Figures under a full row of words are data, even if they say "Pipe, P1, Diameter, 150".
        is_data = has_figures and widest_words >= len(texts)
        widest_words = widest_words if has_figures else max(widest_words, words)
        columns = [{i for i, text in enumerate(texts) if field.fits(text)} for field in fields]
        if not is_data and all(columns) and len(set().union(*columns)) >= len(fields):
            if found is None or len(texts) > len(sheet.rows[found].cells) or len(fields) > 1:
                found = index
        elif found is not None and len(texts) >= len(sheet.rows[found].cells):
            break
    return found


def check_tables(tables: Sequence[Table], others: Sequence[str] = ()) -> None:
    problems = list(
        dict.fromkeys([*(each for table in tables for each in table.problems), *others])
    )
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"There are {len(problems) - MOST_PROBLEMS:,} more problems."]
    if questions := tuple(question for table in tables for question in table.questions):
        raise AmbiguityError(*problems, questions=questions)
    if problems:
        raise InputError(*problems)


def text_of(cell: Cell) -> str:
    """Excel keeps the id 12 as the number 12.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def _understood(label: str, units: Units | None) -> bool:
    """Whether the words beside a number leave its value alone, as "k" or "million" would not."""
    if not label or label.lower() in _SIZE_PREFIXES:
        return True
    rest = label.replace(currency_in(label), "", 1).strip(" ./").removeprefix("per ")
    return not rest or bool(units and " " not in rest and unit_in(rest, units))


def _is_figure(cell: Cell) -> bool:
    written = read_number(text_of(cell))
    return written is not None and _understood(written.label, DIAMETER)


def _holds_units(row: Row) -> bool:
    """Whether a row below the headings reads like "mm, $/m"."""
    texts = [text_of(cell) for cell in row.cells if cell != ""]
    units = {**DIAMETER, **FLOW, **PRESSURE, **VELOCITY}
    named = [bool(unit_in(text, units) or currency_in(text)) for text in texts]
    return any(named) and all(
        (is_unit and not read_number(text.replace("3/", "/"))) or text in NO_VALUE
        for text, is_unit in zip(texts, named, strict=True)
    )
