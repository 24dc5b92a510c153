"""Sorts the rows of a price list into sizes, the titles that they stand under, and totals."""

import re

from wdn.io.tables.markings import Markings, find_size, read_markings
from wdn.io.tables.numbers import plain
from wdn.io.tables.sheets import Row
from wdn.io.tables.table import Table, text_of

_TOTAL = re.compile(
    r"\W*((sub|grand)[ -]?)?(totals?|totale|totaal|sum|summe|gesamt\w*|suma|toplam|итого|всего"
    r"|جمع|مجموع|合计|总计)\b",
    re.I,
)
_ON_REQUEST = re.compile(
    r"(price )?(on|upon) (request|application)|p\.?o\.?[ar]\.?|auf anfrage|sur demande"
    r"|(a )?consultar|sob consulta|su richiesta",
    re.I,
)


def priced_rows(table: Table, price_columns: list[int]) -> tuple[Table, list[str]]:
    """The rows that offer a size, and for each the title of its section, if there is one."""
    rows, sections, section = [], [], ""
    for row in table.rows:
        texts = [text for cell in row.cells if (text := text_of(cell))]
        prices = [text_of(row[column]) for column in price_columns]
        place = table.sheet.place(row, 0)
        if any(_TOTAL.match(plain(text)) for text in texts):
            table.dialogue.say(f"{place}: this total is passed over.")
        elif all(_ON_REQUEST.fullmatch(price) for price in prices):
            table.dialogue.say(f"{place}: this size has no stated price, and is not offered.")
        elif len(texts) == 1 and _is_remark(row, texts[0], price_columns):
            if read_markings(texts[0]) != Markings():
                section = texts[0]
            else:
                section = ""
                table.dialogue.say(f"{place}: '{texts[0][:40]}' names no size, and is passed over.")
        else:
            rows.append(row)
            sections.append(section)
    return table.part(rows), sections


def _is_remark(row: Row, text: str, price_columns: list[int]) -> bool:
    """A size without its price is a mistake; a line of words is not."""
    words = re.findall(r"[^\W\d_]{2,}", text)
    is_price = any(row[column] != "" for column in price_columns if column)
    return bool(words) and not is_price and (len(words) > 3 or find_size(text) is None)
