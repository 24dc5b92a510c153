"""The compiled twin of `wdn.evaluation.trials`: each lane has a moment and a mishap of its own."""

import math
import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wdn.evaluation.moments import Moments, Solved, Trials
from wdn.hydraulics.headloss import MINOR_LOSS_CONSTANT, pipe_resistance
from wdn.hydraulics.kernel.batch import FLOW_TOLERANCE, HEAD_TOLERANCE
from wdn.hydraulics.kernel.fittings import (
    ACTIVE,
    OPEN,
    Fittings,
    find_outlets,
    lay_out_fittings,
    new_scratch,
    regulator_links,
    switched_links,
)
from wdn.hydraulics.kernel.inputs import (
    LAW_CODES,
    TYPICAL_FRICTION_FACTOR,
    TYPICAL_GRADIENT,
    Links,
    Tolerance,
    Work,
    link_signs,
    new_work,
)
from wdn.hydraulics.kernel.jit import entry_point, inlined
from wdn.hydraulics.kernel.lanes import EVERY_LANE, LANES
from wdn.hydraulics.kernel.moment import settle
from wdn.hydraulics.kernel.outlets import reset_outlets
from wdn.hydraulics.kernel.topology import Topology, reduce_network
from wdn.model.arrays import Bools, Floats
from wdn.model.network import HeadLossLaw, Network
from wdn.model.solution import PressureDriven


class Rows(NamedTuple):
    """As `Moments`, with links by position. An array of one row stands for every moment."""

    resistance: Floats
    diameter: Floats
    relative_roughness: Floats
    closed: Bools
    setting: Floats
    requested: Floats
    source_head: Floats


class TrialKernel:
    """Safe to share between threads. All that is `isolated` must be so in every moment."""

    def __init__(self, network: Network, usual: Moments, service: PressureDriven | None) -> None:
        self._network, self._state = network, usual.state(0)
        consumers = (usual.demand > 0).any(axis=0) & ~network.is_source
        self._outlets = find_outlets(network, consumers, service)
        self._topology = _reduced(network, tuple(self._outlets["node"].tolist()))
        self._signs = link_signs(network, self._topology)
        self._switched = switched_links(network)
        self._links = _links(network, self._topology)
        flow = FLOW_TOLERANCE * max(float(np.abs(self._state.demand).sum()), 1e-3)
        self._tolerance = Tolerance(HEAD_TOLERANCE, flow)
        self._local = threading.local()

    def lay_out(self, moments: Moments) -> Rows:
        network, order = self._network, self._topology.link
        shut = moments.isolated | (moments.closed & ~self._switched)
        diameter = np.where(shut, 0.0, moments.diameter)
        by_link = (
            pipe_resistance(network, network.length, diameter, moments.roughness),
            diameter,
            moments.roughness / np.where(diameter > 0, diameter, np.inf),
            moments.closed,
            moments.setting,
        )
        requested = np.where(network.is_source, 0.0, moments.demand)
        by_position = (each.take(order, axis=1) for each in by_link)
        return Rows._make([*by_position, requested, np.array(moments.source_head, order="C")])

    def solve(self, rows: Rows, trials: Trials) -> Solved:
        if not hasattr(self._local, "work"):
            layout = self._network, self._topology
            scratch = new_scratch(*layout, self._outlets)
            self._local.fittings = lay_out_fittings(*layout, self._state, self._outlets, scratch)
            self._local.work = new_work(self._topology)
        solved = Solved.empty(self._network, len(trials.moment))
        problem = self._topology, self._links, self._local.work, self._local.fittings
        solve_trials(*problem, self._tolerance, self._signs, rows, trials, solved)
        return solved


@lru_cache(maxsize=8)
def _reduced(network: Network, outlets: tuple[int, ...]) -> Topology:
    return reduce_network(network, outlets, regulator_links(network))


def _links(network: Network, topology: Topology) -> Links:
    """With no options, as the pipes come with each moment."""
    order = topology.link
    friction = TYPICAL_FRICTION_FACTOR if network.law == HeadLossLaw.DARCY_WEISBACH else 1.0
    return Links(
        law=LAW_CODES[network.law],
        viscosity=network.viscosity,
        decision=np.empty(0, dtype=np.int64),
        options=np.empty((0, 0, 0)),
        minor_loss=MINOR_LOSS_CONSTANT * network.minor_loss[order],
        typical_loss=TYPICAL_GRADIENT * network.length[order] * friction,
    )


@entry_point
def solve_trials(
    topology: Topology,
    links: Links,
    work: Work,
    fittings: Fittings,
    tolerance: Tolerance,
    signs: Floats,
    rows: Rows,
    trials: Trials,
    solved: Solved,
) -> None:
    """Each starts from nothing, so that its result does not depend on the other trials."""
    for first in range(0, len(trials.moment), LANES):
        count = min(len(trials.moment) - first, LANES)
        for lane in range(LANES):
            _take_trial(topology, work, fittings, rows, trials, first + min(lane, count - 1), lane)
        reset_outlets(fittings)
        is_new, wanted = count > 0, EVERY_LANE >> (LANES - count)
        converged = settle(topology, links, work, fittings, tolerance, is_new, is_new, wanted)
        for lane in range(count):
            solved.converged[first + lane] = converged >> lane & 1 == 1
            _keep(topology, work, fittings, signs, solved, first + lane, lane)


@inlined
def _row(rows: np.ndarray, moment: int) -> int:
    return min(moment, len(rows) - 1)


@inlined
def _take_trial(
    topology: Topology,
    work: Work,
    fittings: Fittings,
    rows: Rows,
    trials: Trials,
    trial: int,
    lane: int,
) -> None:
    moment, burst = trials.moment[trial], trials.burst[trial]
    resistance = rows.resistance[_row(rows.resistance, moment)]
    diameter = rows.diameter[_row(rows.diameter, moment)]
    roughness = rows.relative_roughness[_row(rows.relative_roughness, moment)]
    for position in range(len(resistance)):
        is_out = topology.link[position] == burst
        work.resistance[position, lane] = 0.0 if is_out else resistance[position]
        work.diameter[position, lane] = 0.0 if is_out else diameter[position]
        work.relative_roughness[position, lane] = roughness[position]

    requested = rows.requested[_row(rows.requested, moment)]
    source_head = rows.source_head[_row(rows.source_head, moment)]
    for node in range(len(requested)):
        fittings.loads.requested[node, lane] = requested[node]
        fittings.loads.source_head[node, lane] = source_head[node]
    if trials.hydrant[trial] >= 0:
        fittings.loads.requested[trials.hydrant[trial], lane] += trials.draw[trial]

    closed = rows.closed[_row(rows.closed, moment)]
    settings, state = rows.setting[_row(rows.setting, moment)], fittings.device
    for number, device in enumerate(fittings.devices):
        state.closed[number, lane] = 1.0 if closed[device.position] else 0.0
        state.setting[number, lane] = settings[device.position]
        state.status[number, lane] = OPEN if math.isnan(settings[device.position]) else ACTIVE
        state.diameter[number, lane] = work.diameter[device.position, lane]


@inlined
def _keep(
    topology: Topology,
    work: Work,
    fittings: Fittings,
    signs: Floats,
    solved: Solved,
    trial: int,
    lane: int,
) -> None:
    for node in range(len(work.head)):
        solved.head[trial, node] = work.head[node, lane]
        solved.delivered[trial, node] = fittings.delivered[node, lane]
        solved.discharge[trial, node] = fittings.discharge[node, lane]
        solved.cut_off[trial, node] = fittings.reach.cut_off[node] >> lane & 1 == 1
    for position in range(len(signs)):
        link = np.uint64(topology.link[position])
        solved.flow[trial, link] = signs[position] * work.flow[position, lane]
