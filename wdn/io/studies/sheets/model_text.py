"""The sheet Model: an EPANET file, a line a row, for a network that the tables cannot hold."""

import re

from wdn.io.inp.reader import read_network
from wdn.io.studies.sheets.cells import Grid
from wdn.io.studies.study_file import model_file
from wdn.io.tables.sheets import LONGEST_CELL, MOST_ROWS, Sheet
from wdn.io.tables.table import text_of
from wdn.io.text import decode
from wdn.model.errors import InputError
from wdn.model.network import Network
from wdn.model.operation import Energy
from wdn.model.study import Study


def fits_tables(network: Network) -> bool:
    """Whether the sheets Nodes, Sources, Pipes and Pumps say all that decides a result."""
    operation = network.operation
    return not (
        any(node.tank or node.emitter or node.tag for node in network.nodes)
        or any(link.valve or link.leak or link.tag for link in network.links)
        or any(set(factors) != {1.0} for factors in operation.patterns.values())
        or operation.controls
        or operation.rules
        or operation.energy != Energy()
        or network.demand_model
        or network.specific_gravity != 1
        or network.needs_epanet
    )


def model_sheet(study: Study) -> tuple[Grid, dict[str, str | None]]:
    """The rows, and the name and encoding that make a file of them again."""
    name, content = model_file(study)
    file = study.file_network.file
    decoded = decode(content, file.encoding if file else None)
    lines = re.split(r"\r\n?|\n", decoded.text)
    if len(lines) > MOST_ROWS or max(map(len, lines)) > LONGEST_CELL:
        raise InputError(f"{name} is too long for a workbook. Save the study as a zip archive.")
    encoding = None if decoded.encoding.startswith("utf") else decoded.encoding
    return [[line] for line in lines], {"name": name, "encoding": encoding}


def read_model_sheet(sheet: Sheet, hour: float, name: str, encoding: str | None = None) -> Network:
    """A line keeps the number of its row. Pasting spreads a line with tabs over several cells."""
    lines = {row.number: "\t".join(map(text_of, row.cells)) for row in sheet.rows}
    text = "".join(f"{lines.get(number, '')}\n" for number in range(1, max(lines) + 1))
    try:
        content = text.encode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        content, encoding = text.encode(), None
    try:
        return read_network(content, name, hour=hour, encoding=encoding)
    except InputError as error:
        raise InputError(*(f"{sheet.name}: {each}" for each in error.problems)) from None
