"""Reads what each row of a price list offers: its name, bore, material and pressure rating."""

import math
import re
from dataclasses import dataclass, replace

from wdn.io import unit_text
from wdn.io.tables import headings
from wdn.io.tables.bores import Dimensions, find_bores
from wdn.io.tables.diameters import read_diameter_column
from wdn.io.tables.headings import Field, unit_in, words_of
from wdn.io.tables.markings import (
    RATING_UNITS,
    Markings,
    WrittenSize,
    find_size,
    read_markings,
)
from wdn.io.tables.numbers import read_number
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.table import NO_VALUE, Table, text_of
from wdn.model.catalog import Size
from wdn.model.errors import listing
from wdn.model.units import DIAMETER_UNITS, MILLIMETRE

HIGHEST_CLASS_IN_BAR = 40
LOWEST_CLASS_IN_PSI = 80


@dataclass(frozen=True)
class Products:
    unit: str
    """That the sizes are named in: "mm" or "in"."""
    sizes: list[Size | None]
    """For each row, still without a price."""


def read_products(
    table: Table, sections: list[str], price_heading: str, *, are_bores: bool = False
) -> Products:
    """`are_bores` says that a plain diameter is known to be the bore, as in our own workbooks."""
    price_marks = read_markings(price_heading)

    def column(field: Field) -> int | None:
        return _column_for(table, field, price_marks)

    inner_column, outer_column, kind = _size_columns(table, price_marks)
    described = next(iter(table.columns(headings.DESCRIPTION)), None)
    if inner_column is None and outer_column is None:
        outer_column = described
    written, unit, stated = _stated_sizes(table, outer_column, inner_column)
    inner_unit, inners = read_diameter_column(
        table,
        inner_column,
        required=outer_column is None,
        usual=None if outer_column is None else unit,
    )
    unit = inner_unit if outer_column is None else unit

    rating_column, sdr_column = column(headings.RATING), column(headings.SDR)
    materials = table.texts(next(iter(table.columns(headings.MATERIAL)), None))
    descriptions, classes = table.texts(described), table.texts(rating_column)
    texts = (classes, table.texts(sdr_column), materials, table.texts(outer_column), descriptions)
    general = (price_heading, table.headings[outer_column or 0], *table.titles)
    marks = [read_markings(*own, *general) for own in zip(*texts, sections, strict=True)]
    ratings = _ratings(table, rating_column, marks)
    sdrs = _figures(table, sdr_column).numbers(sdr_column)
    wall_column = column(headings.WALL)
    walls = table.numbers(wall_column, unit_text.DIAMETER, usual=unit)
    if wall_column is not None:  # a lining of mortar narrows the bore as the wall does
        linings = table.numbers(column(headings.LINING), unit_text.DIAMETER, usual=unit)
        walls = [wall and wall + (lining or 0) for wall, lining in zip(walls, linings, strict=True)]
    dimensions = [
        Dimensions(
            inners[i],
            stated[i],
            written[i].kind or kind,
            walls[i] or (written[i].wall_share or 0) * (stated[i] or 0) or None,
            sdrs[i] or marks[i].sdr,
            materials[i] or marks[i].material,
            ratings[i],
        )
        for i in range(len(table.rows))
    ]
    bores = find_bores(table, outer_column, dimensions, unit, are_bores=are_bores)
    own_names = table.texts(column(headings.SIZE_NAME))
    trade_sizes = _trade_sizes(table, outer_column, stated) if kind == "OD" else [""] * len(bores)
    sizes: list[Size | None] = []
    for i, (bore, each) in enumerate(zip(bores, dimensions, strict=True)):
        if bore is None:
            sizes.append(None)
            continue
        unread_class = "" if each.rating or classes[i].lower() in NO_VALUE else classes[i]
        name = own_names[i] or _name(
            each, bore, unit, descriptions[i], unread_class, trade_sizes[i]
        )
        sizes.append(Size(bore, 0.0, name=name, material=each.material, rating=each.rating))
    return Products(unit, sizes)


def _column_for(table: Table, field: Field, price: Markings) -> int | None:
    """Where each class has columns of its own, the one that goes with this column of prices."""
    columns = [column for column in table.columns(field) if _goes_with(table, column, price)]
    if field == headings.RATING:
        # One rating is often given twice, as a class and as a pressure.
        stating = [each for each in columns if _rating_unit(table.headings[each])]
        return next(iter(stating or columns), None)
    return table.choose(field, columns)


def _goes_with(table: Table, column: int, price: Markings) -> bool:
    own = read_markings(table.headings[column])
    pairs = ((own.sdr, price.sdr), (own.rating, price.rating))
    return all(mine == theirs for mine, theirs in pairs if mine and theirs)


def _size_columns(table: Table, price: Markings) -> tuple[int | None, int | None, str]:
    """The column of bores, and that of another diameter with its kind: OD, DN or unknown."""
    kinds: dict[str, list[int]] = {"ID": [], "OD": [], "DN": [], "": []}
    for column in table.columns(headings.SIZE):
        if _goes_with(table, column, price):
            kinds[headings.diameter_kind(table.headings[column])].append(column)
    has_bores = bool(kinds["ID"])
    order = ("DN", "OD", "") if has_bores else ("OD", "DN", "")
    kind = next((each for each in order if kinds[each]), "")
    # Beside the bore, another diameter only names the size.
    other = table.choose(headings.DIAMETER, kinds[kind][: 1 if has_bores else None])
    inner = [column for column in kinds["ID"] if not _holds_item_numbers(table, column, other)]
    if has_bores and not inner and kinds["OD"]:
        kind, other = "OD", kinds["OD"][0]
    return table.choose(headings.INNER_DIAMETER, inner), other, kind


def _holds_item_numbers(table: Table, column: int, other: int | None) -> bool:
    """A bare "ID" holds bores only if they are near the sizes beside them."""
    if words_of(table.headings[column]) != "id":
        return False
    if other is None:
        return bool(table.columns(headings.DESCRIPTION))
    near = 0
    for row in table.rows:
        size = find_size(text_of(row[other]))
        pair = read_number(text_of(row[column])), read_number(size.figure if size else "")
        if pair[0] and pair[1]:
            bore, stated = (min(each.values.values()) for each in pair if each)
            near += 0.55 * stated <= bore <= 1.25 * stated
    counts_rows = [text_of(row[column]) for row in table.rows[:3]] == ["1", "2", "3"]
    return counts_rows or 2 * near <= len(table.rows)


def _stated_sizes(
    table: Table, column: int | None, bores: int | None
) -> tuple[list[WrittenSize], str, list[float | None]]:
    """A column of sizes that may be written with other words: "DN110 PN10", "110 x 6.6"."""
    found = [find_size(text) for text in table.texts(column)]
    written = [each or WrittenSize("") for each in found]
    if column is not None:
        cells = [
            each.figure if each and not table.is_number(row, column) else row[column]
            for row, each in zip(table.rows, found, strict=True)
        ]
        table = table.with_column(column, cells)
    usual = "mm" if any(each.kind == "DN" for each in written) else None
    usual = _unit_beside_bores(table, column, bores) or usual
    return written, *read_diameter_column(table, column, required=bores is None, usual=usual)


def _unit_beside_bores(table: Table, column: int | None, bores: int | None) -> str | None:
    """A size is near its bore, which tells millimetres from inches."""
    if column is None or bores is None:
        return None
    units = unit_text.DIAMETER
    bore_unit = unit_in(table.headings[bores], units)
    for row in table.rows if bore_unit else ():
        size, bore = (read_number(text_of(row[each])) for each in (column, bores))
        if size and bore and bore_unit:
            stated, inner = min(size.values.values()), min(bore.values.values()) * units[bore_unit]
            fitting = (
                each for each in ("mm", "in") if inner / 2 < stated * units[each] < 2 * inner
            )
            return next(fitting, None)
    return None


def _trade_sizes(table: Table, outer: int | None, outsides: list[float | None]) -> list[str]:
    """Beside the outside diameter, a nominal size is what the pipe is ordered by."""
    kinds = {
        each: headings.diameter_kind(table.headings[each]) for each in table.columns(headings.SIZE)
    }
    column = next((each for each in kinds if each != outer and kinds[each] in ("DN", "")), None)
    names = []
    for text, outside in zip(table.texts(column), outsides, strict=True):
        number = read_number(text)
        if number and outside and not number.label:
            # A size is near its outside diameter, which tells millimetres from inches.
            in_inches = min(number.values.values()) < outside / MILLIMETRE / 5
            text = f"{text} in" if in_inches else f"DN {text}"
        names.append(text if find_size(text) else "")
    return names


def _figures(table: Table, column: int | None) -> Table:
    """The table with this column's words blanked, as its markings are read elsewhere."""
    if column is None:
        return table
    cells = [
        row[column] if table.is_number(row, column, RATING_UNITS) else "" for row in table.rows
    ]
    return table.with_column(column, cells)


def _rating_unit(heading: str) -> str | None:
    is_pn = re.search(r"\b(pn|pfa)\b", words_of(heading))
    return unit_in(heading, RATING_UNITS) or ("bar" if is_pn else None)


def _ratings(table: Table, column: int | None, marks: list[Markings]) -> list[float | None]:
    if column is None:
        return [each.rating for each in marks]
    figures, heading = _figures(table, column), table.headings[column]
    usual = _rating_unit(heading)
    if usual:
        figures.dialogue = replace(table.dialogue, say=lambda note: None)
    else:
        figures, usual = _usual_class_unit(figures, column)
    values = figures.numbers(column, RATING_UNITS, usual=usual)
    for row, value in zip(table.rows, values, strict=True):
        if value is not None and not 0 < value < math.inf:
            table.complain(row, column, "a pressure rating must be above zero.")
    ratings = [value or each.rating for value, each in zip(values, marks, strict=True)]
    texts = table.texts(column)
    unrated = [i for i, rating in enumerate(ratings) if not rating and (texts[i] or any(ratings))]
    if unrated:
        table.dialogue.say(
            f"{table.sheet.name}: '{heading}' gives no pressure that can be read in row "
            f"{listing(str(table.rows[i].number) for i in unrated)}, so no rating is checked there."
        )
    return ratings


def _usual_class_unit(figures: Table, column: int) -> tuple[Table, str | None]:
    """Bare classes are in bar or in psi. Those between are thickness classes, and no pressures."""
    quiet = figures.part(figures.rows)
    quiet.problems, quiet.questions, quiet.dialogue = [], [], Dialogue(say=lambda note: None)
    values = [value for value in quiet.numbers(column) if value]
    is_class = "clas" in words_of(figures.headings[column])
    if values and max(values) <= HIGHEST_CLASS_IN_BAR and min(values) >= 2.5:
        return figures, "bar"
    if values and is_class and min(values) >= LOWEST_CLASS_IN_PSI:
        return figures, "psi"
    if values and is_class:
        return figures.with_column(column, [""] * len(figures.rows)), None
    return figures, None


def _name(
    dimensions: Dimensions, bore: float, unit: str, description: str, grade: str, trade_size: str
) -> str:
    """Empty where the bore says it all."""
    stated = dimensions.stated or bore
    figure = f"{round(stated / DIAMETER_UNITS[unit].in_si, 3):g}"
    kind = dimensions.kind if dimensions.kind in ("DN", "OD") and dimensions.stated else ""
    size = f"{kind} {figure}" if kind and unit == "mm" else f"{figure} {unit}"
    size += " OD" * (kind == "OD" and unit == "in")
    size = trade_size or size
    if description and find_size(description):
        parts = [description]
    elif (
        trade_size
        or description
        or grade
        or dimensions.sdr
        or stated != bore
        or (kind and dimensions.material)
    ):
        parts = [description, size]
    else:
        return ""
    if dimensions.sdr and not read_markings(description, trade_size).sdr:
        parts.append(f"SDR {dimensions.sdr:g}")
    if grade and grade not in description and not read_markings(grade).sdr:
        parts.append(f"class {grade}" if len(grade) == 1 or grade.isdecimal() else grade)
    return " ".join(" ".join(parts).split())[:120]
