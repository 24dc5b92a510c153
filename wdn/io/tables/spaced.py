"""Splits a table whose columns are set apart by spaces, as in a printed or typed list."""

import re
from collections import Counter
from collections.abc import Callable

from wdn.io.tables.headings import SIZE
from wdn.model.errors import InputError

_FIGURE = re.compile(r"[$€£]?[-+]?[\d.,/]*\d[$€£\"]?")
_SPLITS: tuple[Callable[[str], list[str]], ...] = (
    re.compile(r"\s{2,}").split,
    re.compile(r"\s+(?![\s(\[])").split,
    re.compile(r"(?<=[)\]])\s+|\s{2,}").split,
)
"""At wide gaps; at every gap but that before a unit in brackets; after each such unit."""


def spaced_rows(text: str, name: str) -> list[tuple[int, list[str]]] | None:
    """The numbered rows, or None if this is no such table. A decimal comma may stand in it."""
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), start=1)]
    lines = [(number, line) for number, line in lines if line.strip("-=_ \t")]
    figures = {number: sum(map(_is_figure, line.split())) for number, line in lines}
    heading = next(
        (i for i, (_, line) in enumerate(lines[:-1]) if _heads(line, lines[i + 1][1])), None
    )
    if heading is None or re.search(r",(?!\d)|(?<!\d),", lines[heading][1]):
        return None
    data = [line for number, line in lines[heading + 1 :] if figures[number] and " " in line]
    if not data or not _is_tabular(lines[heading][1], data):
        return None
    widths = Counter(
        len(wide if len(wide := _SPLITS[0](line)) > 1 else line.split()) for line in data
    )
    [(width, _)] = widths.most_common(1)
    rows = []
    for index, (number, line) in enumerate(lines):
        cells = next((cells for split in _SPLITS if len(cells := split(line)) == width), None)
        if index < heading or (index > heading and not figures[number]):
            cells = [line]
        elif cells is None and index > heading and figures[number] == 1:
            cells = [line] if line[0].isalpha() else None
        if cells is None:
            raise InputError(
                f"{name}, line {number}: the spaces do not divide this line into {width} columns "
                "like the others. Separate the columns with commas, semicolons or tabs."
            )
        rows.append((number, cells))
    return rows


def _is_figure(word: str) -> bool:
    return bool(_FIGURE.fullmatch(word))


def _heads(line: str, following: str) -> bool:
    """Whether a line of words stands over one of figures."""
    words, below = line.split(), following.split()
    has_figures = 3 * sum(map(_is_figure, below)) >= len(below) > 1
    return len(words) > 1 and not any(map(_is_figure, words)) and has_figures


def _is_tabular(heading: str, data: list[str]) -> bool:
    """A single column of names such as "Main 12" is not."""
    several_figures = all(sum(map(_is_figure, line.split())) > 1 for line in data[:2])
    return several_figures or "  " in heading or any(map(SIZE.fits, heading.split()))
