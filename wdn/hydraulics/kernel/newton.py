"""The gradient method on a reduced network, for a block of designs at once."""

import math

from wdn.hydraulics.headloss import LEAST_GRADIENT
from wdn.hydraulics.kernel.elimination import add_chain, clear_equations, solve_heads
from wdn.hydraulics.kernel.fittings import Fittings
from wdn.hydraulics.kernel.inputs import Links, Loads, Tolerance, Work
from wdn.hydraulics.kernel.jit import inlined, subroutine
from wdn.hydraulics.kernel.lanes import (
    Lanes,
    Mask,
    absolute,
    all_lanes,
    load,
    maximum,
    minimum,
    spread,
    square_root,
    store,
    to_bits,
    to_mask,
    where,
)
from wdn.hydraulics.kernel.losses import link_loss
from wdn.hydraulics.kernel.outlets import linearise_outlets, move_outlets, step_outlets
from wdn.hydraulics.kernel.regulators import review_statuses, step_regulators, tie_heads
from wdn.hydraulics.kernel.topology import Topology

ROUNDING = 1e-13
MOST_ITERATIONS = 100
FIRST_SECANT, LAST_SECANT = 2, 5
"""Secants rest on the last heads, and near the solution that can make them cycle."""
LEAST_FRICTION = 1e-9
DAMP_AFTER = 20
"""Full steps can jump back and forth over the kink of a check valve or pump curve."""
EAGER_REVIEWS, REVIEW_INTERVAL = 8, 5
"""Valves that still change status after this many steps are given time to settle in between."""


@subroutine
def balance(
    topology: Topology,
    links: Links,
    loads: Loads,
    work: Work,
    fittings: Fittings | None,
    tolerance: Tolerance,
    cold: bool,
    wanted: int,
) -> int:
    """Solve the `wanted` lanes, leaving `head` and `flow` in `work`. Returns those that converged.

    A solve that is not `cold` goes on from the flows of the last one. A lane that has converged
    holds still while the others go on, so every later pass repeats its arithmetic exactly: a
    design's result does not depend on the designs beside it.
    """
    unwanted = converged = ~to_mask(wanted)
    for node in topology.sources:
        store(work.head, node, load(loads.source_head, node))
    if cold:
        for chain in range(len(topology.chain_entry)):
            store(work.chain_flow, chain, where(unwanted, load(work.chain_flow, chain), 0.0))

    for iteration in range(MOST_ITERATIONS):
        starting = cold and iteration == 0
        clear_equations(topology, loads, work)
        held, by_secant = converged | unwanted, FIRST_SECANT <= iteration <= LAST_SECANT
        _linearise_chains(topology, links, loads, work, fittings, held, starting, by_secant)
        if fittings is not None:
            tie_heads(topology, fittings, work)
            linearise_outlets(fittings, work)
        solve_heads(topology, work)
        error = _newton_step(topology, work, tolerance)
        if fittings is not None:
            error = maximum(step_regulators(topology, fittings, work, tolerance), error)
            error = maximum(step_outlets(fittings, work, tolerance), error)
        converged = error <= (-1.0 if starting else 1.0)
        stride = 1.0 if iteration < DAMP_AFTER else 0.5
        if fittings is not None and not starting:
            is_due = iteration <= EAGER_REVIEWS or iteration % REVIEW_INTERVAL == 0
            reviewed = ~unwanted if is_due else converged & ~unwanted
            converged &= ~review_statuses(topology, fittings, work, reviewed)
            move_outlets(fittings, ~(converged | unwanted), stride)
        if all_lanes(converged | unwanted):
            break
        leap = math.inf if fittings is None or starting else tolerance.leap
        take_step(work, ~(converged | unwanted), stride, leap)

    _walk_chains(topology, loads, work)
    _walk_branches(topology, links, loads, work, fittings)
    return to_bits(converged) & wanted


@inlined
def take_step(work: Work, lanes: Mask, stride: float, leap: float) -> None:
    """A link that has just opened has almost no gradient, and would leap to a flood."""
    for chain in range(len(work.chain_flow)):
        flow, step = load(work.chain_flow, chain), load(work.chain_step, chain)
        most = 2.0 * absolute(flow) + leap
        moved = flow + stride * maximum(0.0 - most, minimum(most, step))
        store(work.chain_flow, chain, where(lanes, moved, flow))


@inlined
def _linearise_chains(
    topology: Topology,
    links: Links,
    loads: Loads,
    work: Work,
    fittings: Fittings | None,
    held: Mask,
    starting: bool,
    by_secant: bool,
) -> None:
    for chain in range(len(topology.chain_entry)):
        inflow = load(work.chain_flow, chain)
        chain_loss = chain_gradient = friction = spread(0.0)
        last = topology.chain_starts[chain + 1] - 1
        for position in range(topology.chain_starts[chain], last + 1):
            flow = inflow + load(loads.flow_offset, position)
            loss, gradient = link_loss(links, work, fittings, position, flow, starting)
            if position < last:
                store(work.loss, position, loss)
                store(work.gradient, position, gradient)
            chain_loss += loss
            chain_gradient += gradient
            friction += absolute(loss)
            if fittings is not None and fittings.device_at[position] >= 0:
                friction = spread(math.inf)
        if by_secant:
            chain_gradient *= _secant_factor(topology, work, chain, chain_loss, friction)
        conductance = 1.0 / maximum(chain_gradient, LEAST_GRADIENT)
        conductance = where(held, load(work.chain_conductance, chain), conductance)
        store(work.chain_loss, chain, chain_loss)
        store(work.chain_conductance, chain, conductance)
        add_chain(topology, work, chain, conductance, inflow - chain_loss * conductance)


@inlined
def _secant_factor(
    topology: Topology, work: Work, chain: int, loss: Lanes, friction: Lanes
) -> Lanes:
    """Turns a tangent into the secant to the flow that the last heads would drive.

    A tangent overshoots from a trickle, and then only halves its error at each step.
    `friction` is the chain's loss without signs; infinite if a device makes it no square law.
    """
    start = load(work.head, topology.upstream[topology.chain_starts[chain]])
    end = load(work.head, topology.downstream[topology.chain_starts[chain + 1] - 1])
    spare = (start - end - loss) * loss / (friction * friction + LEAST_FRICTION**2)
    return 0.5 + 0.5 * square_root(absolute(1.0 + spare))


@inlined
def _newton_step(topology: Topology, work: Work, tolerance: Tolerance) -> Lanes:
    """Find each chain's change of flow. Returns the worst error, as a multiple of its tolerance."""
    worst = nan_if_lost = spread(0.0)
    per_flow_tolerance, per_head_tolerance = 1.0 / tolerance.flow, 1.0 / tolerance.head
    for chain in range(topology.free_chains):
        start = load(work.head, topology.upstream[topology.chain_starts[chain]])
        end = load(work.head, topology.downstream[topology.chain_starts[chain + 1] - 1])
        residual = start - end - load(work.chain_loss, chain)
        conductance = load(work.chain_conductance, chain)
        store(work.chain_step, chain, residual * conductance)
        beyond_rounding = absolute(residual) - ROUNDING * (absolute(start) + absolute(end))
        strictness = maximum(conductance * per_flow_tolerance, per_head_tolerance)
        worst = maximum(beyond_rounding * strictness, worst)
        nan_if_lost += 0.0 * residual
    return worst + nan_if_lost


@inlined
def _walk_chains(topology: Topology, loads: Loads, work: Work) -> None:
    for chain in range(len(topology.chain_entry)):
        step = load(work.chain_step, chain)
        inflow = load(work.chain_flow, chain) + step
        first, end = topology.chain_starts[chain], topology.chain_starts[chain + 1]
        head = load(work.head, topology.upstream[first])
        for position in range(first, end):
            store(work.flow, position, inflow + load(loads.flow_offset, position))
            if position < end - 1:
                head -= load(work.loss, position) + load(work.gradient, position) * step
                store(work.head, topology.downstream[position], head)


@inlined
def _walk_branches(
    topology: Topology, links: Links, loads: Loads, work: Work, fittings: Fittings | None
) -> None:
    for position in range(topology.chain_starts[-1], len(topology.link)):
        flow = load(loads.flow_offset, position)
        loss, _ = link_loss(links, work, fittings, position, flow, False)
        store(work.flow, position, flow)
        head = load(work.head, topology.upstream[position]) - loss
        store(work.head, topology.downstream[position], head)
