"""Choices as tables, one row a pipe: those of published designs, and those that are locked."""

from collections.abc import Mapping

from wdn.io.studies.sheets.cells import Grid
from wdn.io.studies.sheets.sizes import size_unit
from wdn.io.tables.designs import read_choices
from wdn.io.tables.headings import ACTION, DIAMETER, PIPE, Field
from wdn.io.tables.table import Table
from wdn.io.unit_text import in_unit
from wdn.model.brief import Brief, Choice, Reference
from wdn.model.units import DIAMETER_UNITS

DESIGN = Field("Design", "^design$")
SOURCE = Field("Source", "^source$")
NOTE = Field("Note", "^note$")


def choices_grid(choices: Mapping[str, Choice], brief: Brief) -> Grid:
    unit = DIAMETER_UNITS[size_unit(brief)]
    return [[PIPE.name, f"{DIAMETER.name} ({unit.symbol})", ACTION.name, "Product"]] + [
        [pipe, in_unit(choice.diameter, unit.in_si), choice.action, choice.size]
        for pipe, choice in choices.items()
    ]


def references_grid(brief: Brief) -> Grid:
    grid: Grid = [[DESIGN.name, *choices_grid({}, brief)[0], SOURCE.name, NOTE.name]]
    for reference in brief.references:
        about = [reference.source, reference.note]
        for row in choices_grid(reference.choices, brief)[1:]:
            grid.append([reference.name, *row, *about])
            about = ["", ""]
    return grid


def read_references(table: Table) -> tuple[Reference, ...]:
    references = []
    for name, part in table.parts(table.column(DESIGN)).items():
        source, note = (" ".join(part.texts(part.column(each))).strip() for each in (SOURCE, NOTE))
        references.append(Reference(name, read_choices(part), source, note))
    return tuple(references)
