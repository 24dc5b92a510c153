"""One EPANET project in memory. It is only ever given text that wdn has written itself."""

import ctypes
import os
from collections.abc import Callable
from enum import IntEnum
from typing import Any, Self

import epanet
import numpy as np

from wdn.model.arrays import Floats, Ints

FIRST_ERROR = 100
"""Lower codes are warnings."""
UNBALANCED, UNSTABLE, ILL_CONDITIONED = 1, 2, 110
RESET_FLOWS = 10
ITERATIONS = 0
NODE_COUNT, LINK_COUNT = 0, 2


class NodeValue(IntEnum):
    ELEVATION = 0
    BASE_DEMAND = 1
    PATTERN = 2
    LEVEL = 8
    OUTFLOW = 9
    HEAD = 10
    EMITTED = 29
    LEAKED = 30
    CONSUMED = 31


class LinkValue(IntEnum):
    DIAMETER = 0
    ROUGHNESS = 2
    MINOR_LOSS = 3
    STATUS = 4
    SETTING = 5
    FLOW = 8
    PRESENT_STATUS = 11
    PRESENT_SETTING = 12
    PATTERN = 15
    INNER_STATE = 16


class TimeValue(IntEnum):
    DURATION = 0
    HYDRAULIC_STEP = 1


class Option(IntEnum):
    TRIALS = 0
    ACCURACY = 1
    DAMP_LIMIT = 17
    PRESSURE_UNITS = 25


class EpanetError(RuntimeError):
    """EPANET refused a call."""


def _exported(name: str, *argument_types: Any) -> Callable[..., int] | None:
    """A function of the C library itself, on platforms where the extension exports it."""
    try:
        function = getattr(ctypes.CDLL(epanet.__file__), name)
    except (OSError, AttributeError):
        return None
    function.argtypes = (ctypes.c_void_p, *argument_types)
    return function


# The binding holds the GIL while it solves, and its EN_getstatistic cannot be called.
_RUN = _exported("EN_runH", ctypes.POINTER(ctypes.c_long))
_NEXT = _exported("EN_nextH", ctypes.POINTER(ctypes.c_long))
_STATISTIC = _exported("EN_getstatistic", ctypes.c_int, ctypes.POINTER(ctypes.c_double))
# The binding's getters that end in _NPY never free their arrays; those that give lists are slow.
_GETTERS = {
    name: _exported(f"EN_{name}", ctypes.c_int, ctypes.c_void_p)
    for name in ("getnodevalues", "getlinkvalues")
}


class Project:
    """For one thread at a time. Indices count from 1 and values are in the model's units."""

    def __init__(self, text: str) -> None:
        self._handle = None
        self._handle = _checked(epanet.EN_createproject())
        self._solving = False
        # With no report file EPANET would print to standard output.
        self.call("openfrombuffer", text, "", os.devnull, "")
        self._counts = {kind: self.call("getcount", kind) for kind in (NODE_COUNT, LINK_COUNT)}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()

    def close(self) -> None:
        handle, self._handle = self._handle, None
        if handle is not None:
            if self._solving:
                epanet.EN_closeH(handle)
            epanet.EN_deleteproject(handle)

    def call(self, name: str, *arguments: Any) -> Any:
        """Any function of the toolkit, named without its `EN_`."""
        return _checked(getattr(epanet, f"EN_{name}")(self._open_handle(), *arguments))

    def node_values(self, kind: NodeValue) -> Floats:
        return self._values("getnodevalues", NODE_COUNT, kind)

    def link_values(self, kind: LinkValue) -> Floats:
        return self._values("getlinkvalues", LINK_COUNT, kind)

    def set_nodes(self, kind: NodeValue, indices: Ints, values: Floats) -> None:
        self._set_each(epanet.EN_setnodevalue, int(kind), indices, values)

    def set_links(self, kind: LinkValue, indices: Ints, values: Floats) -> None:
        self._set_each(epanet.EN_setlinkvalue, int(kind), indices, values)

    def solve(self, accuracy: float, trials: int) -> bool:
        """Balance the network from EPANET's standard starting flows. True if it converged."""
        self.start()
        return bool(self.balance(accuracy, trials))

    def start(self) -> None:
        """Goes to time zero."""
        if not self._solving:
            self.call("openH")
            self._solving = True
        self.call("initH", RESET_FLOWS)

    def balance(self, accuracy: float, trials: int) -> bool | None:
        """Whether it converged, from the present flows. None if the equations broke down."""
        self.call("setoption", Option.ACCURACY, accuracy)
        self.call("setoption", Option.TRIALS, trials)
        iterations = ctypes.c_double()
        if _RUN and _STATISTIC:
            code = _RUN(self._handle, ctypes.c_long())
            _STATISTIC(self._handle, ITERATIONS, iterations)
        else:
            code = epanet.EN_runH(self._handle)[0]
        if code == ILL_CONDITIONED or not np.isfinite(self.node_values(NodeValue.HEAD)).all():
            return None
        _checked((code,))
        return code not in (UNBALANCED, UNSTABLE) and iterations.value <= trials

    def advance(self) -> int:
        """Moves tanks and rules on to the next step, and returns its distance in seconds."""
        if _NEXT is None:
            return self.call("nextH")
        seconds = ctypes.c_long()
        _checked((_NEXT(self._open_handle(), seconds),))
        return seconds.value

    def _values(self, name: str, counted: int, kind: int) -> Floats:
        getter = _GETTERS[name]
        if getter is None:
            return np.array(self.call(name, kind))
        values = np.empty(self._counts[counted])
        _checked((getter(self._open_handle(), kind, values.ctypes.data),))
        return values

    def _set_each(self, setter: Any, kind: int, indices: Ints, values: Floats) -> None:
        handle = self._open_handle()
        for index, value in zip(indices.tolist(), values.tolist(), strict=True):
            result = setter(handle, index, kind, value)
            if result[0]:
                _checked(result)

    def _open_handle(self) -> int:
        if self._handle is None:
            raise EpanetError("The EPANET project is closed.")
        return self._handle


def _checked(result: tuple[Any, ...]) -> Any:
    code, *values = result
    if not 0 <= code < FIRST_ERROR:
        raise EpanetError(epanet.EN_geterror(code)[1] or f"EPANET error {code}")
    return values[0] if len(values) == 1 else tuple(values)
