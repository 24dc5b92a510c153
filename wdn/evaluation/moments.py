"""Many states of one network, the mishaps that are tried on them, and what comes of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.network import Network, State

NONE = -1


class Moments(NamedTuple):
    """A `State` in each row. An array of one row stands for every moment."""

    diameter: Floats
    roughness: Floats
    closed: Bools
    demand: Floats
    source_head: Floats
    setting: Floats
    isolated: Bools

    @classmethod
    def of(cls, *states: State) -> "Moments":
        return cls(*(np.array([getattr(each, name) for each in states]) for name in cls._fields))

    @property
    def rows(self) -> int:
        return max(map(len, self))

    def state(self, moment: int) -> State:
        return State(*(each[min(moment, len(each) - 1)] for each in self))

    def only(self, moments: Ints) -> "Moments":
        return Moments._make(rows_of(each, moments) for each in self)

    def open_pipes(self, network: Network) -> Bools:
        is_open = network.is_pipe & ~self.closed & (self.diameter > 0)
        return np.broadcast_to(is_open, (self.rows, len(network.links)))


class Trials(NamedTuple):
    """Each is one of some `Moments`, perhaps with a pipe out or with a draw at a hydrant."""

    moment: Ints
    burst: Ints
    hydrant: Ints
    draw: Floats

    @classmethod
    def of(
        cls,
        moment: ArrayLike,
        burst: ArrayLike = NONE,
        hydrant: ArrayLike = NONE,
        draw: ArrayLike = 0.0,
    ) -> "Trials":
        """The arguments are broadcast against each other."""
        *indices, flows = np.broadcast_arrays(moment, burst, hydrant, draw)
        moments, bursts, hydrants = (each.astype(np.int64).ravel() for each in indices)
        return cls(moments, bursts, hydrants, flows.astype(float).ravel())

    def part(self, rows: slice) -> "Trials":
        return Trials(self.moment[rows], self.burst[rows], self.hydrant[rows], self.draw[rows])

    def state(self, moments: Moments, trial: int) -> State:
        state = moments.state(self.moment[trial])
        out = np.arange(len(state.closed)) == self.burst[trial]
        drawn = self.draw[trial] * (np.arange(len(state.demand)) == self.hydrant[trial])
        demand = state.demand + drawn
        return replace(
            state, closed=state.closed | out, isolated=state.isolated | out, demand=demand
        )


class Solved(NamedTuple):
    """A row for each trial. What is `delivered` has a meaning only at junctions."""

    converged: Bools
    head: Floats
    flow: Floats
    delivered: Floats
    discharge: Floats
    cut_off: Bools

    @classmethod
    def empty(cls, network: Network, count: int) -> "Solved":
        nodes, links = (count, len(network.nodes)), (count, len(network.links))
        head, flow, delivered, discharge = map(np.empty, (nodes, links, nodes, nodes))
        return cls(np.empty(count, bool), head, flow, delivered, discharge, np.empty(nodes, bool))


def rows_of(array: np.ndarray, moments: Ints) -> np.ndarray:
    """The row of each of these moments, or the one row that they all share."""
    return array if len(array) == 1 else array[moments]
