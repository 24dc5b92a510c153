"""A network followed through time: what is asked of the run, and what came of it."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.errors import InputError
from wdn.model.limits import Bounds
from wdn.model.load_case import LoadCase
from wdn.model.network import Network
from wdn.model.operation import Times
from wdn.model.solution import PressureDriven, Solution, Solver

MOST_STEPS = 20_000
"""A week at five minutes has 2,016."""
CHATTER_STEPS = 2_000
CHATTER_SECONDS = 5
"""So many steps in a row, of at most this mean length, are something switching back and forth."""


class TooManySteps(InputError):
    """The run is too long for its time step, or its controls chatter."""


class Change(NamedTuple):
    """Conditions that set in at a second of the run, and last to its end."""

    start: int
    case: LoadCase
    """Its source heads hold a reservoir, but only set the level from which a tank goes on."""
    pressure_driven: PressureDriven | None = None
    node_factors: tuple[tuple[str, float], ...] = ()
    """Scale the demand at single junctions, which keeps its pattern."""

    def problems(self, network: Network) -> Iterator[str]:
        if not (self.start >= 0 and float(self.start).is_integer()):
            yield f"The change starts at {self.start:g} s; that must be a whole number, 0 or more."
        yield from self.case.problems(network)


def chatter_seconds(times: Times) -> float:
    """If `CHATTER_STEPS` steps cover no more than this, they chatter."""
    return float(min(CHATTER_SECONDS, times.hydraulic_step / 2) * CHATTER_STEPS)


class StepCounter:
    """Raises TooManySteps as soon as it is plain that a run will have them."""

    def __init__(self, times: Times, seconds: int) -> None:
        self._step, self._count, self._brief = times.hydraulic_step, 0, chatter_seconds(times)
        self._recent: deque[int] = deque(maxlen=CHATTER_STEPS)
        if (steps := seconds // self._step) >= MOST_STEPS:
            raise TooManySteps(
                f"A run of {seconds / 3600:,.0f} h in steps of {self._step:,} s has {steps:,} "
                f"steps; the most is {MOST_STEPS:,}. Shorten the model's duration or its "
                "patterns, or lengthen its time steps."
            )

    def count(self, now: int) -> None:
        self._count += 1
        self._recent.append(now)
        chatters = self._count > CHATTER_STEPS and now - self._recent[0] <= self._brief
        if chatters or self._count > MOST_STEPS:
            raise TooManySteps(
                f"The run has taken {self._count:,} steps by hour {now / 3600:,.1f}, as a control, "
                "a rule or a full or empty tank keeps switching a link back and forth. Widen the "
                "gap between the levels at which it opens and closes."
            )


@dataclass(frozen=True, eq=False)
class Step:
    """One row of a `Period`."""

    seconds: int
    converged: bool
    head: Floats
    flow: Floats
    requested: Floats
    demand: Floats
    discharge: Floats
    cut_off: Bools
    closed: Bools
    setting: Floats


@dataclass(frozen=True, eq=False)
class RunPlan:
    """What a whole-run study asks of a design. Times are in seconds from the start."""

    duration: int
    """The model's own, or one cycle of its patterns if that is longer."""
    horizon: int
    """How long the limits must hold: `duration`, or a week if the model's own sizes last one."""
    peak: int
    """The step of peak demand, at which reliability is measured."""
    bounds: Bounds
    """For every step up to the horizon, guards included."""


@dataclass(frozen=True, eq=False)
class Period:
    """One row a hydraulic step, then a column for each node or link, as in `Solution`."""

    solver: Solver
    seconds: Ints
    """When each step begins. The last is the end of the run, and has no length."""
    converged: Bools
    head: Floats
    flow: Floats
    requested: Floats
    """The demand of each node."""
    demand: Floats
    """What is delivered."""
    discharge: Floats
    cut_off: Bools
    closed: Bools
    """By status, control or rule, or shut against the flow."""
    setting: Floats
    """As in `State`, but zero for a pump that is off."""

    @classmethod
    def of(cls, solver: Solver, steps: Iterable[Step]) -> Self:
        rows, names = list(steps), [each.name for each in fields(Step)]
        return cls(solver, *(np.array([getattr(row, name) for row in rows]) for name in names))

    def solution(self, step: int) -> Solution:
        rows = (self.head, self.flow, self.demand, self.cut_off, self.discharge)
        return Solution(self.solver, bool(self.converged[step]), *(each[step] for each in rows))
