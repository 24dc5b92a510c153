"""Brings the results of a run that an earlier wdn saved up to the present format."""

import json
from collections.abc import Callable
from typing import Any

from wdn.io.runs.records import FORMAT_VERSION


def migrated(results: bytes, version: int) -> bytes:
    """Raises ValueError if the results are not of the version that they claim."""
    if version == FORMAT_VERSION:
        return results
    try:
        record = json.loads(results)
        for step in range(version, FORMAT_VERSION):
            _STEPS[step](record)
    except (KeyError, TypeError, RecursionError):
        raise ValueError(f"its results are not those of format version {version}") from None
    return json.dumps(record).encode()


def _from_1(results: dict[str, Any]) -> None:
    """Version 1 knew a size by its bore alone, and had no further limits, energy or bursts."""
    for decision in results["decisions"]:
        decision["options"] = [[*option, ""] for option in decision["options"]]
    for column in ("other_limits", "energy_cost", "burst"):
        results["scores"][column] = [0.0] * len(results["designs"])


_STEPS: dict[int, Callable[[dict[str, Any]], None]] = {1: _from_1}
