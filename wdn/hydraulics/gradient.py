"""The gradient method of Todini and Pilati (1988): the readable reference solver.

Newton's method on heads and flows together. Each step linearises every link's head loss, which
leaves one sparse symmetric system for the change of the heads. Several states of a network are
solved at once as one block-diagonal system, and each leaves the batch when it has converged.
Every array has one row a state.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from wdn.hydraulics.connectivity import unsupplied
from wdn.hydraulics.demand import linearised_demand
from wdn.hydraulics.headloss import LinkLosses, pipe_area
from wdn.hydraulics.pumps import typical_flow
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.network import Network, State
from wdn.model.parts import Pump
from wdn.model.solution import PressureDriven, Solution, Solver

MOST_ITERATIONS = 120
UNDAMPED_ITERATIONS = 30
"""A state that takes longer is cycling round a check valve or a demand limit; half steps end it."""
HEAD_TOLERANCE = 1e-6
FLOW_TOLERANCE = 1e-7
ROUNDING = 1e-12
"""Relative to the greatest head: hopeless designs lose kilometres, and precision with them."""
STARTING_VELOCITY = 0.5
IDLE_SHARE = 0.02


@dataclass(eq=False)
class _Batch:
    """The states that are still being solved."""

    row: Ints
    diameter: Floats
    roughness: Floats
    setting: Floats
    forward: Bools
    backward: Bools
    carries: Bools
    cut_off: Bools
    requested: Floats
    head: Floats
    flow: Floats
    demand: Floats

    def keep(self, rows: Bools) -> "_Batch":
        return _Batch(*(getattr(self, field.name)[rows] for field in fields(self)))

    def losses(self, network: Network) -> LinkLosses:
        passable = self.forward, self.backward
        return LinkLosses(network, self.diameter, self.roughness, passable, self.setting)


def solve(
    network: Network, state: State, pressure_driven: PressureDriven | None = None
) -> Solution:
    return solve_many(network, [state], pressure_driven)[0]


def solve_many(
    network: Network,
    states: Sequence[State],
    pressure_driven: PressureDriven | None = None,
    near: Solution | None = None,
) -> list[Solution]:
    """One solution a state. One that does not converge is marked, and the rest go on.

    Starting `near` the solution of a similar state saves iterations.
    """
    if not states:
        return []
    batch = _first_guess(network, states, pressure_driven)
    if near is not None:
        # An idle link has no slope to go by, so it keeps a little of the usual guess.
        idle = np.abs(near.flow) < IDLE_SHARE * np.abs(batch.flow)
        batch.flow = np.where(idle, IDLE_SHARE * batch.flow, near.flow) * batch.carries
    losses = batch.losses(network)
    solutions: dict[int, Solution] = {}
    for iteration in range(1, MOST_ITERATIONS + 1):
        damping = 1.0 if iteration <= UNDAMPED_ITERATIONS else 0.5
        with np.errstate(all="ignore"):
            converged, failed = _newton_step(network, batch, losses, pressure_driven, damping)
        done = converged | failed | (iteration == MOST_ITERATIONS)
        for index in np.flatnonzero(done):
            solutions[batch.row[index]] = _solution(network, batch, int(index), converged[index])
        if done.all():
            break
        if done.any():
            batch = batch.keep(~done)
            losses = batch.losses(network)
    return [solutions[row] for row in range(len(states))]


def _first_guess(
    network: Network, states: Sequence[State], pressure_driven: PressureDriven | None
) -> _Batch:
    diameter = np.array([state.diameter for state in states])
    demand = np.array([state.demand for state in states]) * ~network.is_source
    forward, backward = np.swapaxes([network.passable(state) for state in states], 0, 1)
    cut_off = unsupplied(network, (forward, backward), demand)
    carries = (forward | backward) & ~cut_off[:, network.start] & ~cut_off[:, network.end]

    flow = STARTING_VELOCITY * pipe_area(diameter) * np.where(forward, 1, -1)
    for index in np.flatnonzero(network.is_pump):
        flow[:, index] = typical_flow(network.links[index].pump or Pump())
    source_head = np.array([state.source_head for state in states])
    # Twice the pressure that it needs starts every node at full demand.
    service = 2 * pressure_driven.required if pressure_driven else 0.0
    return _Batch(
        row=np.arange(len(states)),
        # An unbuilt pipe is left out; any size keeps its unused head loss finite.
        diameter=np.where(diameter > 0, diameter, 1.0),
        roughness=np.array([state.roughness for state in states]),
        setting=np.array([state.setting for state in states]),
        forward=forward,
        backward=backward,
        carries=carries,
        cut_off=cut_off,
        requested=demand * ~cut_off,
        head=np.where(network.is_source, source_head, network.elevation + service * ~cut_off),
        flow=flow * carries,
        demand=demand * ~cut_off,
    )


def _newton_step(
    network: Network,
    batch: _Batch,
    losses: LinkLosses,
    pressure_driven: PressureDriven | None,
    damping: float,
) -> tuple[Bools, Bools]:
    """Improve the batch in place. Returns which states have converged and which never will."""
    loss, slope = losses.at(batch.flow)
    residual = np.where(batch.carries, loss - _drop(network, batch.head), 0.0)
    conductance = np.where(batch.carries, 1 / slope, 0.0)
    # What would flow and be drawn if the heads stayed as they are.
    flow = batch.flow - conductance * residual
    demand, uptake = batch.demand, np.zeros_like(batch.demand)
    if pressure_driven:
        pressure = batch.head - network.elevation
        demand, uptake = linearised_demand(pressure_driven, batch.requested, demand, pressure)

    surplus = _net_inflow(network, flow) - demand
    failed = ~np.isfinite(surplus.sum(axis=1) + conductance.sum(axis=1))
    free = ~(network.is_source | batch.cut_off | failed[:, None])
    rise = _head_change(network, conductance, uptake, surplus, free)
    flow_step = flow + conductance * _drop(network, rise) - batch.flow
    demand_step = demand + uptake * rise - batch.demand

    batch.head += damping * rise
    batch.flow += damping * flow_step
    batch.demand += damping * demand_step

    noise = ROUNDING * np.abs(batch.head).max(axis=1)
    flow_tolerance = FLOW_TOLERANCE * (1 + np.abs(batch.flow).max(axis=1))
    converged = (
        (np.abs(residual).max(axis=1) <= HEAD_TOLERANCE + noise)
        & (np.abs(flow_step).max(axis=1) <= flow_tolerance)
        & (np.abs(demand_step).max(axis=1) <= flow_tolerance)
    )
    return converged & ~failed, failed


def _head_change(
    network: Network, conductance: Floats, uptake: Floats, surplus: Floats, free: Bools
) -> Floats:
    """The rise of each free head that gets rid of the surplus of water at every node."""
    start, end = _batch_ends(network, len(free))
    weight, is_free, size = conductance.ravel(), free.ravel(), free.size
    diagonal = np.bincount(start, weight, size) + np.bincount(end, weight, size) + uptake.ravel()
    # Beside a wide idle pipe, the conductance of a shut check valve is lost to rounding. The
    # nudge keeps the matrix regular; it slows the step and leaves the answer alone.
    diagonal = np.where(is_free, diagonal * (1 + 1e-14), 1.0)
    inner, nodes = is_free[start] & is_free[end] & (weight > 0), np.arange(size)
    rows = np.concatenate([nodes, start[inner], end[inner]])
    columns = np.concatenate([nodes, end[inner], start[inner]])
    values = np.concatenate([diagonal, -weight[inner], -weight[inner]])
    matrix = coo_array((values, (rows, columns)), shape=(size, size)).tocsc()
    factors = splu(
        matrix,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    return factors.solve(np.where(free, surplus, 0.0).ravel()).reshape(free.shape)


def _drop(network: Network, head: Floats) -> Floats:
    return head[:, network.start] - head[:, network.end]


def _net_inflow(network: Network, flow: Floats) -> Floats:
    start, end = _batch_ends(network, len(flow))
    size = len(flow) * len(network.nodes)
    inflow = np.bincount(end, flow.ravel(), size) - np.bincount(start, flow.ravel(), size)
    return inflow.astype(float, copy=False).reshape(len(flow), -1)


def _batch_ends(network: Network, states: int) -> tuple[Ints, Ints]:
    """The ends of every link, with the nodes of each state numbered after those of the last."""
    offset = len(network.nodes) * np.arange(states)[:, None]
    return (network.start + offset).ravel(), (network.end + offset).ravel()


def _solution(network: Network, batch: _Batch, index: int, converged: bool) -> Solution:
    flow, requested = batch.flow[index].copy(), batch.requested[index]
    delivered = np.clip(batch.demand[index], np.minimum(requested, 0), requested)
    demand = np.where(network.is_source, _net_inflow(network, flow[None])[0], delivered)
    head, cut_off = batch.head[index].copy(), batch.cut_off[index].copy()
    return Solution(Solver.GRADIENT, bool(converged), head, flow, demand, cut_off)
