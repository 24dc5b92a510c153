"""A study as the text of a study.toml, and back."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import Any

import tomli_w

from wdn.io import unit_text
from wdn.io.inp.writer import write_inp
from wdn.io.studies.stated_limits import EXCEPTIONS, STATED_LIMITS
from wdn.io.studies.study_reader import Opener, file_name, read_study_parts
from wdn.io.studies.study_schema import VERSION
from wdn.io.tables.questions import Dialogue
from wdn.io.text import decode
from wdn.io.unit_text import format_choice, format_quantity
from wdn.model.brief import Choice, FireFlow, Reference
from wdn.model.catalog import Catalog
from wdn.model.errors import InputError
from wdn.model.load_case import LoadCase
from wdn.model.network import Network
from wdn.model.study import Study
from wdn.model.units import FLOW_UNITS

STUDY_FILE = "study.toml"
UNUSUAL_UNITS = ("km", "kPa", "bar")
"""Read, but never written."""


def study_to_toml(study: Study) -> str:
    return tomli_w.dumps(study_keys(study))


def study_keys(study: Study) -> dict[str, Any]:
    """All that the study says beyond its model. Settings at their defaults are left out."""
    brief = study.brief
    flow_unit = FLOW_UNITS[study.network.flow_units].symbol
    writers: dict[str, Callable[[Any], Any]] = {
        "catalogs": lambda catalogs: {name: _catalog(each) for name, each in catalogs.items()},
        "rules": lambda rules: [_stated(rule) for rule in rules],
        "limits": _limits,
        "load_cases": lambda cases: [_load_case(case, flow_unit) for case in cases],
        "references": lambda references: [_reference(each) for each in references],
        "pumping": _stated,
        "fire": lambda fire: _fire(fire, flow_unit),
        "min_diameter": lambda bore: format_quantity(bore, unit_text.DIAMETER, "mm", "in"),
        "locked": _choices,
    }
    keys: dict[str, Any] = {"version": VERSION, "network": _network(study)}
    for name, value in _stated(brief).items():
        if name not in ("whole_run", "crs"):
            key = "decisions" if name == "rules" else name
            keys[key] = writers[name](value) if name in writers else value
    return keys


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


def _network(study: Study) -> dict[str, Any]:
    network, brief = study.file_network, study.brief
    entry = {
        "file": model_file(study)[0],
        "hour": "all" if brief.whole_run else network.hour,
        "encoding": chosen_encoding(network),
        "crs": brief.crs,
    }
    return {key: value for key, value in entry.items() if value}


def _catalog(catalog: Catalog) -> dict[str, Any]:
    sizes = [
        _stated(size)
        | {"diameter": format_quantity(size.diameter, unit_text.DIAMETER, catalog.unit)}
        for size in catalog.sizes
    ]
    return {"unit": catalog.unit, "sizes": sizes}


def _limits(limits: Any) -> dict[str, Any]:
    entry = _stated(limits)
    for name, value in entry.items():
        if name in EXCEPTIONS:
            entry[name] = {place: _limits(own) for place, own in value.items()}
        elif name in STATED_LIMITS:
            units = STATED_LIMITS[name].units
            usual = (symbol for symbol in units if symbol not in UNUSUAL_UNITS)
            entry[name] = format_quantity(value, units, *usual)
    return entry


def _fire(fire: FireFlow, flow_unit: str) -> dict[str, Any]:
    hydrants = [
        _stated(each) | {"flow": format_quantity(each.flow, unit_text.FLOW, flow_unit, "L/s")}
        for each in fire.hydrants
    ]
    return _stated(fire) | {"hydrants": hydrants}


def _reference(reference: Reference) -> dict[str, Any]:
    entry = _stated(reference)
    del entry["choices"]
    return entry | {"pipes": _choices(reference.choices)}


def _choices(choices: Mapping[str, Choice]) -> dict[str, str]:
    return {pipe: format_choice(choice) for pipe, choice in choices.items()}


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
