"""Published designs as a table, one row for each design and pipe."""

from wdn.io.studies.sheets.cells import Grid
from wdn.io.studies.sheets.sizes import size_unit
from wdn.io.tables.designs import read_choices
from wdn.io.tables.headings import ACTION, DIAMETER, PIPE, Field
from wdn.io.tables.table import Table
from wdn.io.unit_text import in_unit
from wdn.model.brief import Brief, Reference
from wdn.model.units import DIAMETER_UNITS

DESIGN = Field("Design", "^design$")
SOURCE = Field("Source", "^source$")
NOTE = Field("Note", "^note$")


def references_grid(brief: Brief) -> Grid:
    unit = DIAMETER_UNITS[size_unit(brief)]
    diameter = f"{DIAMETER.name} ({unit.symbol})"
    grid: Grid = [[DESIGN.name, PIPE.name, diameter, ACTION.name, SOURCE.name, NOTE.name]]
    for reference in brief.references:
        about = [reference.source, reference.note]
        for pipe, choice in reference.choices.items():
            size = in_unit(choice.diameter, unit.in_si)
            grid.append([reference.name, pipe, size, choice.action, *about])
            about = ["", ""]
    return grid


def read_references(table: Table) -> tuple[Reference, ...]:
    references = []
    for name, part in table.parts(table.column(DESIGN)).items():
        source, note = (" ".join(part.texts(part.column(each))).strip() for each in (SOURCE, NOTE))
        references.append(Reference(name, read_choices(part), source, note))
    return tuple(references)
