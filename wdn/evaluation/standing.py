"""How a solved design stands against each limit, place by place: what every verdict rests on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wdn.evaluation.readings import READINGS, Outcome
from wdn.model.arrays import Bools, Floats, Ints, read_only
from wdn.model.brief import Brief
from wdn.model.limit_kinds import LIMIT_KINDS, LimitKind, Quantity
from wdn.model.limits import Bounds
from wdn.model.network import Network
from wdn.model.period import Period

CUT_OFF_SHORTFALL = 1.0
"""The least violation, in m, of a node that has demand and no supply, whatever its limits."""
ROUND_OFF = 1e-6
"""In m or m/s. A valve that is set to a limit holds it only this closely, and yet meets it."""
AS_BAD = 1e-3
"""In m. The time of a violation is the first at which it comes this near to its worst."""


@dataclass(frozen=True)
class Violation:
    limit: str
    """The name of one of `LIMIT_KINDS`."""
    place: str
    """The id of the node or link."""
    value: float
    bound: float
    case: str
    excess: float
    """Beyond the bound and its tolerance, scaled by `Quantity.weight`."""
    cut_off: bool = False
    seconds: int | None = None
    """In a whole run, when it is at its worst."""
    since: int | None = None
    """In a whole run, when the limit is first broken there."""

    @property
    def kind(self) -> LimitKind:
        return LIMIT_KINDS[self.limit]


@dataclass(frozen=True, eq=False)
class Standing:
    """One kind of limit at each node or link, at the step that is worst for that place."""

    kind: LimitKind
    value: Floats
    bound: Floats
    overshoot: Floats
    """Past the bound and its tolerance: negative with room to spare, -inf with no limit."""
    cut_off: Bools
    step: Ints
    first_step: Ints
    """At which the limit is broken, where it is."""

    @property
    def excess(self) -> Floats:
        return np.maximum(self.overshoot, 0)

    def only(self, places: Bools) -> "Standing":
        bound = np.where(places, self.bound, self.kind.side * np.inf)
        return replace(self, bound=bound, overshoot=np.where(places, self.overshoot, -np.inf))

    def violations(
        self, network: Network, case: str, seconds: Ints | None = None
    ) -> Iterator[Violation]:
        """`seconds` is the time of each step, if they are those of a run."""
        places = self.kind.element.among(network)
        for index in np.flatnonzero(self.overshoot > 0):
            yield Violation(
                self.kind.name,
                places[index].id,
                float(self.value[index]),
                float(self.bound[index]) if np.isfinite(self.bound[index]) else 0.0,
                case,
                float(self.overshoot[index]),
                bool(self.cut_off[index]),
                None if seconds is None else int(seconds[self.step[index]]),
                None if seconds is None else int(seconds[self.first_step[index]]),
            )


def standings(outcome: Outcome, bounds: Bounds) -> dict[str, Standing]:
    """By the name of each kind that applies somewhere. The least pressure is always there."""
    return {kind.name: standing(kind, outcome, bound) for kind, bound in _in_force(bounds)}


def overshoots(outcome: Outcome, bounds: Bounds) -> Iterator[tuple[LimitKind, Floats]]:
    """As `Standing.overshoot`, for each step apart."""
    for kind, bound in _in_force(bounds):
        values = READINGS[kind.name](outcome)
        yield kind, _overshoot(kind, values, bound, outcome.study.brief, outcome.period)


def _in_force(bounds: Bounds) -> Iterator[tuple[LimitKind, Floats]]:
    for name, bound in bounds.by_kind.items():
        if name == "min_pressure" or np.isfinite(bound).any():
            yield LIMIT_KINDS[name], bound


def standing(kind: LimitKind, outcome: Outcome, bound: Floats) -> Standing:
    values = READINGS[kind.name](outcome)
    return judged(kind, values, bound, outcome.study.brief, outcome.period)


def judged(
    kind: LimitKind, values: Floats, bound: Floats, brief: Brief, period: Period | None = None
) -> Standing:
    """`values` has a row a step, and `period` tells which nodes are cut off in each."""
    overshoot = _overshoot(kind, values, bound, brief, period)
    worst, first = (overshoot.argmax(axis=0), np.arange(len(bound))), (overshoot > 0).argmax(axis=0)
    step = np.maximum((overshoot >= overshoot[worst] - AS_BAD).argmax(axis=0), first)
    cut_off = np.zeros(len(bound), dtype=bool)
    if period and kind.element.is_node:
        cut_off = period.cut_off[worst]
    return read_only(Standing(kind, values[worst], bound, overshoot[worst], cut_off, step, first))


def _overshoot(
    kind: LimitKind, values: Floats, bound: Floats, brief: Brief, period: Period | None
) -> Floats:
    beyond = kind.side * (values - bound) - tolerance(kind, brief)
    overshoot = np.fmax(kind.quantity.weight * beyond, -np.inf)
    if period and kind.name == "min_pressure":
        unsupplied = period.cut_off & (period.requested > 0)
        overshoot[unsupplied] = np.maximum(overshoot[unsupplied], CUT_OFF_SHORTFALL)
    overshoot[np.abs(overshoot) < ROUND_OFF] = 0.0
    return overshoot


def tolerance(kind: LimitKind, brief: Brief) -> float:
    if kind.quantity == Quantity.PRESSURE:
        return brief.pressure_tolerance
    return brief.velocity_tolerance if kind.quantity == Quantity.VELOCITY else 0.0
