"""A study prepared for the kernel."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdn.hydraulics.kernel.fittings import (
    Fittings,
    Scratch,
    device_links,
    find_outlets,
    lay_out_fittings,
    new_scratch,
    regulator_links,
    switched_links,
)
from wdn.hydraulics.kernel.inputs import (
    Links,
    Loads,
    Tolerance,
    Work,
    lay_out_links,
    link_signs,
    new_lane_loads,
    new_work,
)
from wdn.hydraulics.kernel.loads import gather_demands
from wdn.hydraulics.kernel.schedule import Clock, Schedule, lay_out_schedule, new_clock
from wdn.hydraulics.kernel.topology import Topology, reduce_network
from wdn.model.arrays import Floats
from wdn.model.load_case import LoadCase
from wdn.model.moment import at_hour, demand_table
from wdn.model.network import State
from wdn.model.solution import PressureDriven
from wdn.model.study import Study

HEAD_TOLERANCE, FLOW_TOLERANCE = 2e-4, 1e-4
"""In m, and as a share of all demand."""
LOOSE_HEAD_TOLERANCE, LOOSE_FLOW_TOLERANCE = 5e-3, 1e-3
"""Where EPANET has the last word. The last step still leaves heads good to a millimetre."""


class Problem(NamedTuple):
    """The arguments that the compiled solver begins with, for one thread and one condition."""

    topology: Topology
    links: Links
    loads: Loads
    work: Work
    fittings: Fittings | None
    tolerance: Tolerance


class Kernel:
    """Safe to share between threads: each gets working memory of its own.

    `cases` are by default the study's own. With `service`, demand is pressure-driven.
    `lanes_differ` prepares even a plain network for lanes with their own demands and closures.
    """

    def __init__(
        self,
        study: Study,
        cases: Sequence[LoadCase] | None = None,
        service: PressureDriven | None = None,
        *,
        lanes_differ: bool = False,
    ) -> None:
        self.study, network = study, study.network
        self._cases = list(study.load_cases if cases is None else cases)
        self._states = [study.state(case=case) for case in self._cases]
        consumers = np.any([state.demand > 0 for state in self._states], axis=0)
        if study.brief.whole_run:
            demands = demand_table(network)
            consumers[demands.node[demands.base != 0]] = True
        self._outlets = find_outlets(network, consumers & ~network.is_source, service)
        self.topology = reduce_network(network, self._outlets["node"], regulator_links(network))
        self._signs = link_signs(network, self.topology)
        self.is_plain = not (lanes_differ or self._needs_fittings())
        self._local = threading.local()
        self._links: dict[tuple[bytes, float], Links] = {}
        self._problems = [
            self._lay_out(state, case.roughness_factor)
            for state, case in zip(self._states, self._cases, strict=True)
        ]

    def problem(self, case: int) -> Problem:
        return self._for_this_thread(self._problems[case])

    def run_problem(self) -> tuple[Problem, Schedule, Clock]:
        """The model at the start of its run."""
        if not hasattr(self._local, "clock"):
            self._local.clock = new_clock(self._schedule, len(device_links(self.study.network)))
        return self._for_this_thread(self._run_start), self._schedule, self._local.clock

    def link_flows(self, by_position: Floats) -> Floats:
        """Rows of flows in the network's order of links, and from start to end."""
        flow = np.empty(by_position.shape)
        flow[:, self.topology.link] = by_position * self._signs
        return flow

    def _needs_fittings(self) -> bool:
        study, network = self.study, self.study.network
        if study.brief.whole_run or len(self._outlets) or len(device_links(network)):
            return True
        surely_built = study.tables.diameter.min(axis=1)
        sparest = (replace(state, diameter=surely_built) for state in self._states)
        return any(network.cut_off(network.open_links(state)).any() for state in sparest)

    @cached_property
    def _schedule(self) -> Schedule:
        return lay_out_schedule(self.study.network)

    @cached_property
    def _run_start(self) -> Problem:
        tolerance = _tolerance(self.study.network.state.demand, loose=True)
        start = self._lay_out(at_hour(self.study.network, 0).state, 1.0)
        return start._replace(tolerance=tolerance)

    def _lay_out(self, state: State, roughness_factor: float) -> Problem:
        network, topology = self.study.network, self.topology
        work, scratch = self._memory()
        shut = state.isolated | (state.closed & ~switched_links(network))
        key = shut.tobytes(), roughness_factor
        if key not in self._links:
            self._links[key] = lay_out_links(self.study, topology, shut, roughness_factor)
        requested = np.where(network.is_source, 0.0, state.demand)
        loads = Loads(requested, state.source_head.copy(), *self._gathered(requested))
        fittings = scratch and lay_out_fittings(network, topology, state, self._outlets, scratch)
        tolerance = _tolerance(requested, loose=bool(network.needs_epanet))
        return Problem(topology, self._links[key], loads, work, fittings, tolerance)

    def _gathered(self, requested: Floats) -> tuple[Floats, Floats]:
        """A network with fittings works these out for each lane, as it solves."""
        if not self.is_plain:
            return np.empty(0), np.empty(0)
        lanes = new_lane_loads(self.topology)
        lanes.demand[:] = requested[:, None]
        gather_demands(self.topology, lanes)
        return lanes.demand[:, 0].copy(), lanes.flow_offset[:, 0].copy()

    def _memory(self) -> tuple[Work, Scratch | None]:
        if not hasattr(self._local, "work"):
            network, topology = self.study.network, self.topology
            self._local.scratch = (
                None if self.is_plain else new_scratch(network, topology, self._outlets)
            )
            self._local.work = new_work(topology)
        return self._local.work, self._local.scratch

    def _for_this_thread(self, problem: Problem) -> Problem:
        work, scratch = self._memory()
        if problem.work is work:
            return problem
        fittings = problem.fittings and scratch and problem.fittings._replace(**scratch._asdict())
        return problem._replace(work=work, fittings=fittings)


def _tolerance(demand: Floats, *, loose: bool) -> Tolerance:
    total = max(float(np.abs(demand).sum()), 1e-3)
    if loose:
        return Tolerance(LOOSE_HEAD_TOLERANCE, LOOSE_FLOW_TOLERANCE * total, total)
    return Tolerance(HEAD_TOLERANCE, FLOW_TOLERANCE * total, total)
