"""A study as the text of a study.toml, and back."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

import tomli_w

from wdn.io import unit_text
from wdn.io.inp.writer import write_inp
from wdn.io.studies.study_reader import Opener, file_name, read_study_parts
from wdn.io.studies.study_schema import VERSION
from wdn.io.tables.questions import Dialogue
from wdn.io.text import decode
from wdn.io.unit_text import format_choice, format_quantity
from wdn.model.catalog import Catalog
from wdn.model.errors import InputError
from wdn.model.limits import Limits, NodeLimits, PipeLimits
from wdn.model.load_case import LoadCase
from wdn.model.network import Network
from wdn.model.study import Study
from wdn.model.units import FLOW_UNITS

STUDY_FILE = "study.toml"


def study_to_toml(study: Study) -> str:
    """All that the study says beyond its model. Settings at their defaults are left out."""
    brief, network = study.brief, study.file_network
    entry: dict[str, Any] = {"version": VERSION} | _stated(brief)
    entry["network"] = {"file": model_file(study)[0]}
    if entry.pop("whole_run", False):
        entry["network"]["hour"] = "all"
    elif network.hour:
        entry["network"]["hour"] = network.hour
    if encoding := chosen_encoding(network):
        entry["network"]["encoding"] = encoding
    flow_unit = FLOW_UNITS[network.flow_units].symbol
    sections = {
        "catalogs": {name: _catalog(catalog) for name, catalog in brief.catalogs.items()},
        "rules": [_stated(rule) for rule in brief.rules],
        "limits": _limits(brief.limits),
        "load_cases": [_load_case(case, flow_unit) for case in brief.load_cases],
        "references": [
            {key: value for key, value in _stated(reference).items() if key != "choices"}
            | {"pipes": {pipe: format_choice(each) for pipe, each in reference.choices.items()}}
            for reference in brief.references
        ],
    }
    for key, section in sections.items():
        if entry.pop(key, None) is not None:
            entry["decisions" if key == "rules" else key] = section
    return tomli_w.dumps(entry)


def study_from_toml(text: str, files: Mapping[str, bytes]) -> Study:
    """`files` holds the model and any price lists by name; nothing is read from disk."""
    return Study(*read_study_parts(text, STUDY_FILE, opener(files), Dialogue()))


def model_file(study: Study) -> tuple[str, bytes]:
    """The name and content of the model that `study_to_toml` refers to."""
    network = study.file_network
    if network.file is None:
        return "network.inp", write_inp(network).encode()
    return network.file.name, network.file.content


def chosen_encoding(network: Network) -> str | None:
    """The encoding that the model was said to be in, unless reading it unaided does the same."""
    if network.file is None:
        return None
    found = decode(network.file.content)
    same = found.encoding == network.file.encoding and set(found.notes) <= set(network.notes)
    return None if same else network.file.encoding


def opener(files: Mapping[str, bytes]) -> Opener:
    """Finds files among those given, whatever folder and letter case a study names them in."""
    by_name = {file_name(name).lower(): content for name, content in files.items()}

    def open_file(name: str) -> bytes:
        content = files.get(name, by_name.get(file_name(name).lower()))
        if content is None:
            raise InputError(f"The study needs the file {name}, which did not come with it.")
        return content

    return open_file


def _stated(record: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    stated = {}
    for field in fields(record):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if (value := getattr(record, field.name)) != default:
            stated[field.name] = value
    return stated


def _catalog(catalog: Catalog) -> dict[str, Any]:
    sizes = [
        _stated(size)
        | {"diameter": format_quantity(size.diameter, unit_text.DIAMETER, catalog.unit)}
        for size in catalog.sizes
    ]
    return {"unit": catalog.unit, "sizes": sizes}


def _limits(limits: NodeLimits | PipeLimits) -> dict[str, Any]:
    entry = _stated(limits)
    for name, value in entry.items():
        if name.endswith("velocity"):
            entry[name] = format_quantity(value, unit_text.VELOCITY, "m/s", "ft/s")
        elif name.endswith("head"):
            entry[name] = format_quantity(value, unit_text.LENGTH, "m", "ft")
        elif name.endswith(("pressure", "top")):
            entry[name] = format_quantity(value, unit_text.PRESSURE, "m", "psi", "ft")
    if isinstance(limits, Limits):
        for name in entry.keys() & {"nodes", "pipes"}:
            entry[name] = {place: _limits(own) for place, own in entry[name].items()}
    return entry


def _load_case(case: LoadCase, flow_unit: str) -> dict[str, Any]:
    entry = _stated(case)
    for name in entry.keys() & {"demands", "extra_demands"}:
        entry[name] = {
            node: format_quantity(flow, unit_text.FLOW, flow_unit, "L/s")
            for node, flow in entry[name].items()
        }
    if "limits" in entry:
        entry["limits"] = _limits(case.limits)
    return entry
