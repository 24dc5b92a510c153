"""The flow that a fire brigade could draw at each junction."""

import math
from dataclasses import dataclass, replace
from threading import Event

import numpy as np
import pandas as pd
from scipy.optimize.elementwise import find_root

from wdn.evaluation.simulation import DesignLike, Simulation, simulate
from wdn.evaluation.solving import StateSolver
from wdn.model.arrays import Floats, Ints
from wdn.model.errors import InputError
from wdn.model.load_case import LoadCase
from wdn.model.network import State
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.whatif.sweep import OnProgress, Pace

RESIDUAL_PRESSURE = 14.0
"""In m: the customary 20 psi."""
LEAST_FLOW = 1e-4
"""In m³/s; anything less is reported as none."""
FASTEST = 50.0
"""In m/s through the widest pipe: where the search ends at a node that never loses pressure."""
PRECISION = 2e-3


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
    scenario = replace(scenario or Scenario(), pressure_driven=False)
    base = simulate(study, design, scenario, case=case or study.load_cases[0])
    nodes, junctions = study.network.nodes, np.flatnonzero(~study.network.is_source)
    rows = {}
    with StateSolver(study.network) as hydraulics:
        test = _HydrantTest(base, residual_pressure, hydraulics)
        for batch in Pace(base, on_progress, cancel).batches(len(junctions)):
            for node, flow in zip(junctions[batch], test.available(junctions[batch]), strict=True):
                rows[nodes[node].id] = (flow, nodes[test.limited_by[node]].id)
    index = pd.Index(list(rows), name="node")
    table = pd.DataFrame(list(rows.values()), index, ["flow", "limited_by"]).astype({"flow": float})
    ranked = table.sort_values("flow", kind="stable")
    return FireFlows(base, residual_pressure, ranked, complete=len(rows) == len(junctions))


class _HydrantTest:
    """Searches on logarithms, where loss of pressure against flow is nearly a straight line."""

    def __init__(self, base: Simulation, residual_pressure: float, hydraulics: StateSolver) -> None:
        self.base, self.hydraulics = base, hydraulics
        self.spare = base.pressure - residual_pressure
        self.watched = (base.requested > 0) & (self.spare > 0)
        self.limited_by = np.arange(len(self.spare))

    def available(self, nodes: Ints) -> Floats:
        flows = np.zeros(len(nodes))
        able = self.spare[nodes] > 0
        if able.any():
            most = max(FASTEST * np.pi / 4 * self.base.state.diameter.max() ** 2, 1.0)
            found = find_root(
                self._log_share_spent,
                (np.log(LEAST_FLOW), np.log(most)),
                args=(nodes[able],),
                tolerances={"xatol": PRECISION, "fatol": PRECISION},
            )
            beyond_bracket = np.where(found.f_bracket[0] > 0, 0.0, most)
            flows[able] = np.where(found.success, np.exp(found.x), beyond_bracket)
        return flows

    def _log_share_spent(self, log_flow: Floats, nodes: Ints) -> Floats:
        """Zero at the draw that uses up the spare pressure of the worst-hit node."""
        nodes = nodes.astype(int)
        states = [self._drawing(*each) for each in zip(nodes, np.exp(log_flow), strict=True)]
        solutions = self.hydraulics.solve(states, near=self.base.solution)
        shares = []
        for node, solution in zip(nodes, solutions, strict=True):
            watched = np.append(node, np.flatnonzero(self.watched))
            spent = (self.base.solution.head - solution.head)[watched] / self.spare[watched]
            self.limited_by[node] = watched[np.argmax(spent.round(9))]
            supplied = solution.converged and not solution.cut_off[node]
            shares.append(spent.max() if supplied else np.inf)
        return np.log(np.clip(shares, 1e-9, 1e9))

    def _drawing(self, node: int, flow: float) -> State:
        demand = self.base.state.demand.copy()
        demand[node] += flow
        return replace(self.base.state, demand=demand)
