"""Where the marks of the report's map go. It shows the same scene as the dashboard's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wdn.evaluation.simulation import Simulation
from wdn.model.network import LinkKind
from wdn.model.units import DIAMETER_UNITS, Unit, UnitSystem
from wdn.present.colors import RED, css
from wdn.present.map.coloring import Coloring
from wdn.present.map.geometry import Point
from wdn.present.map.scene import ColorBy, Mark, build_scene
from wdn.present.map.works import Change

WIDTH, MOST_HEIGHT, BORDER = 720, 470, 26
MOST_LABELLED_LINKS = 70
SHORTEST_LABELLED_LINK = 30
"""In the units of the drawing; a label would hide a shorter link."""


@dataclass(frozen=True)
class Stroke:
    points: str
    width: float
    color: str
    closed: bool
    outline: str | None
    label: str
    middle: Point
    tip: str


@dataclass(frozen=True)
class Spot:
    place: Point
    color: str
    source: bool
    outline: str | None
    label: str
    tip: str


@dataclass(frozen=True)
class MapFigure:
    width: int
    height: int
    radius: float
    strokes: list[Stroke]
    spots: list[Spot]
    coloring: Coloring
    labelled: bool
    size_unit: Unit
    key: list[tuple[str, str]]
    """Words and colours, for all but the ramp."""


def map_figure(
    simulation: Simulation,
    units: UnitSystem,
    color: ColorBy | Coloring = "pressure",
    marks: Sequence[Mark] = (),
) -> MapFigure:
    scene = build_scene(simulation, color, units, marks)
    network, coloring, diameter = scene.network, scene.coloring, scene.state.diameter
    layout = scene.geometry
    scale = layout.scale(WIDTH - 2 * BORDER, MOST_HEIGHT - 2 * BORDER)
    height = round(layout.height * scale) + 2 * BORDER
    labelled = len(simulation.study.file_network.links) <= MOST_LABELLED_LINKS
    bulk = 1.0 if labelled else max(0.25, (MOST_LABELLED_LINKS / len(network.links)) ** 0.4)
    # As the bill of quantities names the sizes.
    size_unit = DIAMETER_UNITS[simulation.study.decisions[0].catalog.unit]

    def drawn(point: Point) -> Point:
        return round(WIDTH / 2 + point[0] * scale, 1), round(height / 2 - point[1] * scale, 1)

    def label(index: int) -> str:
        if network.links[index].kind != LinkKind.PIPE:
            return str(network.links[index].kind) if labelled else ""
        fits = labelled and layout.lengths[index] * scale >= SHORTEST_LABELLED_LINK
        return f"{round(diameter[index] / size_unit.in_si, 1):g}" if fits else ""

    node_outlines = dict.fromkeys(scene.broken_nodes, RED)
    link_outlines = dict.fromkeys(scene.broken_links, RED)
    for mark in scene.marks:
        node_outlines |= {network.node_index[node]: mark.color for node in mark.nodes}
        link_outlines |= {network.link_index[link]: mark.color for link in mark.links}
    key = [*coloring.classes, *((mark.label, mark.color) for mark in scene.marks)]
    key += [("Breaks a limit", RED)] * bool(scene.broken_nodes or scene.broken_links)
    plain_nodes = coloring.nodes is None
    widths = bulk * (1.2 + 6 * diameter / (diameter.max() or 1.0))
    if color == "change" and coloring.links is not None:
        # The works must stand out, though they are often the smallest pipes.
        changes = [coloring.format(value) != Change.NONE for value in coloring.links]
        widths = np.where(changes & network.is_pipe, 4.0, 1.2)
    link_colors = coloring.colors(coloring.links, len(network.links))
    strokes = [
        Stroke(
            points=" ".join("{},{}".format(*drawn(point)) for point in layout.paths[index]),
            width=round(float(widths[index]), 2),
            color=css(link_colors[index]),
            closed=bool(scene.state.closed[index]),
            outline=link_outlines.get(index),
            label=label(index),
            middle=drawn(layout.middles[index]),
            tip=scene.link_tips[index],
        )
        for index in range(len(network.links))
        if diameter[index] > 0 or not network.is_pipe[index]
    ]
    node_colors = coloring.colors(coloring.nodes, len(network.nodes))
    spots = [
        Spot(
            place=drawn(layout.nodes[index]),
            color=css(node_colors[index]),
            source=bool(network.is_source[index]),
            outline=node_outlines.get(index),
            label=node.id if labelled else "",
            tip=scene.node_tips[index],
        )
        for index, node in enumerate(network.nodes)
        if labelled or network.is_source[index] or not plain_nodes or index in node_outlines
    ]
    return MapFigure(
        WIDTH, height, round(6 * bulk, 1), strokes, spots, coloring, labelled, size_unit, key
    )
