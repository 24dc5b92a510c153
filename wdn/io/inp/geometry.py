"""Reads [COORDINATES] and [VERTICES]. Like EPANET, it passes over lines that make no sense."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdn.io.inp.document import Document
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
    notes = network.notes
    unplaced: tuple[str, ...] = ()
    has_coordinates = bool(known.sum() > 1 and np.ptp(position[known], axis=0).any())
    if not has_coordinates:
        position = lay_out(len(known), network.start, network.end)
        notes += ("The file has no coordinates, so the map is a schematic layout.",)
    else:
        for link, point in _points(document, "VERTICES"):
            vertices[link].append(point)
        if any("," in word for line in document.lines("COORDINATES") for word in line.words[1:3]):
            notes += ("The coordinates have decimal commas. We read them, but EPANET will not.",)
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
        name, figures = line.words[0], [word.replace(",", ".") for word in line.words[1:3]]
        if len(figures) == 2 and all(map(is_number, figures)):
            x, y = map(float, figures)
            if max(abs(x), abs(y)) < FARTHEST:
                yield name, (x, y)
