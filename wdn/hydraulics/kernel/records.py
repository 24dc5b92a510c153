"""Tables for compiled code: one array of records costs less to pass than an array a column."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

Record: TypeAlias = Any
"""One row of such a table."""

_FIELD_TYPES = {int: np.int64, float: np.float64, bool: np.bool_}


def record_type(row_class: type) -> np.dtype[Any]:
    """Compiled code reads a record by the names of the named tuple that declares it."""
    fields = [(name, _FIELD_TYPES[kind]) for name, kind in row_class.__annotations__.items()]
    return np.dtype(fields, align=True)


def records(row_class: type, rows: Iterable[tuple[Any, ...]]) -> np.ndarray:
    return np.array([tuple(row) for row in rows], record_type(row_class))


def records_from_columns(row_class: type, count: int, **columns: Any) -> np.ndarray:
    table = np.zeros(count, record_type(row_class))
    for name, values in columns.items():
        table[name] = values
    return table
