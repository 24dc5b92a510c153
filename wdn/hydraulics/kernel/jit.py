"""How this project uses numba: cached on disk, free of the GIL, and without allocation."""

import hashlib
import inspect
import os
import sys
from collections.abc import Callable
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# These leave NaN, infinity and the order of sums alone, so that failures stay visible.
_SAFE_FAST_MATH = {"contract", "nsz"}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": _SAFE_FAST_MATH,
    "no_cfunc_wrapper": True,
}
_NO_ALLOCATION: dict[str, Any] = {"_nrt": False}
"""Such code counts no references, which threads that share arrays would fight over."""


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    return _cached(function)


def entry_point(function: Function) -> Function:
    """As `compiled`, for a function that allocates nothing. It is quicker to call."""
    return _cached(function, **_NO_ALLOCATION)


def subroutine(function: Function) -> Function:
    """Compile a large helper once, for all compiled code that calls it. It cannot allocate."""
    return _cached(function, no_cpython_wrapper=True, **_NO_ALLOCATION)


def inlined(function: Function) -> Function:
    """Compile a small helper into its callers. It cannot allocate."""
    options: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options, **_NO_ALLOCATION, **_OPTIONS)(function))


def is_loaded(function: Callable[..., Any]) -> bool:
    return bool(cast(Any, function).signatures)


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a `compiled` function can run without compiling first."""
    folder = Path(cast(Any, function).stats.cache_path)
    return is_loaded(function) or any(folder.glob(f"*.{function.__name__}-*.nbi"))


def _cached(function: Function, **options: Any) -> Function:
    usual_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("wdn", appauthor=False)
    setattr(numba.config, "CACHE_DIR", str(Path(root, source_digest(function.__module__))))  # noqa: B010
    try:
        return numba.njit(cache=True, **options, **_OPTIONS)(function)
    finally:
        setattr(numba.config, "CACHE_DIR", usual_folder)  # noqa: B010


@cache
def source_digest(module_name: str) -> str:
    """A hash of all that a module's compiled code is made from.

    Numba notices a change only in a cached function's own file. This adds the constants that
    the module imports, and the modules that its compiled helpers and its tables' types come from.
    """
    module = sys.modules[module_name]
    names = {name: each for name, each in vars(module).items() if not name.startswith("__")}
    constants = [f"{name}={each!r}" for name, each in names.items() if _is_constant(each)]
    owners = {each.__module__ for each in names.values() if _is_compiled_in(each)}
    imported = [source_digest(name) for name in sorted(owners - {module_name})]
    text = "".join([inspect.getsource(module), *constants, *imported])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | np.number | np.ndarray | np.dtype)


def _is_compiled_in(value: Any) -> bool:
    if not str(getattr(value, "__module__", "")).startswith("wdn."):
        return False
    is_table = isinstance(value, type) and issubclass(value, tuple | Enum)
    return is_table or is_jitted(value) or value.__module__.startswith(__package__)
