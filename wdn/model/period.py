"""A network followed through time: what is asked of the run, and what came of it."""

from dataclasses import dataclass

from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.limits import Bounds
from wdn.model.solution import Solver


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
