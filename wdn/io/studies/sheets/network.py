"""A network as tables of nodes, sources, pipes and pumps."""

from collections.abc import Collection
from dataclasses import replace

from wdn.io import unit_text
from wdn.io.inp.writer import is_epanet_id
from wdn.io.studies.sheets.cells import Grid, read_known_ids
from wdn.io.studies.sheets.sizes import roughness_heading, roughness_shown
from wdn.io.tables.catalogs import read_diameters, read_roughness
from wdn.io.tables.headings import DEMAND, DIAMETER, NODE, PIPE, ROUGHNESS, Field
from wdn.io.tables.table import Table
from wdn.io.unit_text import in_unit
from wdn.model.decisions import LONGEST_EPANET_ID
from wdn.model.network import Direction, HeadLossLaw, Link, LinkKind, Network, Node, NodeKind
from wdn.model.parts import Pump
from wdn.model.units import Unit, UnitSystem

SOURCE = Field("Source", r"source|reservoir|tank|\bnode\b|^id$|مخزن", unless="head|level|floor")
PUMP = Field("Pump", r"^pump|^id$", unless="head|flow|power")
ELEVATION = Field("Elevation", r"elev|ground|floor|ارتفاع|高程")
HEAD = Field("Head", r"head|level|تراز", unless="floor|ground")
X, Y = Field("X", r"^x\b|easting"), Field("Y", r"^y\b|northing")
START = Field("From", r"^(from|start|upstream)|node ?1$")
END = Field("To", r"^(to|end|downstream)\b|node ?2$")
LENGTH = Field("Length", r"length|طول|长")
MINOR_LOSS = Field("Minor loss", "minor")
STATUS = Field("Status", "status")
FLOW, POWER, SPEED = Field("Flow", "flow"), Field("Power", "power"), Field("Speed", "speed")
STATUSES = {
    "open": (False, Direction.BOTH),
    "closed": (True, Direction.BOTH),
    "check valve": (False, Direction.FORWARD),
    "reverse only": (False, Direction.BACKWARD),
}
_POWER_UNITS = {"kW": 1.0, "hp": 0.7457}


def nodes_grid(network: Network, units: UnitSystem) -> Grid:
    headings = [NODE.name, _in(ELEVATION, units.length), _in(DEMAND, units.flow), X.name, Y.name]
    length, flow = units.length.in_si, units.flow.in_si
    return [headings] + [
        [
            node.id,
            in_unit(node.elevation, length),
            in_unit(node.demand, flow),
            *_place(node, network),
        ]
        for node in network.nodes
        if node.kind == NodeKind.JUNCTION
    ]


def sources_grid(network: Network, units: UnitSystem) -> Grid:
    length = units.length
    grid: Grid = [[SOURCE.name, _in(HEAD, length), f"Tank floor ({length.symbol})", X.name, Y.name]]
    for node in network.nodes:
        floor = in_unit(node.elevation, length.in_si) if node.kind == NodeKind.TANK else None
        if node.kind != NodeKind.JUNCTION:
            grid.append([node.id, in_unit(node.head, length.in_si), floor, *_place(node, network)])
    return grid


def pipes_grid(network: Network, units: UnitSystem) -> Grid:
    sized = [_in(LENGTH, units.length), _in(DIAMETER, units.diameter)]
    losses = [roughness_heading(ROUGHNESS, network.law), MINOR_LOSS.name]
    statuses = {state: word for word, state in STATUSES.items()}
    return [[PIPE.name, START.name, END.name, *sized, *losses, STATUS.name]] + [
        [
            *(link.id, link.start, link.end),
            in_unit(link.length, units.length.in_si),
            in_unit(link.diameter or None, units.diameter.in_si),
            roughness_shown(link.roughness, network.law),
            link.minor_loss,
            statuses.get((link.closed, link.direction), "closed"),
        ]
        for link in network.links
        if link.kind == LinkKind.PIPE
    ]


def pumps_grid(network: Network, units: UnitSystem) -> Grid:
    """A pump takes one row for each point of its curve."""
    curve = [_in(FLOW, units.flow), _in(HEAD, units.length)]
    grid: Grid = [[PUMP.name, START.name, END.name, *curve, "Power (kW)", SPEED.name, STATUS.name]]
    for link in network.links:
        if pump := link.pump:
            running = [pump.power or None, pump.speed, "closed" if link.closed else "open"]
            for flow, head in pump.curve or [(None, None)]:
                point = [in_unit(flow, units.flow.in_si), in_unit(head, units.length.in_si)]
                grid.append([link.id, link.start, link.end, *point, *running])
    return grid


def read_nodes(table: Table) -> list[Node]:
    ids = _new_ids(table, table.column(NODE), ())
    elevations = table.numbers(table.column(ELEVATION), unit_text.LENGTH, required=True)
    demands = table.numbers(table.column(DEMAND), unit_text.FLOW)
    return [
        Node(id, NodeKind.JUNCTION, elevation or 0.0, demand or 0.0, 0.0, *place)
        for id, elevation, demand, place in zip(
            ids, elevations, demands, _places(table), strict=True
        )
    ]


def read_sources(table: Table, junctions: Collection[str]) -> list[Node]:
    ids = _new_ids(table, table.column(SOURCE), junctions)
    heads = table.numbers(table.column(HEAD), unit_text.LENGTH, required=True)
    floors = table.numbers(table.column(ELEVATION), unit_text.LENGTH)
    sources = []
    for row, id, head, floor, place in zip(
        table.rows, ids, heads, floors, _places(table), strict=True
    ):
        source = Node(id, NodeKind.RESERVOIR, head or 0.0, 0.0, head or 0.0, *place)
        if floor is not None and floor > source.head:
            table.complain(row, table.column(ELEVATION), "the floor is above the water level.")
        sources.append(
            source if floor is None else replace(source, kind=NodeKind.TANK, elevation=floor)
        )
    return sources


def read_pipes(table: Table, nodes: Collection[str], law: HeadLossLaw) -> list[Link]:
    """A pipe with no diameter is not sized yet."""
    pipes = []
    for row, link, length, diameter, roughness, minor_loss in zip(
        table.rows,
        _links(table, _new_ids(table, table.column(PIPE), ()), nodes),
        table.numbers(table.column(LENGTH), unit_text.LENGTH, required=True),
        read_diameters(table, required=False)[1],
        read_roughness(table, table.column(ROUGHNESS), law, required=True),
        table.numbers(table.column(MINOR_LOSS)),
        strict=True,
    ):
        if length is not None and length <= 0:
            table.complain(row, table.column(LENGTH), f"pipe {link.id} needs a length above zero.")
        if (minor_loss or 0) < 0:
            table.complain(row, table.column(MINOR_LOSS), "a minor loss must be zero or more.")
        sized = replace(link, length=length or 0.0, diameter=diameter or 0.0)
        pipes.append(replace(sized, roughness=roughness or 0.0, minor_loss=minor_loss or 0.0))
    return pipes


def read_pumps(table: Table, nodes: Collection[str], pipes: Collection[str]) -> list[Link]:
    pumps = []
    for part in table.parts(table.column(PUMP)).values():
        first = part.part(part.rows[:1])
        link = _links(first, _new_ids(first, table.column(PUMP), pipes), nodes)[0]
        flows = part.numbers(table.column(FLOW), unit_text.FLOW)
        heads = part.numbers(table.column(HEAD), unit_text.LENGTH)
        points = zip(flows, heads, strict=True)
        curve = sorted(
            (flow, head) for flow, head in points if flow is not None and head is not None
        )
        power = first.numbers(table.column(POWER), _POWER_UNITS)[0] or 0.0
        if len(curve) != (0 if power > 0 else len(part.rows)):
            problem = f"pump {link.id} needs either a power, or a flow and a head in each row."
            table.complain(part.rows[0], table.column(FLOW), problem)
        speed = first.numbers(table.column(SPEED))[0]
        pump = Pump(power, tuple(curve), 1.0 if speed is None else speed)
        pumps.append(replace(link, kind=LinkKind.PUMP, direction=Direction.FORWARD, pump=pump))
    return pumps


def _in(field: Field, unit: Unit) -> str:
    return f"{field.name} ({unit.symbol})"


def _new_ids(table: Table, column: int | None, taken: Collection[str]) -> list[str]:
    ids = table.ids(column)
    for row, id in zip(table.rows, ids, strict=True):
        if id in taken:
            table.complain(row, column, f"the id {id} is already used on another sheet.")
        elif id and not is_epanet_id(id):
            rule = f"at most {LONGEST_EPANET_ID} characters and no quotes or semicolons"
            table.complain(row, column, f"'{id[:40]}' cannot be an id, which has {rule}.")
    return ids


def _place(node: Node, network: Network) -> tuple[float | None, float | None]:
    """A layout of our own making is left out, as it would come back as real."""
    return (node.x, node.y) if network.has_coordinates else (None, None)


def _places(table: Table) -> list[tuple[float, float]]:
    xs, ys = table.numbers(table.column(X)), table.numbers(table.column(Y))
    return [(x or 0.0, y or 0.0) for x, y in zip(xs, ys, strict=True)]


def _links(table: Table, ids: list[str], nodes: Collection[str]) -> list[Link]:
    starts = read_known_ids(table, table.column(START), nodes, "node", required=True)
    ends = read_known_ids(table, table.column(END), nodes, "node", required=True)
    words = [word.lower() or "open" for word in table.texts(table.column(STATUS))]
    links = []
    for row, id, start, end, word in zip(table.rows, ids, starts, ends, words, strict=True):
        if start and start == end:
            table.complain(row, table.column(END), f"{id} starts and ends at node {start}.")
        if word not in STATUSES:
            table.complain(
                row, table.column(STATUS), f"the status is one of: {', '.join(STATUSES)}."
            )
        closed, direction = STATUSES.get(word, STATUSES["open"])
        links.append(Link(id, start, end, closed=closed, direction=direction))
    return links
