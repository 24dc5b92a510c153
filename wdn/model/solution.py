"""What a hydraulic solver returns."""

from dataclasses import dataclass
from enum import StrEnum

from wdn.model.arrays import Bools, Floats


class Solver(StrEnum):
    GRADIENT = "gradient"
    KERNEL = "kernel"
    EPANET = "epanet"


@dataclass(frozen=True, eq=False)
class PressureDriven:
    """Demand falls with the square root of pressure, from full at `required` to none at 0 m."""

    required: Floats
    """For each node."""
    exponent: float = 0.5


@dataclass(frozen=True, eq=False)
class Solution:
    """Heads and flows in the order of the network's nodes and links."""

    solver: Solver
    converged: bool
    head: Floats
    """A node that is cut off has the head of its ground, so its pressure is zero."""
    flow: Floats
    demand: Floats
    """What is delivered. At a reservoir or tank, minus what it supplies."""
    cut_off: Bools
    """Nodes with no open path to a source. They get nothing."""
    discharge: Floats | float = 0.0
    """What leaves each node through emitters and leaks; negative where water is drawn in."""
