"""The cost, violation and reliability that a design would have, foreseen without solving it."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from wdn.evaluation.metrics import EDGE_MEMBERSHIP
from wdn.hydraulics.kernel.jit import inlined
from wdn.model.arrays import Floats, Ints

Singles = NDArray[np.float32]

LEAST, GREATEST, MIDDLE, SLOPE, WEIGHT = range(5)
"""The rows of `Forecast.junctions`."""
LEAST_FLOW, GREATEST_FLOW, PER_AREA = range(3)
"""The rows of `Forecast.pipes`."""
NO_MEASURE, SURPLUS, EVEN_SURPLUS, FUZZY = range(4)
UNMEASURED = 1e30

_ZERO, _ONE, _TWO, _EDGE = map(np.float32, (0, 1, 2, EDGE_MEMBERSHIP))
_WHOLE = np.float32(2**29)
"""The least term is sought among whole numbers, for which there are vector instructions."""
_FARTHEST = np.float32(500)
_TAIL = _EDGE / _FARTHEST

_UNORDERED: dict[str, Any] = {"fastmath": True, "no_cpython_wrapper": True, "_nrt": False}
_summed = numba.njit(error_model="numpy", **_UNORDERED)
"""Sums in any order, which lets them use vector instructions. No infinity may enter."""


class Joints(NamedTuple):
    """Which links meet at each node, and what their options make of them."""

    first: Ints
    links: Ints
    start: Ints
    end: Ints
    bore: Floats
    """By link and option; zero for all but open pipes."""
    new_bore: Floats
    """Zero also where no pipe is laid; empty without the taper rule."""
    flow_limits: Singles
    """By link, option, moment and row of `Forecast.pipes`; empty with no such limits."""


class Forecast(NamedTuple):
    """The first axis of `junctions` and `pipes` is the moment."""

    measure: int
    measured: int
    """The measure is the worst over this many moments."""
    junctions: Singles
    pipes: Singles
    option: Ints
    """Of each link."""
    evenness: Singles
    weakest: Floats
    total: Floats
    """The least and the sum of FRI's terms in each moment, where the walk begins."""
    flow: Floats
    """The solved flows of the first moment."""


@inlined
def survey(joints: Joints, forecast: Forecast, levels: Singles) -> None:
    """Fill in the evenness and the weakest terms."""
    nodes = len(forecast.evenness)
    for node in range(nodes if forecast.measure >= EVEN_SURPLUS else 0):
        _set_evenness(joints, forecast, node)
    for row in range(forecast.measured if forecast.measure == FUZZY else 0):
        terms = _fuzzy(levels[row, :nodes], forecast.junctions[row], forecast.evenness, 1.0)
        forecast.total[row], forecast.weakest[row] = terms[0], max(terms[1], 1e-4)


@inlined
def set_option(joints: Joints, forecast: Forecast, link: int, option: int) -> float:
    """Returns by how much the pipes at the link's ends now outgrow their feeds more."""
    breach = -_breach(joints, forecast, link)
    forecast.option[link] = option
    if len(joints.flow_limits):
        for moment in range(len(forecast.pipes)):
            for row in range(3):
                forecast.pipes[moment, row, link] = joints.flow_limits[link, option, moment, row]
    if forecast.measure >= EVEN_SURPLUS:
        _set_evenness(joints, forecast, joints.start[link])
        _set_evenness(joints, forecast, joints.end[link])
    return breach + _breach(joints, forecast, link)


@inlined
def _set_evenness(joints: Joints, forecast: Forecast, node: int) -> None:
    total, greatest, count = 0.0, 0.0, 0
    for index in range(joints.first[node], joints.first[node + 1]):
        link = joints.links[index]
        bore = joints.bore[link, forecast.option[link]]
        total, greatest, count = total + bore, max(greatest, bore), count + (bore > 0)
    forecast.evenness[node] = total / (count * greatest) if count else 1.0


@inlined
def _breach(joints: Joints, forecast: Forecast, link: int) -> float:
    """A new pipe that is no larger than one flowing into it keeps the taper rule."""
    breach = 0.0
    for side in range(2 if len(joints.new_bore) else 0):
        node = joints.end[link] if side else joints.start[link]
        feed, largest = 0.0, 0.0
        for index in range(joints.first[node], joints.first[node + 1]):
            other = joints.links[index]
            bore = joints.new_bore[other, forecast.option[other]]
            if forecast.flow[other] == 0:
                continue
            if (forecast.flow[other] > 0) == (joints.end[other] == node):
                feed = max(feed, bore if bore > 0 else 1e3)
            else:
                largest = max(largest, bore)
        breach += max(largest - feed, 0.0) if feed > 0 else 0.0
    return breach


@inlined
def judge_pressures(
    forecast: Forecast, moment: int, pressure: Singles, softness: float, emphasis: float
) -> tuple[float, float, float]:
    """The violation, the measure and its softened form.

    FRI gains nothing until all of its weakest junctions are raised. Softened, it gains from each.
    """
    junctions = forecast.junctions[moment]
    violation = _outside(pressure, junctions[LEAST], junctions[GREATEST])
    if moment >= forecast.measured:
        return violation, UNMEASURED, UNMEASURED
    if forecast.measure != FUZZY:
        surplus = _surplus(pressure, junctions[MIDDLE], junctions[WEIGHT], forecast.evenness)
        return violation, surplus, surplus
    ceiling = forecast.weakest[moment] * (1 + 16 * softness)
    total, weakest, crowd = _fuzzy(pressure, junctions, forecast.evenness, ceiling)
    soft = ceiling * (1 - np.sqrt(np.sqrt(np.sqrt(np.sqrt(crowd)))))
    return violation, total * weakest, (total + emphasis * forecast.total[moment]) * soft


@inlined
def judge_flows(forecast: Forecast, moment: int, flow: Singles) -> float:
    pipes = forecast.pipes[moment]
    return _off_speed(flow, pipes[LEAST_FLOW], pipes[GREATEST_FLOW], pipes[PER_AREA])


@_summed
def _fuzzy(
    pressure: Singles, junctions: Singles, evenness: Singles, ceiling: float
) -> tuple[float, float, float]:
    """The sum and the least of FRI's terms, and the sum of their 16th powers below the ceiling."""
    middle, slope, weight = junctions[MIDDLE], junctions[SLOPE], junctions[WEIGHT]
    total, least, crowd, per_ceiling = _ZERO, np.int32(_WHOLE), _ZERO, np.float32(1 / ceiling)
    for node in range(len(pressure)):
        off = min(abs(pressure[node] - middle[node]), _FARTHEST)
        term = max(_ONE - slope[node] * off, _EDGE - _TAIL * off) * weight[node] * evenness[node]
        total += term
        term = term if weight[node] > _ZERO else _TWO
        least = min(least, np.int32(term * _WHOLE))
        below = max(_ONE - term * per_ceiling, _EDGE)
        below *= below
        below *= below
        below *= below
        crowd += below * below
    return float(total), least / np.float64(_WHOLE), np.float64(crowd)


@_summed
def _surplus(pressure: Singles, required: Singles, demand: Singles, evenness: Singles) -> float:
    total = _ZERO
    for node in range(len(pressure)):
        total += demand[node] * (pressure[node] - required[node]) * evenness[node]
    return float(total)


@_summed
def _outside(pressure: Singles, least: Singles, greatest: Singles) -> float:
    total = _ZERO
    for node in range(len(pressure)):
        total += max(max(least[node] - pressure[node], pressure[node] - greatest[node]), _ZERO)
    return float(total)


@_summed
def _off_speed(flow: Singles, least: Singles, greatest: Singles, per_area: Singles) -> float:
    total = _ZERO
    for link in range(len(flow)):
        rate = abs(flow[link])
        total += max(max(least[link] - rate, rate - greatest[link]), _ZERO) * per_area[link]
    return float(total)
