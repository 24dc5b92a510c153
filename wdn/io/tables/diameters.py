"""Reads a column of diameters."""

import re

from wdn.io import unit_text
from wdn.io.tables.headings import unit_in
from wdn.io.tables.numbers import FRACTION, plain
from wdn.io.tables.table import Table

WIDEST_PIPE = 20.0


def read_diameter_column(
    table: Table, column: int | None, *, required: bool = True, usual: str | None = None
) -> tuple[str, list[float | None]]:
    """The unit that the sizes are named in, "mm" or "in", and each row's diameter."""
    if column is None:
        return "mm", table.numbers(None)
    heading = table.headings[column]
    if re.search(r"\bDN\b|Nennweite", heading, re.IGNORECASE):
        usual = "mm"
    elif "NPS" in heading or any(
        re.fullmatch(FRACTION, plain(each)) for each in table.texts(column)
    ):
        usual = "in"
    diameters = table.numbers(column, unit_text.DIAMETER, usual=usual, required=required)
    for row, diameter in zip(table.rows, diameters, strict=True):
        if diameter is not None and not 0 <= diameter <= WIDEST_PIPE:
            table.complain(row, column, f"a diameter of {diameter:g} m is not possible.")
    stated = unit_in(heading, unit_text.DIAMETER)
    whole_inches = all(_is_eighth_inch(diameter or 0) for diameter in diameters)
    return "in" if stated == "in" or (not stated and whole_inches) else "mm", diameters


def _is_eighth_inch(diameter: float) -> bool:
    eighths = 8 * diameter / unit_text.DIAMETER["in"]
    return abs(eighths - round(eighths)) < 1e-9
