"""Tables about junctions: sets of hydrants, and least pressures that were eased."""

from collections.abc import Mapping

from wdn.io import unit_text
from wdn.io.studies.sheets.cells import Grid, id_list, junction_ids, read_id_lists, read_known_ids
from wdn.io.tables.headings import NODE, Field
from wdn.io.tables.sheets import LONGEST_CELL
from wdn.io.tables.table import Table
from wdn.io.unit_text import in_unit
from wdn.model.brief import FireFlow, Hydrants
from wdn.model.decisions import LONGEST_EPANET_ID
from wdn.model.network import Network
from wdn.model.units import UnitSystem

SET = Field("Name", "^(name|set)")
FIRE_FLOW = Field("Fire flow", "flow")
JUNCTIONS = Field("Junctions", "junction|node|hydrant", unless="flow")
OTHER_JUNCTIONS = "all others"
EASED_PRESSURE = Field("Least pressure", "pressure")
MOST_IDS_A_CELL = LONGEST_CELL // (LONGEST_EPANET_ID + 2)


def hydrants_grid(fire: FireFlow | None, units: UnitSystem) -> Grid:
    """A long list of junctions goes on in the rows below, which have no flow."""
    grid: Grid = [[SET.name, f"{FIRE_FLOW.name} ({units.flow.symbol})", JUNCTIONS.name]]
    for each in fire.hydrants if fire else ():
        ids = each.junctions or (OTHER_JUNCTIONS,)
        first, *more = (
            id_list(ids[start : start + MOST_IDS_A_CELL])
            for start in range(0, len(ids), MOST_IDS_A_CELL)
        )
        grid.append([each.name, in_unit(each.flow, units.flow.in_si), first])
        grid += [[None, None, cell] for cell in more]
    return grid


def read_hydrants(table: Table, network: Network) -> tuple[Hydrants, ...]:
    known, column = junction_ids(network), table.column(JUNCTIONS)
    naming = [
        row
        for row, text in zip(table.rows, table.texts(column), strict=True)
        if text in known or text.lower() not in ("", "all", OTHER_JUNCTIONS)
    ]
    lists = read_id_lists(table.part(naming), column, known, "junction")
    named = {row.number: ids for row, ids in zip(naming, lists, strict=True)}
    names, flows = table.texts(table.column(SET)), table.column(FIRE_FLOW)
    sets: list[Hydrants] = []
    for row, name, flow in zip(
        table.rows, names, table.numbers(flows, unit_text.FLOW), strict=True
    ):
        ids = named.get(row.number)
        if flow is not None:
            sets.append(Hydrants(flow, ids, name))
        elif sets and sets[-1].junctions and ids and not name:
            sets[-1] = Hydrants(sets[-1].flow, sets[-1].junctions + ids, sets[-1].name)
        else:
            table.complain(row, flows, "these hydrants need a flow.")
    return tuple(sets)


def eased_grid(eased: Mapping[str, float], units: UnitSystem) -> Grid:
    heading = f"{EASED_PRESSURE.name} ({units.pressure.symbol})"
    rows = [[id, in_unit(pressure, units.pressure.in_si)] for id, pressure in eased.items()]
    return [["Junction", heading], *rows]


def read_eased(table: Table, network: Network) -> dict[str, float]:
    known = junction_ids(network)
    ids = read_known_ids(table, table.column(NODE), known, "junction", required=True)
    pressures = table.numbers(table.column(EASED_PRESSURE), unit_text.PRESSURE, required=True)
    return {id: each for id, each in zip(ids, pressures, strict=True) if each is not None}
