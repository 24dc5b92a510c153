"""Reads a study.toml."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from wdn.io.inp.fields import is_number
from wdn.io.inp.reader import read_network
from wdn.io.studies.stated_limits import EXCEPTIONS, names_in
from wdn.io.studies.study_schema import (
    VERSION,
    CatalogEntry,
    FireEntry,
    LimitsEntry,
    NetworkEntry,
    StudyEntry,
)
from wdn.io.tables.catalogs import read_catalog
from wdn.io.tables.questions import Dialogue
from wdn.model.brief import Brief, FireFlow, Hydrants, Pumping, Reference, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import InputError, listing
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.network import HeadLossLaw, Network

MOST_CHARACTERS = 20_000_000
Opener = Callable[[str], bytes]
"""Gives the content of a file that the study names, or raises InputError."""


def read_study_parts(
    text: str, name: str, open_file: Opener, dialogue: Dialogue, *, trusted: bool = False
) -> tuple[Network, Brief]:
    """The two halves of a study, not yet checked against each other, so that callers may amend."""
    entry = checked_entry(_parse(text, name), name)
    network = read_model(entry.network, open_file, trusted=trusted)
    return network, read_brief(entry, name, network.law, open_file, dialogue)


def files_named(text: str, name: str) -> list[str]:
    entry = checked_entry(_parse(text, name), name)
    return [entry.network.file, *(each.file for each in entry.catalogs.values() if each.file)]


def checked_entry(keys: Mapping[str, Any], name: str) -> StudyEntry:
    version = keys.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{name} has format version {version}, but this wdn reads up to version {VERSION}. "
            "Update wdn to open it."
        )
    try:
        return StudyEntry.model_validate(keys)
    except ValidationError as error:
        raise InputError(*(f"{name}: {_explain(each)}." for each in error.errors())) from None


def read_model(entry: NetworkEntry, open_file: Opener, *, trusted: bool = False) -> Network:
    return read_network(
        open_file(entry.file),
        file_name(entry.file),
        hour=0.0 if entry.hour == "all" else entry.hour,
        encoding=entry.encoding,
        trusted=trusted,
    )


def read_brief(
    entry: StudyEntry, name: str, law: HeadLossLaw, open_file: Opener, dialogue: Dialogue
) -> Brief:
    priced = {
        key: _catalog(each, f"{name}: catalogs.{key}", open_file, law, dialogue)
        for key, each in entry.catalogs.items()
    }
    currency = next((currency for _, currency in priced.values() if currency), "")
    as_stated = {key: value for key, value in entry if key in names_in(Brief)}
    return replace(
        Brief(**as_stated),
        currency=currency if entry.currency is None else entry.currency,
        catalogs={key: catalog for key, (catalog, _) in priced.items()},
        rules=tuple(Rule(**dict(rule)) for rule in entry.decisions),
        limits=_limits(entry.limits),
        load_cases=tuple(
            replace(LoadCase(**dict(case)), limits=_limits(case.limits))
            for case in entry.load_cases
        ),
        references=tuple(
            Reference(each.name, each.pipes, each.source, each.note) for each in entry.references
        ),
        whole_run=entry.network.hour == "all",
        crs=entry.network.crs,
        pumping=Pumping(**dict(entry.pumping)) if entry.pumping else None,
        fire=_fire(entry.fire) if entry.fire else None,
    )


def file_name(path: str) -> str:
    """The last part of a path written on any system."""
    return path.replace("\\", "/").rpartition("/")[2]


def _parse(text: str, name: str) -> dict[str, Any]:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{name} is longer than {MOST_CHARACTERS:,} characters, the limit.")
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    if not data:
        raise InputError(f"{name} is empty.")
    return data


def _explain(error: Mapping[str, Any]) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in error["loc"])
    key = "".join(steps).removeprefix(".")
    if error["type"] == "missing":
        return f"{key} is missing" + (
            f"; start with version = {VERSION}" if key == "version" else ""
        )
    if error["type"] == "extra_forbidden":
        return f"{key} is not a setting of a study"
    if error["type"] == "too_long":
        return f"{key} has more than {error['ctx']['max_length']} entries, the limit"
    if error["type"] == "model_type":
        return f"{key} should be a table"
    reason = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    given = str(error["input"])[:40]
    if isinstance(error["input"], str) and is_number(given):
        given = f'the text "{given}"'
    return f"{key} is {given}, but {reason.replace('tuple', 'list')}"


def _catalog(
    entry: CatalogEntry, place: str, open_file: Opener, law: HeadLossLaw, dialogue: Dialogue
) -> tuple[Catalog, str]:
    if (entry.file is None) == (not entry.sizes):
        raise InputError(f"{place} needs either a file or a list of sizes.")
    if entry.file is None:
        return Catalog(tuple(Size(**dict(size)) for size in entry.sizes), entry.unit), ""
    prices = read_catalog(open_file(entry.file), entry.file, law, dialogue)
    if entry.column not in prices.catalogs:
        offered = listing(prices.catalogs)
        raise InputError(f"{place}: {entry.file} has no column '{entry.column}', only: {offered}.")
    return prices.catalogs[entry.column], prices.currency


def _limits(entry: LimitsEntry) -> Limits:
    stated = dict(entry)
    for key, record in EXCEPTIONS.items():
        stated[key] = {place: record(**dict(own)) for place, own in stated[key].items()}
    return Limits(**stated)


def _fire(entry: FireEntry) -> FireFlow:
    hydrants = tuple(Hydrants(**dict(each)) for each in entry.hydrants)
    return FireFlow(hydrants, entry.pressure, entry.max_velocity)
