"""Solves a network with EPANET, at a moment or through its run: the reference for all we model."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from wdn.hydraulics.epanet.rows import render
from wdn.hydraulics.epanet.run import Runner
from wdn.hydraulics.epanet.session import Session
from wdn.hydraulics.epanet.supply import MOST_DEMAND_ROUNDS, Service, SupplyReach, has_settled
from wdn.hydraulics.epanet.text import moment_sections
from wdn.model.arrays import Bools, Floats
from wdn.model.load_case import LoadCase
from wdn.model.network import Network, State
from wdn.model.period import Change, Period, Step
from wdn.model.solution import PressureDriven, Solution, Solver

MOST_SESSIONS = 6


class EpanetSolver:
    """A context manager for one thread. A result does not depend on earlier ones."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._sessions: dict[bytes, Session] = {}
        self._text = b"", ""
        self._reach = SupplyReach(network)
        self._check_valves = network.is_pipe & (network.direction != 0)
        switched = {control.link for control in network.pressure_controls}
        self._controlled = np.array([link.id in switched for link in network.links])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for session in self._sessions.values():
            session.close()

    def solve(self, state: State, pressure_driven: PressureDriven | None = None) -> Solution:
        """The network at its design hour."""
        solution, jammed = self._solve(state, pressure_driven, self._first_attempt)
        if jammed.any():
            state = replace(state, closed=state.closed | jammed, isolated=state.isolated | jammed)
            solution, _ = self._solve(state, pressure_driven, self._first_attempt)
        return solution

    def steps(
        self,
        state: State,
        seconds: int,
        change: Change | tuple[int, LoadCase] | None = None,
    ) -> Iterator[Step]:
        """The run from time zero, a step at a time. Raises TooManySteps.

        Demands, levels and operated links follow the model; the rest is as `state` has it. A step
        that EPANET cannot solve at all is marked, and is the last.
        """
        return self._runner.steps(state, seconds, Change(*change) if change else None)

    def run(
        self,
        state: State,
        seconds: int,
        change: Change | tuple[int, LoadCase] | None = None,
    ) -> Period:
        return Period.of(Solver.EPANET, self.steps(state, seconds, change))

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self.network)

    @cached_property
    def _first_attempt(self) -> int:
        """If the file's own sizes are beyond the tightest attempt, designs skip it."""
        return min(self._prepared(self.network.state, False)[0].solve() or 0, 1)

    def _solve(
        self, state: State, pressure_driven: PressureDriven | None, attempt: int
    ) -> tuple[Solution, Bools]:
        """Also the links that EPANET has shut, if that leaves demand with no way to it."""
        session, cut_off, (forward, backward) = self._prepared(state, pressure_driven is not None)
        network, demand = self.network, np.where(cut_off, 0.0, state.demand)
        if pressure_driven is None:
            converged = session.solve(attempt) is not None
        else:
            converged = self._solve_pressure_driven(session, demand, pressure_driven, attempt)
        carries = (forward | backward) & ~cut_off[network.start] & ~cut_off[network.end]
        solution = Solution(
            Solver.EPANET,
            converged,
            head=np.where(cut_off, network.elevation, session.heads()),
            flow=np.where(carries, session.flows(), 0.0),
            demand=np.where(cut_off, 0.0, session.delivered()),
            cut_off=cut_off,
            discharge=np.where(cut_off, 0.0, session.discharge()),
        )
        jammed = carries & (self._controlled | network.holds_pressure)
        if jammed.any():
            jammed &= session.closed()
            stranded = self._reach.cut_off(forward & ~jammed, backward & ~jammed, demand)
            jammed &= (stranded[network.start] | stranded[network.end]) & demand[stranded].any()
        return solution, jammed

    def _prepared(
        self, state: State, pressure_driven: bool
    ) -> tuple[Session, Bools, tuple[Bools, Bools]]:
        """A session set to the state, the nodes cut off, and the ways that water may go."""
        network = self.network
        # A link that the model itself closes may still be opened by one of its controls.
        may_open = self._controlled & network.state.closed & ~state.isolated
        forward, backward = network.passable(replace(state, closed=state.closed & ~may_open))
        cut_off = self._reach.cut_off(forward, backward, state.demand)
        shut = cut_off[network.start] | cut_off[network.end] | ~(forward | backward)
        blocked = shut & (self._check_valves | self._controlled)
        session = self._session(
            blocked, *network.full_and_empty(state.source_head), pressure_driven
        )
        session.set_links(state, ~shut & ~state.closed)
        session.set_heads(state.source_head)
        session.set_demands(np.where(cut_off, 0.0, state.demand))
        return session, cut_off, (forward, backward)

    def _solve_pressure_driven(
        self, session: Session, demand: Floats, model: PressureDriven, attempt: int
    ) -> bool:
        service = Service(model, (demand > 0) & ~self.network.is_source)
        session.set_pressure_driven(service.highest, service.exponent)
        boost = np.ones(len(demand))
        for _ in range(MOST_DEMAND_ROUNDS):
            session.set_demands(demand * boost)
            if session.solve(attempt) is None:
                return False
            before, boost = boost, service.boost(session.heads() - self.network.elevation, demand)
            if has_settled(boost, before):
                return True
        return False

    def _session(self, blocked: Bools, full: Bools, empty: Bools, pressure_driven: bool) -> Session:
        """One for each set of things that an open project cannot be told, or be told to undo."""
        key = blocked.tobytes() + full.tobytes() + empty.tobytes() + bytes([pressure_driven])
        if key not in self._sessions:
            if len(self._sessions) >= MOST_SESSIONS:
                self._sessions.popitem()[1].close()
            tanks = full.tobytes() + empty.tobytes()
            if tanks != self._text[0]:
                self._text = tanks, render(moment_sections(self.network, full, empty))
            self._sessions[key] = Session(self.network, self._text[1], np.flatnonzero(blocked))
        return self._sessions[key]
