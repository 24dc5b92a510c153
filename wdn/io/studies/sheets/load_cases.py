"""Load cases as a table. A case takes one row for each node that it changes."""

from collections.abc import Sequence
from typing import Any

from wdn.io import unit_text
from wdn.io.studies.sheets.cells import Grid, id_list, junction_ids, read_id_lists, read_known_ids
from wdn.io.studies.study_schema import MOST_LOAD_CASES
from wdn.io.tables.headings import DEMAND, LOAD_CASE, NODE, Field
from wdn.io.tables.table import Table
from wdn.model.load_case import LoadCase
from wdn.model.network import Network
from wdn.model.units import UnitSystem

FACTORS = {
    "demand_factor": Field("Demand factor", "demand factor"),
    "roughness_factor": Field("Roughness factor", "roughness factor"),
}
CLOSED = Field("Closed links", "closed")
AT_NODES = {
    "extra_demands": (Field("Extra demand", "extra"), unit_text.FLOW),
    "demands": (DEMAND, unit_text.FLOW),
    "source_heads": (Field("Source head", "head"), unit_text.LENGTH),
}


def load_cases_grid(cases: Sequence[LoadCase], units: UnitSystem) -> Grid:
    shown = {"extra_demands": units.flow, "demands": units.flow, "source_heads": units.length}
    at_nodes = [f"{field.name} ({shown[name].symbol})" for name, (field, _) in AT_NODES.items()]
    factors = [field.name for field in FACTORS.values()]
    grid: Grid = [[LOAD_CASE.name, *factors, CLOSED.name, NODE.name, *at_nodes]]
    for case in cases:
        general: list[Any] = [
            *(getattr(case, name) for name in FACTORS),
            id_list(case.closed) or None,
        ]
        for node in [*{**case.demands, **case.extra_demands, **case.source_heads}] or [""]:
            changes = [
                unit_text.in_unit(getattr(case, name).get(node), shown[name].in_si)
                for name in AT_NODES
            ]
            grid.append([case.name, *general, node or None, *changes])
            general = [None] * len(general)
    return grid


def read_load_cases(table: Table, network: Network) -> tuple[LoadCase, ...]:
    """The cases without their limits, which the table of limits holds."""
    parts = table.parts(table.column(LOAD_CASE), most=MOST_LOAD_CASES)
    return tuple(_read_case(name, part, network) for name, part in parts.items())


def _read_case(name: str, table: Table, network: Network) -> LoadCase:
    settings: dict[str, Any] = {}
    for key, field in FACTORS.items():
        column = table.column(field)
        for row, factor in zip(table.rows, table.numbers(column), strict=True):
            if factor is not None and settings.setdefault(key, factor) != factor:
                table.complain(row, column, f"load case '{name}' already has another factor.")
    closed = read_id_lists(table, table.column(CLOSED), network.link_index, "link")
    settings["closed"] = tuple(link for links in closed for link in links)

    nodes = read_known_ids(table, table.column(NODE), network.node_index, "node")
    junctions = junction_ids(network)
    for key, (field, units) in AT_NODES.items():
        column, settings[key] = table.column(field), {}
        kind = "source" if key == "source_heads" else "junction"
        for row, node, value in zip(table.rows, nodes, table.numbers(column, units), strict=True):
            if value is None:
                continue
            if not node or (node in junctions) != (kind == "junction"):
                table.complain(row, column, f"'{field.name}' needs a {kind} in the column 'Node'.")
            elif settings[key].setdefault(node, value) != value:
                table.complain(row, column, f"load case '{name}' already sets this at node {node}.")
    return LoadCase(name, **settings)
