"""Reads a supplier's price list."""

import re
from dataclasses import dataclass

from wdn.io import unit_text
from wdn.io.tables.headings import DIAMETER, PRICE, RELINE_PRICE, ROUGHNESS, currency_in, unit_in
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import read_sheets
from wdn.io.tables.table import Table, find_table
from wdn.model.brief import DEFAULT_CATALOG
from wdn.model.catalog import MOST_SIZES, Catalog, Size
from wdn.model.network import HeadLossLaw
from wdn.model.units import FOOT, MILLIMETRE

PER_LENGTH = {"m": 1.0, "ft": 1 / FOOT, "km": 0.001}
"""Turns a price for each unit of length into the price of a metre."""
ROUGHNESS_HEIGHT = {"mm": MILLIMETRE, "millifeet": FOOT / 1000, **unit_text.DIAMETER, "ft": FOOT}
WIDEST_PIPE = 20.0
_OTHER_BASIS = re.compile(
    r"(/|per|je) ?((\d\d+|[2-9]) ?(m|ft)\b|kg|ton|piece|pcs?\b|each|roll|coil|stück|yd|yard|mile)"
    r"|\b1[ ,.]?000\b|'000|thousand|million|lakh|\bk ?(€|\$|£|eur|usd)|هزار|میلیون|万|千元",
    re.IGNORECASE,
)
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
    table = find_table(read_sheets(content, name, dialogue), [DIAMETER, PRICE], dialogue)
    unit, diameters = read_diameters(table)
    columns = price_columns(table)
    sizes = [read_sizes(table, diameters, unit, column, law) for column in columns]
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
    """The unit that the sizes are named in, "mm" or "in", and each row's diameter."""
    column = table.column(DIAMETER)
    if column is None:
        return "mm", table.numbers(None)
    heading = table.headings[column]
    usual = "mm" if re.search(r"\bDN\b|Nennweite", heading, re.IGNORECASE) else None
    diameters = table.numbers(column, unit_text.DIAMETER, usual=usual, required=required)
    for row, diameter in zip(table.rows, diameters, strict=True):
        if diameter is not None and not 0 <= diameter <= WIDEST_PIPE:
            table.complain(row, column, f"a diameter of {diameter:g} m is not possible.")
    stated = unit_in(heading, unit_text.DIAMETER)
    whole_inches = all(_is_quarter_inch(diameter or 0) for diameter in diameters)
    return "in" if stated == "in" or (not stated and whole_inches) else "mm", diameters


def read_sizes(
    table: Table, diameters: list[float | None], unit: str, price_column: int, law: HeadLossLaw
) -> list[Size]:
    """The rows that have a size and a price. A size of zero stands for no pipe, and is skipped."""
    only_column = len(price_columns(table)) == 1
    prices = read_prices(table, price_column, unit, required=only_column)
    relining = read_prices(table, table.column(RELINE_PRICE), unit)
    roughnesses = read_roughness(table, table.column(ROUGHNESS), law)
    sizes: dict[float, Size] = {}
    for row, diameter, price, roughness, reline_price in zip(
        table.rows, diameters, prices, roughnesses, relining, strict=True
    ):
        if diameter == 0 and not price:
            table.dialogue.say(
                f"{table.sheet.place(row, 0)}: the size 0 is skipped. "
                "To let a pipe go unbuilt, allow the action 'leave' for it."
            )
        elif diameter == 0:
            table.complain(row, table.column(DIAMETER), "a size with a price must be above zero.")
        elif diameter in sizes:
            table.complain(row, table.column(DIAMETER), "this size is listed twice.")
        elif diameter is not None and price is None and not only_column:
            place, heading = table.sheet.place(row, price_column), table.headings[price_column]
            table.dialogue.say(f"{place}: this size has no '{heading}', and is not offered there.")
        elif diameter is not None and price is not None:
            sizes[diameter] = Size(diameter, price, roughness, reline_price)
    return list(sizes.values())


def read_prices(
    table: Table, column: int | None, diameter_unit: str | None, *, required: bool = False
) -> list[float | None]:
    """Prices of a metre. Sizes in inches are sold by the foot and by the metre, so then we ask."""
    if column is not None and _OTHER_BASIS.search(table.headings[column]):
        problem = f"'{table.headings[column]}' is not the plain price of one metre or one foot."
        table.problems.append(f"{table.sheet.name}: {problem} Convert it, and rename the column.")
        return table.numbers(None)
    per = {f"per {symbol}": factor for symbol, factor in PER_LENGTH.items()}
    units = PER_LENGTH if _names_length(table, column) else per
    usual = "per m" if diameter_unit == "mm" and units is per else None
    prices = table.numbers(column, units, usual=usual, required=required)
    for row, price in zip(table.rows, prices, strict=True):
        if price is not None and price < 0:
            table.complain(row, column, "a price must be zero or more.")
    return prices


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


def _is_quarter_inch(diameter: float) -> bool:
    quarters = 4 * diameter / unit_text.DIAMETER["in"]
    return abs(quarters - round(quarters)) < 1e-9


def _short_name(heading: str) -> str:
    """ "Unit Cost (£/m) - Major Road" gives "Major Road"."""
    words = re.sub(r"(?i)\(.*?\)|\b(unit|cost|price)\b", " ", heading)
    return " ".join(words.split()).strip(" -:,") or heading
