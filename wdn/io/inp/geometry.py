"""Reads [COORDINATES] and [VERTICES]. Lines that make no sense are passed over, with a note."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdn.io.inp.document import Document, Line
from wdn.io.inp.fields import is_number
from wdn.io.inp.layout import fill_in, lay_out
from wdn.model.errors import listing
from wdn.model.network import Network

FARTHEST = 1e12


def with_geometry(network: Network, document: Document) -> Network:
    given = dict(_points(document, "COORDINATES"))
    known = np.array([node.id in given for node in network.nodes])
    position = np.array([given.get(node.id, (0.0, 0.0)) for node in network.nodes])
    vertices = defaultdict(list)
    notes = (*network.notes, *_reading_notes(document))
    unplaced: tuple[str, ...] = ()
    has_coordinates = bool(known.sum() > 1 and np.ptp(position[known], axis=0).any())
    if not has_coordinates:
        position = lay_out(len(known), network.start, network.end)
        lacking = "usable coordinates" if document.lines("COORDINATES") else "coordinates"
        notes += (f"The file has no {lacking}, so the map is a schematic layout.",)
    else:
        for link, point in _points(document, "VERTICES"):
            vertices[link].append(point)
        if not known.all():
            position = fill_in(position, known, network.start, network.end)
            unplaced = tuple(node.id for node in network.nodes if node.id not in given)
            names = listing(unplaced)
            notes += (f"Node {names} has no coordinates and is drawn beside its neighbours.",)
    placed = zip(network.nodes, position.tolist(), strict=True)
    return replace(
        network,
        nodes=tuple(replace(node, x=x, y=y) for node, (x, y) in placed),
        links=tuple(
            replace(link, vertices=tuple(vertices[link.id])) if link.id in vertices else link
            for link in network.links
        ),
        notes=notes,
        has_coordinates=has_coordinates,
        unplaced=unplaced,
    )


def _points(document: Document, section: str) -> Iterator[tuple[str, tuple[float, float]]]:
    for line in document.lines(section):
        if point := _point(line):
            yield line.words[0], point


def _point(line: Line) -> tuple[float, float] | None:
    figures = [_with_decimal_point(word) for word in line.words[1:3]]
    if len(figures) < 2 or not all(map(is_number, figures)):
        return None
    x, y = map(float, figures)
    return (x, y) if max(abs(x), abs(y)) < FARTHEST else None


def _with_decimal_point(word: str) -> str:
    """Of a point and a comma, the later is the decimal mark and the other groups thousands."""
    if "," not in word:
        return word
    if word.endswith(","):
        return word.removesuffix(",")
    if word.rfind(",") > word.rfind("."):
        return word.replace(".", "").replace(",", ".")
    return word.replace(",", "")


def _reading_notes(document: Document) -> Iterator[str]:
    lines = document.lines("COORDINATES", "VERTICES")
    if any("," in "".join(line.words[1:3]) and _point(line) for line in lines):
        yield "The coordinates have commas, such as decimal commas. We read them; EPANET will not."
    if faulty := [line.number for line in lines if not _point(line)]:
        yield (
            f"Line {listing(map(str, faulty))}: left out of the map. It must have an id, x and y, "
            "with spaces between them."
        )
