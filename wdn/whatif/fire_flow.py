"""The flow that a fire brigade could draw at each junction."""

import math
from dataclasses import dataclass
from threading import Event

import numpy as np
import pandas as pd

from wdn.evaluation.fires import RESIDUAL_PRESSURE as RESIDUAL_PRESSURE
from wdn.evaluation.fires import (
    SOLVES_A_HYDRANT,
    FireRule,
    FireTest,
    hydrants_of,
    required_flows,
    stated_rule,
)
from wdn.evaluation.moments import Moments
from wdn.evaluation.simulation import DesignLike, Simulation
from wdn.evaluation.trials import quickest_solver
from wdn.model.arrays import Floats, Ints
from wdn.model.errors import InputError
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.whatif.sweep import Batcher, OnProgress, starting_point

BATCHES_AT_ONCE = 2
"""Hydrants drop out as their flows are found, and would leave the solver's batches half empty."""


@dataclass(frozen=True, eq=False)
class FireFlows:
    base: Simulation
    residual_pressure: float
    table: pd.DataFrame
    """By junction, the least first: the `flow` available on top of its own demand, and the node
    that it is `limited_by`, which is the first to fall to the residual pressure."""
    complete: bool


def fire_flows(
    study: Study,
    design: DesignLike = None,
    scenario: Scenario | None = None,
    *,
    residual_pressure: float = RESIDUAL_PRESSURE,
    case: LoadCase | str | None = None,
    on_progress: OnProgress = None,
    cancel: Event | None = None,
) -> FireFlows:
    """The greatest draw at each junction that leaves it and all consumers the residual pressure.

    Every other demand is met in full. Consumers that lack the residual pressure even with no
    fire get no fire flow themselves, and do not limit the others.
    """
    if not 0 <= residual_pressure < math.inf:
        raise InputError(f"The residual pressure is {residual_pressure:g} m; it must be 0 or more.")
    base = starting_point(study, design, scenario, case or study.load_cases[0])
    junctions = np.flatnonzero(~study.network.is_source)
    return _sweep(base, FireRule(residual_pressure), junctions, Batcher(on_progress, cancel))


def hydrant_flows(
    study: Study,
    design: DesignLike = None,
    scenario: Scenario | None = None,
    *,
    on_progress: OnProgress = None,
    cancel: Event | None = None,
) -> FireFlows:
    """As `fire_flows`, at the hydrants of the study's limit and by its pressure and velocity.

    The table also has the flow that is `required` and whether the hydrant `meets` it. Where
    `too_fast` is set, `limited_by` names a pipe. With no such limit, the hydrants are the
    junctions with demand, and nothing is required of them.
    """
    base = starting_point(study, design, scenario, study.load_cases[0])
    demand, batcher = base.state.demand, Batcher(on_progress, cancel)
    rule, required = stated_rule(study, demand), required_flows(study, demand)
    return _sweep(base, rule, hydrants_of(study, demand), batcher, required)


def _sweep(
    base: Simulation,
    rule: FireRule,
    hydrants: Ints,
    batcher: Batcher,
    required: Floats | None = None,
) -> FireFlows:
    network = base.study.network
    solver = quickest_solver(network, SOLVES_A_HYDRANT * len(hydrants))
    flows, places = [np.empty(0)], [np.empty(0, dtype=int)]
    with FireTest(network, Moments.of(base.state), rule, solver) as test:
        for batch in batcher.batches(len(hydrants), BATCHES_AT_ONCE * test.at_once):
            nodes = hydrants[batch]
            flow, place = test.available(np.zeros_like(nodes), nodes)
            flows.append(flow if required is None else test.decided(nodes, flow, required[nodes]))
            places.append(place)
    flow, place = np.concatenate(flows), np.concatenate(places)
    ids, done = np.array([*network.node_index, *network.link_index], object), hydrants[: len(flow)]
    columns = {"flow": flow, "limited_by": ids[place]}
    if required is not None:
        columns["too_fast"] = place >= len(network.nodes)
        columns |= {"required": required[done], "meets": flow >= required[done]}
    table = pd.DataFrame(columns, pd.Index(ids[done].tolist(), name="node"))
    ranked = table.sort_values("flow", kind="stable")
    return FireFlows(base, rule.pressure, ranked, complete=len(done) == len(hydrants))
