"""Solves states of a network with whichever solver suits it."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

import numpy as np

from wdn.hydraulics import gradient
from wdn.model.errors import InputError
from wdn.model.limits import Bounds
from wdn.model.network import Network, State
from wdn.model.solution import PressureDriven, Solution, Solver

if TYPE_CHECKING:
    from wdn.hydraulics.epanet.solver import EpanetSolver

ASSUMED_SERVICE_PRESSURE = 20.0
"""The pressure, in m, that gives full demand at a node with no least pressure."""
LEAST_SERVICE_PRESSURE = 0.1
"""EPANET's least gap between the pressures of no demand and of full demand."""


def service_pressures(bounds: Bounds) -> PressureDriven:
    """Full demand at each node's least pressure."""
    low = bounds.min_pressure
    required = np.where(np.isfinite(low), low, ASSUMED_SERVICE_PRESSURE)
    return PressureDriven(np.maximum(required, LEAST_SERVICE_PRESSURE))


class StateSolver(ExitStack):
    """A context manager for one thread. It opens EPANET only if it has to.

    Unless a solver is named, EPANET takes the networks that need it, and any state on which
    the gradient method does not converge.
    """

    def __init__(self, network: Network, solver: Solver | str | None = None) -> None:
        super().__init__()
        if solver not in (None, Solver.GRADIENT, Solver.EPANET):
            raise InputError(f"The solver is '{solver}'; it must be 'gradient' or 'epanet'.")
        if solver == Solver.GRADIENT and network.needs_epanet:
            raise InputError(
                f"Only EPANET models this network's {', '.join(network.needs_epanet)}."
            )
        self.network = network
        self.solver = Solver(solver or (Solver.EPANET if network.needs_epanet else Solver.GRADIENT))
        self.named = solver
        self._epanet: EpanetSolver | None = None

    def __enter__(self) -> Self:
        return self

    def solve(
        self,
        states: Sequence[State],
        pressure_driven: PressureDriven | None = None,
        near: Solution | None = None,
    ) -> list[Solution]:
        """`near` is the solution of a similar state, to start from."""
        if self.solver == Solver.EPANET:
            return [self._by_epanet(state, pressure_driven) for state in states]
        solutions = gradient.solve_many(self.network, states, pressure_driven, near)
        return [
            self._by_epanet(state, pressure_driven)
            if self.named is None and not solution.converged
            else solution
            for state, solution in zip(states, solutions, strict=True)
        ]

    def _by_epanet(self, state: State, pressure_driven: PressureDriven | None) -> Solution:
        from wdn.hydraulics.epanet.solver import EpanetSolver

        if self._epanet is None:
            self._epanet = self.enter_context(EpanetSolver(self.network))
        return self._epanet.solve(state, pressure_driven)
