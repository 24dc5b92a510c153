"""Reads a supplier's price list."""

import re
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress

from wdn.io import unit_text
from wdn.io.tables.diameters import read_diameter_column
from wdn.io.tables.headings import (
    DESCRIPTION,
    DIAMETER,
    PRICE,
    RELINE_PRICE,
    ROUGHNESS,
    SALES_LENGTH,
    SALES_UNIT,
    SIZE,
    currency_in,
    unit_in,
)
from wdn.io.tables.markings import read_markings
from wdn.io.tables.price_rows import priced_rows
from wdn.io.tables.products import read_products
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import read_sheets
from wdn.io.tables.table import NO_VALUE, Table, find_table, heading_row
from wdn.model.brief import DEFAULT_CATALOG
from wdn.model.catalog import MOST_SIZES, Catalog, Size
from wdn.model.network import HeadLossLaw
from wdn.model.units import FOOT, MILLIMETRE

PER_LENGTH = {"m": 1.0, "ft": 1 / FOOT, "km": 0.001}
"""Turns a price for each unit of length into the price of a metre."""
ROUGHNESS_HEIGHT = {"mm": MILLIMETRE, "millifeet": FOOT / 1000, **unit_text.DIAMETER, "ft": FOOT}
_OTHER_BASIS = re.compile(
    r"(/|per|je) ?((\d\d+|[2-9]) ?(m|ft)\b|kg|ton|piece|pcs?\b|each|roll|coil|stück"
    r"|length|stick|joint|barra?\b|stange|tubo|شاخه|根|yd|yard|mile)"
    r"|\b1[ ,.]?000\b|'000|thousand|million|lakh|\bk ?(€|\$|£|eur|usd)|هزار|میلیون|万|千元",
    re.IGNORECASE,
)
_LENGTH = r"(\d+(?:[.,]\d\d?)?) ?-?(?:(m|met(?:re|er)s?|mtrs?)\b|ft\b|f[eo]{2}t\b|')"
_PIECE = r" ?(?:length|coil|roll|stick|joint|pipe|bar)s?\b"
_BY_PIECE = re.compile(rf"(?:/|\bper|\bje) ?{_LENGTH}|(?<![\d.,]){_LENGTH}{_PIECE}", re.I)
_BY_UNIT = re.compile(r"(/|\bper|\bje) ?(m|met(re|er)|ft|foot)\b", re.I)
PLAUSIBLE_ROUGHNESS = {
    HeadLossLaw.HAZEN_WILLIAMS: (10.0, 200.0, "a Hazen-Williams C"),
    HeadLossLaw.DARCY_WEISBACH: (0.0, 0.05, "a Darcy-Weisbach roughness height"),
    HeadLossLaw.CHEZY_MANNING: (0.001, 0.1, "a Manning's n"),
}


@dataclass(frozen=True)
class PriceList:
    catalogs: dict[str, Catalog]
    """One for each column of prices. The first is the default catalogue."""
    currency: str = ""

    @property
    def catalog(self) -> Catalog:
        return self.catalogs[DEFAULT_CATALOG]


def read_catalog(
    content: bytes,
    name: str,
    law: HeadLossLaw = HeadLossLaw.HAZEN_WILLIAMS,
    dialogue: Dialogue | None = None,
) -> PriceList:
    """Sizes and prices from CSV or .xlsx. `law` says what a roughness column means."""
    dialogue = dialogue or Dialogue()
    dialogue = replace(dialogue, say=cache(dialogue.say))  # each note once, for all the columns
    sheets = read_sheets(content, name, dialogue)
    has_sizes = any(heading_row(sheet, [SIZE, PRICE]) is not None for sheet in sheets)
    described = any(heading_row(sheet, [DESCRIPTION, PRICE]) is not None for sheet in sheets)
    table = find_table(
        sheets, [DESCRIPTION if described and not has_sizes else SIZE, PRICE], dialogue
    )
    columns = price_columns(table)
    table, sections = priced_rows(table, columns)
    offers = [read_sizes(table, column, law, sections) for column in columns]
    unit, sizes = offers[0][0], [own for _, own in offers]
    if len(columns) > 1 and _are_classes([table.headings[column] for column in columns]):
        columns, sizes = columns[:1], [[size for own in sizes for size in own]]
    if not table.problems and not all(1 <= len(each) <= MOST_SIZES for each in sizes):
        table.problems.append(f"{table.sheet.name}: a price list needs 1 to {MOST_SIZES} sizes.")
    table.check()
    table.note_unread()

    names = [DEFAULT_CATALOG, *(_short_name(table.headings[column]) for column in columns[1:])]
    if len(columns) > 1:
        dialogue.say(
            f"{table.sheet.name} has {len(columns)} columns of prices. "
            f"'{table.headings[columns[0]]}' applies unless a decision names another catalogue."
        )
    catalogs: dict[str, Catalog] = {}
    for key, each in zip(names, sizes, strict=True):
        key = f"{key} {len(catalogs) + 1}" if key in catalogs else key
        catalogs[key] = Catalog(tuple(each), unit)
    labels = (table.label(row, columns[0]) for row in table.rows)
    return PriceList(catalogs, currency_in(" ".join([table.headings[columns[0]], *labels])))


def price_columns(table: Table) -> list[int]:
    """Where some prices are by length, the others are totals or by the piece, and are left."""
    columns = table.columns(PRICE)
    return [column for column in columns if _names_length(table, column)] or columns


def read_diameters(table: Table, *, required: bool = True) -> tuple[str, list[float | None]]:
    """The one column of diameters in a table of pipes, with the unit that they are named in."""
    return read_diameter_column(table, table.column(DIAMETER), required=required)


def read_sizes(
    table: Table, price_column: int, law: HeadLossLaw, sections: list[str] | None = None
) -> tuple[str, list[Size]]:
    """The unit of the sizes, and the rows that have a size and a price.

    A supplier's list comes with the `sections` that its rows stand in; a study's own has none.
    A size of zero stands for no pipe, and is skipped.
    """
    heading, only_column = table.headings[price_column], len(price_columns(table)) == 1
    titles = [""] * len(table.rows) if sections is None else sections
    if not only_column:
        offered = [text.lower() not in NO_VALUE for text in table.texts(price_column)]
        for row in (row for row, has in zip(table.rows, offered, strict=True) if not has):
            place = table.sheet.place(row, price_column)
            table.dialogue.say(f"{place}: this size has no '{heading}', and is not offered there.")
        table, titles = (
            table.part(list(compress(table.rows, offered))),
            list(compress(titles, offered)),
        )
    products = read_products(table, titles, heading, are_bores=sections is None)
    prices = _metre_prices(table, price_column, products.unit)
    relining = read_prices(table, table.column(RELINE_PRICE), products.unit)
    roughnesses = read_roughness(table, table.column(ROUGHNESS), law)
    size_column = next(iter(table.columns(SIZE)), 0)
    sizes: dict[Size, Size] = {}
    for row, product, price, roughness, reline_price in zip(
        table.rows, products.sizes, prices, roughnesses, relining, strict=True
    ):
        if product is None:
            continue
        if product.diameter == 0 and not price:
            table.dialogue.say(
                f"{table.sheet.place(row, 0)}: the size 0 is skipped. "
                "To let a pipe go unbuilt, allow the action 'leave' for it."
            )
        elif product.diameter == 0:
            table.complain(row, size_column, "a size with a price must be above zero.")
        elif product in sizes:
            advice = "To offer both, tell them apart in a column 'Material', 'PN' or 'Description'."
            table.complain(row, size_column, f"this size is listed twice. {advice}")
        elif price is not None:
            sizes[product] = replace(
                product, cost=price, roughness=roughness, reline_cost=reline_price
            )
    return products.unit, list(sizes.values())


def _are_classes(headings: list[str]) -> bool:
    """Whether each column of prices is that of another PN or SDR, so that all are on offer."""
    classes = {(marks.sdr, marks.rating) for marks in map(read_markings, headings)}
    return len(classes - {(None, None)}) == len(headings)


def _metre_prices(table: Table, column: int, diameter_unit: str) -> list[float | None]:
    """What a price is for may stand in another column."""
    heading, sold_by = table.headings[column], table.column(SALES_UNIT)
    if _names_length(table, column) or _OTHER_BASIS.search(heading) or _piece_length(heading):
        return read_prices(table, column, diameter_unit, required=True)
    bases = table.texts(sold_by)
    if not any(bases) or any(unit_text.unit_named(each, {"mm": 1, "in": 1}) for each in bases):
        for length in table.columns(SALES_LENGTH)[:1]:
            table.dialogue.say(
                f"{table.sheet.name}: '{heading}' is not taken for the price of a whole "
                f"'{table.headings[length]}'. If it is that, divide it by the length."
            )
        return read_prices(table, column, diameter_unit, required=True)
    prices: list[float | None] = []
    for row, price, basis in zip(
        table.rows, table.numbers(column, required=True), bases, strict=True
    ):
        unit = None if re.search(r"\d", basis) else unit_in(basis, PER_LENGTH)
        if unit is None:
            table.complain(
                row, sold_by, f"a price by '{basis[:20]}' is not that of a metre or a foot."
            )
        elif price is not None and price < 0:
            table.complain(row, column, "a price must be zero or more.")
        prices.append(None if price is None or unit is None else price * PER_LENGTH[unit])
    return prices


def read_prices(
    table: Table, column: int | None, diameter_unit: str | None, *, required: bool = False
) -> list[float | None]:
    """Prices of a metre. Sizes in inches are sold by the foot and by the metre, so then we ask."""
    heading = "" if column is None else table.headings[column]
    piece = _piece_length(heading)
    if _OTHER_BASIS.search(_BY_PIECE.sub("", heading) if piece else heading):
        problem = f"'{heading}' is not the plain price of one metre or one foot."
        table.problems.append(f"{table.sheet.name}: {problem} Convert it, and rename the column.")
        return table.numbers(None)
    per = {f"per {symbol}": factor for symbol, factor in PER_LENGTH.items()}
    units = PER_LENGTH if _names_length(table, column) else per
    usual = "per m" if diameter_unit == "mm" and units is per else None
    if piece:
        table.dialogue.say(f"{table.sheet.name}: '{heading}' is read as the price of {piece:g} m.")
        prices = [each and each / piece for each in table.numbers(column, required=required)]
    else:
        prices = table.numbers(column, units, usual=usual, required=required)
    for row, price in zip(table.rows, prices, strict=True):
        if price is not None and price < 0:
            table.complain(row, column, "a price must be zero or more.")
    return prices


def _piece_length(heading: str) -> float | None:
    """In m, for a heading such as "Price per 5.8 m" or "Cost (20 ft length)"."""
    if _BY_UNIT.search(heading) or not (match := _BY_PIECE.search(heading)):
        return None
    number, in_metres = match.groups()[:2] if match[1] else match.groups()[2:]
    return float(number.replace(",", ".")) * (1.0 if in_metres else FOOT)


def read_roughness(
    table: Table, column: int | None, law: HeadLossLaw, *, required: bool = False
) -> list[float | None]:
    is_height = law == HeadLossLaw.DARCY_WEISBACH
    values = table.numbers(column, ROUGHNESS_HEIGHT if is_height else None, required=required)
    least, greatest, meaning = PLAUSIBLE_ROUGHNESS[law]
    for row, value in zip(table.rows, values, strict=True):
        if value is not None and not least < value <= greatest:
            table.complain(row, column, f"this roughness is not {meaning}, which the model needs.")
    return values


def _names_length(table: Table, column: int | None) -> bool:
    if column is None:
        return False
    texts = [table.headings[column], *(table.label(row, column) for row in table.rows)]
    return any(unit_in(text, PER_LENGTH) for text in texts)


def _short_name(heading: str) -> str:
    """ "Unit Cost (£/m) - Major Road" gives "Major Road"."""
    words = re.sub(r"(?i)\(.*?\)|\b(unit|cost|price)\b", " ", heading)
    return " ".join(words.split()).strip(" -:,") or heading
