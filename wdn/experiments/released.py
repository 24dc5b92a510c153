"""How the first release named its stored runs, so that they are still found.

These keys describe the design hour alone, which was all that it judged. So they are only read,
and only for studies of that hour.
"""

import hashlib
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import lru_cache
from typing import Any

from wdn.experiments.plan import Configuration, Experiment, spellings, store_key
from wdn.model.network import NodeKind
from wdn.model.study import Study

RELEASED_VERSION = "0.1.0"
LATER_SETTINGS = {"nsga2": {"coding"}, "cfonet": {"tape"}}
"""By optimiser. At their defaults, it searches as it was released."""
RELEASED_FIELD_COUNTS = {"Network": 10, "Node": 7, "Link": 13, "ModelFile": 4, "Pump": 3}
"""Later fields of a network concern other hours, or repeat `epanet_text`, and are passed over."""
RELEASED_BRIEF_FIELDS = {
    "Brief": "name description source currency catalogs rules limits pressure_tolerance "
    "velocity_tolerance load_cases hazen_williams references",
    "Limits": "min_velocity max_velocity min_pressure max_pressure min_head max_head band_top "
    "nodes pipes all_junctions new_pipes_only",
    "PipeLimits": "min_velocity max_velocity",
    "Size": "diameter cost roughness reline_cost",
    "Choice": "diameter action",
}


class _NotReleased(Exception):
    """The study uses something that the first release did not have."""


def released_keys(experiment: Experiment, configuration: Configuration) -> list[str]:
    """There are none for runs that the first release could not have made."""
    optimizer, fingerprint = configuration.optimizer, released_fingerprint(experiment.study)
    later = LATER_SETTINGS.get(optimizer.name, set())
    if fingerprint is None or optimizer.model_dump(include=later, exclude_defaults=True):
        return []
    return [
        store_key(experiment, configuration, RELEASED_VERSION, fingerprint, settings)
        for settings in spellings(optimizer.model_dump_json(exclude=later))
    ]


@lru_cache(maxsize=8)
def released_fingerprint(study: Study) -> str | None:
    """None for a study that the first release could not have stated."""
    if study.file_network.file is None or _moves_a_tank(study):
        return None
    try:
        text = _text((study.file_network, study.brief))
    except _NotReleased:
        return None
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _moves_a_tank(study: Study) -> bool:
    """Then the tank's range of levels matters, of which the release knew nothing."""
    tanks = {node.id for node in study.network.nodes if node.kind == NodeKind.TANK}
    return any(tanks & case.source_heads.keys() for case in study.load_cases)


def _text(value: Any) -> str:
    if is_dataclass(value):
        parts = (f"{name}={_text(getattr(value, name))}" for name in _released_names(value))
        return f"{type(value).__name__}({', '.join(parts)})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!a}: {_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, tuple):
        return f"({', '.join(map(_text, value))}{',' * (len(value) == 1)})"
    return ascii(value)


def _released_names(value: Any) -> list[str]:
    kind, present = type(value).__name__, fields(value)
    if kind not in RELEASED_BRIEF_FIELDS:
        return [each.name for each in present[: RELEASED_FIELD_COUNTS.get(kind)] if each.repr]
    names = RELEASED_BRIEF_FIELDS[kind].split()
    later = (each for each in present if each.name not in names and each.compare)
    if any(getattr(value, each.name) != _default(each) for each in later):
        raise _NotReleased
    return names


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()
