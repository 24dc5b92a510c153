"""Cells that several of the tables have: lists of ids, yes or no, figures in a unit."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

from wdn.io.tables.numbers import plain
from wdn.io.tables.table import Table
from wdn.model.network import LinkKind, Network, NodeKind

Grid = list[list[Any]]
"""Headings, then rows. None is an empty cell."""

MOST_PATTERNS = 200
MOST_IDS = 500_000
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def junction_ids(network: Network) -> Collection[str]:
    return {node.id for node in network.nodes if node.kind == NodeKind.JUNCTION}


def pipe_ids(network: Network) -> Collection[str]:
    """In the order of the model."""
    return dict.fromkeys(link.id for link in network.links if link.kind == LinkKind.PIPE)


def id_list(ids: Iterable[str]) -> str:
    return ", ".join(ids)


def short_id_list(ids: Sequence[str], known: Collection[str]) -> str:
    """As one range, such as "P1-P196", where that stands for just these ids."""
    span = f"{ids[0]}-{ids[-1]}" if len(ids) > 3 else ""
    return (
        span if span and span not in known and ids_matching(span, known) == [*ids] else id_list(ids)
    )


def read_id_lists(
    table: Table, column: int | None, known: Collection[str], kind: str
) -> list[tuple[str, ...]]:
    """Ids apart by commas or spaces. "1-20" is a range, and "dup*" all that start so."""
    meanings: dict[str, list[str]] = {}
    lists, total = [], 0
    for row, text in zip(table.rows, table.texts(column), strict=True):
        ids: list[str] = []
        for name in _names(text, known):
            if name not in known and name not in meanings:
                meanings[name] = ids_matching(name, known)
            if not (meant := meanings.get(name, [name])):
                table.complain(row, column, f"the network has no {kind} {name[:40]}.")
            ids += meant
            total += len(meant)
            if len(meanings) > MOST_PATTERNS or total > MOST_IDS:
                limits = f"{MOST_PATTERNS} ranges, patterns or unknown ids, or {MOST_IDS:,} ids"
                table.complain(row, column, f"this column has more than {limits}.")
                return [()] * len(table.rows)
        lists.append(tuple(dict.fromkeys(ids)))
    return lists


def read_known_ids(
    table: Table, column: int | None, known: Collection[str], kind: str, *, required: bool = False
) -> list[str]:
    """A column of ids. One that the network lacks is a problem, and comes back empty."""
    ids = table.ids(column, unique=False, required=required)
    for row, id in zip(table.rows, ids, strict=True):
        if id and id not in known:
            table.complain(row, column, f"the network has no {kind} {id}.")
    return [id if id in known else "" for id in ids]


def read_flags(table: Table, column: int | None) -> list[bool]:
    texts = [text.lower() for text in table.texts(column)]
    for row, text in zip(table.rows, texts, strict=True):
        if text and text not in _YES_OR_NO:
            table.complain(row, column, f"'{text[:40]}' should be yes or no.")
    return [_YES_OR_NO.get(text, False) for text in texts]


def without_columns(grid: Grid, headings: Collection[str]) -> Grid:
    kept = [index for index, heading in enumerate(grid[0]) if heading not in headings]
    return [[row[index] for index in kept] for row in grid]


def _names(text: str, known: Collection[str]) -> Iterator[str]:
    """An id may itself hold a space or a comma."""
    for piece in re.split(r"[,;]\s+|\n", text):
        yield from [piece] if piece in known else re.findall(r"[^\s,;،]+", piece)


def ids_matching(name: str, known: Collection[str]) -> list[str]:
    """Those in a range, such as "P1-P20", or that fit a pattern, such as "dup*"."""
    name = plain(name)
    ends = re.fullmatch(r"(\D*)([0-9]{1,18})[-–]\1([0-9]{1,18})", name)
    if not ends:
        return [id for id in known if fnmatchcase(id, name)]
    numbered = ((parts, id) for id in known if (parts := _numbered(id)))
    first, last = (ends[1], int(ends[2])), (ends[1], int(ends[3]))
    return [id for parts, id in sorted(numbered) if first <= parts <= last]


@lru_cache(maxsize=100_000)
def _numbered(id: str) -> tuple[str, int] | None:
    parts = re.fullmatch(r"([A-Za-z_]*)([0-9]{1,18})", id)
    return (parts[1], int(parts[2])) if parts else None
