"""Array types shared by every layer."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

Design: TypeAlias = NDArray[np.int16]
"""One option index for each decision of a study."""

Designs: TypeAlias = NDArray[np.int16]
"""One design a row."""


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A read-only copy, safe to cache and to share between threads."""
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


Holder = TypeVar("Holder")


def read_only(holder: Holder) -> Holder:
    """The same object, once no array among its attributes can be written to."""
    for value in vars(holder).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return holder
