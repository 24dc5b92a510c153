"""How one simulated design stands against its limits on fires and on bursts."""

from functools import lru_cache

import numpy as np

from wdn.evaluation.bursts import BurstTest
from wdn.evaluation.fires import SOLVES_A_HYDRANT, FireTest, required_flows, stated_rule
from wdn.evaluation.moments import Moments
from wdn.evaluation.result import Simulation
from wdn.evaluation.standing import ROUND_OFF, Standing, judged
from wdn.evaluation.trials import quickest_solver
from wdn.model.limit_kinds import LIMIT_KINDS, Quantity
from wdn.model.solution import Solver


def emergency_checks(result: Simulation, solver: Solver | str | None) -> tuple[Standing, ...]:
    """A solver that is named solves every fire and burst."""
    brief, named, checks = result.study.brief, Solver(solver) if solver else None, []
    if result.solution.converged and brief.fire:
        checks.append(_fire_flow(result, named))
    if result.solution.converged and brief.min_burst_share is not None:
        checks.append(_burst_share(result, brief.min_burst_share, named))
    return tuple(checks)


def epanet_finds(result: Simulation, *, bursts: bool = False) -> tuple[bool, float]:
    """Whether EPANET has a design pass every fire and burst, and the share that it finds in the
    worst burst. That is NaN unless the study limits it, or `bursts` asks for it."""
    return _epanet_finds(result, bursts or result.study.brief.min_burst_share is not None)


@lru_cache(maxsize=8)
def _epanet_finds(result: Simulation, bursts: bool) -> tuple[bool, float]:
    study, moments, passes, served = result.study, Moments.of(result.state), True, np.nan
    if study.brief.fire:
        required = required_flows(study, result.state.demand)
        hydrants, rule = np.flatnonzero(required), stated_rule(study, result.state.demand)
        with FireTest(study.network, moments, rule, Solver.EPANET) as fires:
            excess = fires.excess(np.zeros_like(hydrants), hydrants, required[hydrants])
        passes = not (excess >= ROUND_OFF).any()
    if bursts:
        with BurstTest(study.network, moments, result.bounds, Solver.EPANET) as test:
            served = float(test.worst().served[0])
    lack = Quantity.SHARE.weight * ((study.brief.min_burst_share or 0.0) - served)
    return passes and not lack >= ROUND_OFF, served


def _fire_flow(result: Simulation, solver: Solver | None) -> Standing:
    study, demand = result.study, result.state.demand
    required, flows = required_flows(study, demand), np.full(len(demand), np.nan)
    hydrants, rule = np.flatnonzero(required), stated_rule(study, demand)
    solver = solver or quickest_solver(study.network, SOLVES_A_HYDRANT * len(hydrants))
    with FireTest(study.network, Moments.of(result.state), rule, solver) as test:
        available, _ = test.available(np.zeros_like(hydrants), hydrants)
        flows[hydrants] = test.decided(hydrants, available, required[hydrants])
    bound = np.where(required > 0, required, -np.inf)
    return judged(LIMIT_KINDS["fire_flow"], flows[None], bound, study.brief)


def _burst_share(result: Simulation, least: float, solver: Solver | None) -> Standing:
    network, moments = result.study.network, Moments.of(result.state)
    pipes, served = np.flatnonzero(moments.open_pipes(network)), np.full(len(network.links), np.nan)
    solver = solver or quickest_solver(network, len(pipes))
    with BurstTest(network, moments, result.bounds, solver) as test:
        served[pipes] = test.served(np.zeros_like(pipes), pipes)
    bound = np.where(np.isnan(served), -np.inf, least)
    return judged(LIMIT_KINDS["burst_share"], served[None], bound, result.study.brief)
