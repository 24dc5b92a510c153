"""A whole study as one Excel workbook, with a sheet for each part."""

import math
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from wdn.io import unit_text
from wdn.io.inp.reader import read_network
from wdn.io.inp.writer import write_inp
from wdn.io.studies.sheets import network as tables
from wdn.io.studies.sheets.junctions import (
    EASED_PRESSURE,
    FIRE_FLOW,
    eased_grid,
    hydrants_grid,
    read_eased,
    read_hydrants,
)
from wdn.io.studies.sheets.limits import (
    EVERY_CASE,
    LIMIT_COLUMNS,
    NO_LIMIT,
    limits_grid,
    read_limits,
    with_case_limits,
)
from wdn.io.studies.sheets.load_cases import load_cases_grid, read_load_cases
from wdn.io.studies.sheets.model_text import fits_tables, model_sheet, read_model_sheet
from wdn.io.studies.sheets.references import (
    DESIGN,
    choices_grid,
    read_references,
    references_grid,
)
from wdn.io.studies.sheets.rules import PIPES, read_rules, rules_grid
from wdn.io.studies.sheets.settings import (
    SETTING,
    VALUE,
    WHOLE_RUN,
    check_version,
    read_settings,
    settings_grid,
    settings_of,
    with_settings,
)
from wdn.io.studies.sheets.sizes import read_catalogs, sizes_grid
from wdn.io.tables.designs import read_choices
from wdn.io.tables.headings import (
    DEMAND,
    DIAMETER,
    LOAD_CASE,
    NODE,
    PIPE,
    PRICE,
    ROUGHNESS,
    Field,
    currency_in,
    unit_in,
)
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import Sheet, read_sheets
from wdn.io.tables.table import Table, check_tables, find_table, heading_row
from wdn.io.tables.writing import workbook_bytes
from wdn.model.brief import Brief, FireFlow
from wdn.model.errors import InputError, listing, raise_if_any
from wdn.model.limits import Limits
from wdn.model.network import WATER_VISCOSITY, HeadLossLaw, Network
from wdn.model.study import Study
from wdn.model.units import FLOW_UNITS, unit_system

_ANY_LIMIT = Field("Least pressure", "|".join(each.field.words for each in LIMIT_COLUMNS.values()))
SHEETS = {
    "Study": (Field("Study", "^(study|settings)$"), [SETTING, VALUE]),
    "Nodes": (Field("Nodes", "^(node|junction)s?$"), [NODE, tables.ELEVATION, DEMAND]),
    "Sources": (Field("Sources", "^(source|reservoir)s?$"), [tables.SOURCE, tables.HEAD]),
    "Pipes": (
        Field("Pipes", "^pipes?$"),
        [PIPE, tables.START, tables.END, tables.LENGTH, ROUGHNESS],
    ),
    "Pumps": (Field("Pumps", "^pumps?$"), [tables.PUMP, tables.START, tables.END]),
    "Sizes": (Field("Sizes", "^(sizes|prices|catalog)"), [DIAMETER, PRICE]),
    "Limits": (Field("Limits", "^limits?$"), [_ANY_LIMIT]),
    "Decisions": (Field("Decisions", "^decisions?$"), [PIPES]),
    "Load cases": (Field("Load cases", "^load cases?$"), [LOAD_CASE]),
    "Hydrants": (Field("Hydrants", "^hydrants?$"), [FIRE_FLOW]),
    "Locked": (Field("Locked", "^locked"), [PIPE, DIAMETER]),
    "Eased": (Field("Eased", "^eased"), [NODE, EASED_PRESSURE]),
    "Designs": (Field("Designs", "^designs?$"), [DESIGN, PIPE, DIAMETER]),
}
"""The names that each sheet may have, and the columns that it must."""
REQUIRED_SHEETS = ("Nodes", "Sources", "Pipes")
NETWORK_SHEETS = (*REQUIRED_SHEETS, "Pumps")
MODEL = Field("Model", "^model$")


def write_workbook(study: Study) -> bytes:
    """In the units of the model. A network that tables cannot hold goes in as its EPANET file."""
    brief, network = study.brief, study.file_network
    units = unit_system(network.flow_units)
    if fits_tables(network):
        model = None
        network_sheets = {
            "Nodes": tables.nodes_grid(network, units),
            "Sources": tables.sources_grid(network, units),
            "Pipes": tables.pipes_grid(network, units),
            "Pumps": tables.pumps_grid(network, units),
        }
    else:
        lines, model = model_sheet(study)
        network_sheets = {MODEL.name: lines}
    by_case = {EVERY_CASE: brief.limits} | {case.name: case.limits for case in brief.load_cases}
    limits = [
        [NO_LIMIT if cell in (math.inf, -math.inf) else cell for cell in row]
        for row in limits_grid(by_case, units)
    ]
    return workbook_bytes(
        {
            "Study": settings_grid(brief, network, model),
            **network_sheets,
            "Sizes": sizes_grid(brief, network.law, units),
            "Limits": limits,
            "Decisions": rules_grid(brief, network, units),
            "Load cases": load_cases_grid(brief.load_cases, units),
            "Hydrants": hydrants_grid(brief.fire, units),
            "Locked": choices_grid(brief.locked, brief),
            "Eased": eased_grid(brief.eased, units),
            "Designs": references_grid(brief),
        }
    )


def read_workbook_parts(content: bytes, name: str, dialogue: Dialogue) -> tuple[Network, Brief]:
    sheets, stem = read_sheets(content, name, dialogue), PurePath(name).stem
    for sheet in _named(sheets, SHEETS["Study"][0]):
        check_version(sheet)
    model = _model_among(sheets)
    found = _find_tables(sheets, model, dialogue)
    settings = read_settings(found["Study"]) if "Study" in found else {}
    hour = 0.0 if settings.get("hour") == WHOLE_RUN else settings.get("hour", 0.0)
    if model:
        file = {"name": f"{stem}.inp"} | settings_of("model", settings)
        network = read_model_sheet(model, hour, **file)
    else:
        network = _read_network(found, settings)
    brief = _read_brief(found, network, Brief(stem), settings)
    check_tables(list(found.values()))
    for table in found.values():
        table.note_unread()
    if settings_of("fire", settings) and not brief.fire:
        dialogue.say(f"{name} has settings for a fire, but no rows on the sheet 'Hydrants'.")
    if model:
        return network, brief
    if "Study" not in found:
        dialogue.say(f"{name} has no sheet 'Study', so roughness is read as Hazen-Williams C.")
    # By way of an EPANET file, so that designs can be exported as one.
    return read_network(write_inp(network).encode(), f"{stem}.inp"), brief


def _named(sheets: list[Sheet], name: Field) -> list[Sheet]:
    return [sheet for sheet in sheets if name.fits(sheet.title or "")]


def _model_among(sheets: list[Sheet]) -> Sheet | None:
    """A sheet that only has the name is somebody's own, and is passed over."""
    for sheet in _named(sheets, MODEL):
        if any(str(row[0]).upper().startswith("[JUNCTIONS") for row in sheet.rows):
            if twice := [each for each in NETWORK_SHEETS if _named(sheets, SHEETS[each][0])]:
                raise InputError(
                    f"{sheet.file} has a network on the sheet Model and another on "
                    f"{listing(twice)}. Keep one of them."
                )
            return sheet
    return None


def _find_tables(sheets: list[Sheet], model: Sheet | None, dialogue: Dialogue) -> dict[str, Table]:
    found, used = {}, [model]
    problems: list[str] = []
    for title, (name, fields) in SHEETS.items():
        named = _named(sheets, name)
        used += named
        try:
            if named:
                found[title] = find_table(named, fields, dialogue)
        except InputError as error:
            problems += error.problems
    missing = [each for each in REQUIRED_SHEETS if not _named(sheets, SHEETS[each][0])]
    if missing and not model:
        priced = any(heading_row(sheet, [DIAMETER, PRICE]) is not None for sheet in sheets)
        hint = " It looks like a price list, which goes in as the catalogue." * (
            priced and len(missing) > 1
        )
        problems.append(f"{sheets[0].file} has no rows on a sheet {listing(missing)}.{hint}")
    raise_if_any(problems)
    if unread := [str(sheet.title) for sheet in sheets if sheet not in used]:
        dialogue.say(f"{sheets[0].file}: not read are the sheets {listing(unread)}.")
    return found


def _read_network(found: dict[str, Table], settings: dict[str, Any]) -> Network:
    law = settings.get("law", HeadLossLaw.HAZEN_WILLIAMS)
    junctions = tables.read_nodes(found["Nodes"])
    sources = tables.read_sources(found["Sources"], {node.id for node in junctions})
    ids = {node.id for node in junctions + sources}
    links = tables.read_pipes(found["Pipes"], ids, law)
    if "Pumps" in found:
        links += tables.read_pumps(found["Pumps"], ids, {link.id for link in links})

    joined = {end for link in links for end in (link.start, link.end)}
    for table, nodes in ((found["Nodes"], junctions), (found["Sources"], sources)):
        for row, node in zip(table.rows, nodes, strict=True):
            if node.id and node.id not in joined:
                table.complain(row, 0, f"no pipe reaches node {node.id}.")
        if not nodes:
            table.problems.append(f"{table.sheet.name} has no rows; a network needs at least one.")
    return Network(
        tuple(junctions + sources),
        tuple(links),
        law,
        viscosity=settings.get("viscosity", WATER_VISCOSITY),
        flow_units=_flow_units(found["Nodes"]),
    )


def _flow_units(nodes: Table) -> str:
    symbol = unit_in(nodes.headings[nodes.columns(DEMAND)[0]], unit_text.FLOW)
    return next((code for code, unit in FLOW_UNITS.items() if unit.symbol == symbol), "LPS")


def _read_brief(
    found: dict[str, Table], network: Network, brief: Brief, settings: dict[str, Any]
) -> Brief:
    if "Hydrants" in found and (hydrants := read_hydrants(found["Hydrants"], network)):
        brief = replace(brief, fire=FireFlow(hydrants))
    brief = with_settings(brief, settings)
    if locked := found.get("Locked"):
        brief = replace(brief, locked=read_choices(locked))
    if eased := found.get("Eased"):
        brief = replace(brief, eased=read_eased(eased, network))
    if sizes := found.get("Sizes"):
        currency = brief.currency or currency_in(" ".join(sizes.headings))
        brief = replace(brief, catalogs=read_catalogs(sizes, network.law), currency=currency)
    if rules := found.get("Decisions"):
        brief = replace(brief, rules=read_rules(rules, network))
    if cases := found.get("Load cases"):
        brief = replace(brief, load_cases=read_load_cases(cases, network) or brief.load_cases)
    if designs := found.get("Designs"):
        brief = replace(brief, references=read_references(designs))
    if "Limits" not in found:
        return brief
    limits = read_limits(found["Limits"], network, [case.name for case in brief.load_cases])
    limited = with_case_limits(brief.load_cases, limits)
    return replace(brief, limits=limits.get(EVERY_CASE, Limits()), load_cases=limited)
