"""Has EPANET follow a built network through time."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from wdn.model.arrays import read_only
from wdn.model.network import Network, State
from wdn.model.period import Change, Period, Step, TooManySteps
from wdn.model.solution import Solver


def follow(network: Network, built: State, seconds: int, change: Change | None = None) -> Period:
    """The period ends early if EPANET cannot go on, or if a link switches without end."""
    if change:
        return _followed(network, built, seconds, change)
    sizes = built.diameter.tobytes(), built.roughness.tobytes()
    return _remembered(_by_content(network), *sizes, seconds)


@dataclass(frozen=True)
class _ByContent:
    """Each revision of a study has a network of its own, mostly one with the same runs."""

    digest: bytes
    network: Network = field(compare=False)


@lru_cache(maxsize=4)
def _by_content(network: Network) -> _ByContent:
    return _ByContent(hashlib.sha256(ascii(network).encode()).digest(), network)


@lru_cache(maxsize=3)
def _remembered(key: _ByContent, diameter: bytes, roughness: bytes, seconds: int) -> Period:
    """Planning, warning and checking all ask for the same few runs, one after the other."""
    network = key.network
    built = replace(
        network.state, diameter=np.frombuffer(diameter), roughness=np.frombuffer(roughness)
    )
    return _followed(network, built, seconds, None)


def _followed(network: Network, built: State, seconds: int, change: Change | None) -> Period:
    from wdn.hydraulics.epanet.solver import EpanetSolver

    steps: list[Step] = []
    with EpanetSolver(network) as solver:
        try:
            steps.extend(solver.steps(built, seconds, change))
        except TooManySteps:
            if not steps:
                raise
    return read_only(Period.of(Solver.EPANET, steps))


def until(period: Period, seconds: int) -> Period:
    """The steps that begin no later than this."""
    return first_steps(period, int(np.searchsorted(period.seconds, seconds, side="right")))


def first_steps(period: Period, count: int) -> Period:
    rows = {name: each[:count] for name, each in vars(period).items() if name != "solver"}
    return replace(period, **rows)


def completes(period: Period, seconds: int) -> bool:
    """Whether the run is solved at every step up to this time."""
    return bool(period.seconds[-1] >= seconds and period.converged[period.seconds <= seconds].all())
