"""Reads an EPANET input file as a network at its design hour."""

from dataclasses import replace

from wdn.hydraulics.epanet.isolation import try_in_isolation
from wdn.hydraulics.epanet.rows import render
from wdn.hydraulics.epanet.text import basic_options, moment_sections
from wdn.io.inp.builder import build_network
from wdn.io.inp.document import Document
from wdn.io.inp.fields import Findings
from wdn.io.inp.geometry import with_geometry
from wdn.io.inp.notes import model_notes, repair_notes
from wdn.io.inp.parser import parse
from wdn.io.text import decode
from wdn.model.errors import InputError
from wdn.model.moment import demand_by_hour, peak_hour, seconds_of
from wdn.model.network import ModelFile, Network

__all__ = ["demand_by_hour", "open_document", "peak_hour", "read_network"]

MOST_BYTES = 25_000_000
MOST_LINES = 600_000
MOST_LINKS = 50_000
MOST_MULTIPLIERS = 1_000_000
OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed file",
    b"\x06\x09<EPANET2>": "an EPANET project (.net); use File > Export > Network in EPANET",
}


def read_network(
    content: bytes,
    name: str,
    *,
    hour: float = 0,
    encoding: str | None = None,
    trusted: bool = False,
) -> Network:
    """Raises InputError with every problem and its line.

    Unless the file is `trusted`, EPANET first solves it in a process of its own.
    """
    seconds_of(hour)
    document = open_document(content, name, encoding)
    findings = Findings(name)
    model = parse(document, findings)
    network = build_network(model, hour)
    rows = moment_sections(network, *network.full_and_empty(network.state.source_head))
    rows["OPTIONS"] = [*basic_options(network), *model.options.for_epanet]
    text = render(rows)
    if not trusted and (failure := try_in_isolation(text).failure):
        raise InputError(f"{name}: {failure}")
    notes = (
        *document.decoded.notes,
        *findings.notes,
        *repair_notes(findings.repairs),
        *model_notes(document, model, network),
    )
    file = ModelFile(name, content, text, document.decoded.encoding)
    return with_geometry(replace(network, notes=notes, file=file), document)


def open_document(content: bytes, name: str, encoding: str | None = None) -> Document:
    """Refuses at once what is too large, or is not a model at all."""
    if len(content) > MOST_BYTES:
        raise InputError(
            f"{name} has {len(content) / 1e6:,.1f} MB; the most is {MOST_BYTES / 1e6:g} MB."
        )
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{name} is not an EPANET input file but {kind}.")
    if max(content.count(b"\n"), content.count(b"\r")) > MOST_LINES:
        raise InputError(f"{name} has more than {MOST_LINES:,} lines, the most that can be read.")
    try:
        document = Document(decode(content, encoding))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not document.decoded.text.strip():
        raise InputError(f"{name} is empty.")
    if not any(block.is_known for block in document.blocks):
        raise InputError(f"{name} is not an EPANET model: {_what_it_is(document)}.")
    for kind, sections in (
        ("links", ("PIPES", "PUMPS", "VALVES")),
        ("nodes", ("JUNCTIONS", "RESERVOIRS", "TANKS")),
    ):
        if (count := len(document.lines(*sections))) > MOST_LINKS:
            raise InputError(f"{name} has {count:,} {kind}; the most is {MOST_LINKS:,}.")
    if sum(len(line.words) - 1 for line in document.lines("PATTERNS")) > MOST_MULTIPLIERS:
        raise InputError(f"{name} has more than {MOST_MULTIPLIERS:,} pattern multipliers.")
    return document


def _what_it_is(document: Document) -> str:
    missing = "it has no [JUNCTIONS] or [PIPES] section"
    top = "".join(document.raw_lines[:5]).lower()
    if any(word in top for word in ("cost", "price", "diam")):
        return f"{missing}, and looks like a price list, which goes in as the catalogue"
    return missing
