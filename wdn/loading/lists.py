"""Lists of pipes, junctions, actions and guards, as one text with commas or as separate names."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from wdn.io import unit_text
from wdn.io.studies.sheets.cells import ids_matching, junction_ids, pipe_ids
from wdn.io.tables.designs import ACTION_WORDS
from wdn.model.brief import Action
from wdn.model.errors import InputError, listing
from wdn.model.limit_kinds import GUARDS
from wdn.model.network import Network
from wdn.model.selections import pipes_by_size, pipes_by_tag, unsized_pipes

Names: TypeAlias = str | Iterable[str]


def pipes_in(names: Names, network: Network) -> list[str]:
    """Ids, ranges and patterns, and `tag:NAME`, `size:FROM-TO`, `unsized` or `all`."""
    known = pipe_ids(network)
    return [
        pipe
        for word in _words(names, known)
        for pipe in ([word] if word in known else _selected(word, network))
    ]


def junctions_in(names: Names, network: Network) -> tuple[str, ...]:
    """A name that fits nothing is kept, for the study to report with any others."""
    known = junction_ids(network)
    meant = (
        [word] if word in known else ids_matching(word, known) or [word]
        for word in _words(names, known)
    )
    return tuple(dict.fromkeys(id for ids in meant for id in ids))


def actions_in(names: Names) -> list[Action]:
    words = [word.lower() for word in _words(names)]
    if unknown := [word for word in words if word not in ACTION_WORDS]:
        raise InputError(f"There is no action {listing(unknown)}; there are: {listing(Action)}.")
    return [ACTION_WORDS[word] for word in words]


def guards_in(names: Names) -> list[str]:
    words = [word.lower().replace("-", "_") for word in _words(names)]
    return list(GUARDS) if "all" in words else words


def _words(names: Names, known: Collection[str] = ()) -> list[str]:
    if not isinstance(names, Iterable):
        names = str(names)  # a lone id that is a number
    if not isinstance(names, str):
        return [str(name) for name in names]
    return [names] if names in known else [*filter(None, map(str.strip, names.split(",")))]


def _selected(word: str, network: Network) -> Sequence[str]:
    kind, _, value = word.partition(":")
    match kind.lower():
        case "all":
            return list(pipe_ids(network))
        case "unsized":
            if unsized := unsized_pipes(network):
                return unsized
            raise InputError("Every pipe of the model has a size already.")
        case "tag":
            return pipes_by_tag(network, [value])
        case "size":
            return pipes_by_size(network, *_size_range(value))
    return ids_matching(word, pipe_ids(network)) or [word]


def _size_range(text: str) -> tuple[float, float]:
    """Such as 150, 100-150 or -150; in mm, unless a unit follows."""
    figures = text.rstrip("abcdefghijklmnopqrstuvwxyz ")
    symbol = unit_text.unit_named(text[len(figures) :].strip() or "mm", unit_text.DIAMETER)
    least, dash, greatest = figures.partition("-")
    try:
        unit = unit_text.DIAMETER[symbol or ""]
        return float(least or 0) * unit, float((greatest or math.inf) if dash else least) * unit
    except (KeyError, ValueError):
        examples = "size:150, size:100-150 or size:4-6in"
        raise InputError(f"'size:{text}' names no size. Write it as {examples}.") from None
