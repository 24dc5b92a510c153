"""What a fire at one hydrant does to the pressures, and how much each hydrant can give."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from wdn.evaluation.moments import Moments, Solved, Trials, rows_of
from wdn.evaluation.standing import CUT_OFF_SHORTFALL, ROUND_OFF
from wdn.evaluation.trials import TrialSolver
from wdn.hydraulics.headloss import pipe_area
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.brief import FireFlow
from wdn.model.network import Network
from wdn.model.solution import Solver
from wdn.model.study import Study

RESIDUAL_PRESSURE = FireFlow.pressure
"""In m: the customary 20 psi."""
LEAST_FLOW = 1e-4
"""In m³/s; anything less is reported as none."""
FASTEST = 50.0
"""In m/s through the widest pipe: where the search ends at a node that never loses pressure."""
PRECISION = 1e-3
SOLVES_A_HYDRANT = 7
"""About so many find the flow that it can give."""
TYPICAL_FLOW = 0.016
UNSOLVED_EXCESS = 1000.0


@dataclass(frozen=True, eq=False)
class FireRule:
    """What must hold while a hydrant is open."""

    pressure: float = RESIDUAL_PRESSURE
    consumers: Bools | None = None
    """Who must keep that pressure, besides the hydrant. By default all who have it with no fire."""
    max_velocity: float = math.inf


def stated_rule(study: Study, demand: Floats) -> FireRule:
    """That of the study's limit on fire flow, or else the customary one."""
    if not (fire := study.brief.fire):
        return FireRule()
    consumers, brief = _consumers(study, demand), study.brief
    fastest = (fire.max_velocity or math.inf) + brief.velocity_tolerance
    return FireRule(fire.pressure - brief.pressure_tolerance, consumers, fastest)


def required_flows(study: Study, demand: Floats) -> Floats:
    """By node; zero where there is no hydrant, or no limit."""
    flows = np.zeros(len(demand))
    sets = study.brief.fire.hydrants if study.brief.fire else ()
    for each in sorted(sets, key=lambda each: each.junctions is not None):
        named = [study.network.node_index[id] for id in each.junctions or ()]
        flows[named or _consumers(study, demand, ever=True)] = each.flow
    return flows


def hydrants_of(study: Study, demand: Floats) -> Ints:
    """Those of the study's limit, or else every junction with demand."""
    if study.brief.fire:
        return np.flatnonzero(required_flows(study, demand))
    return np.flatnonzero(_consumers(study, demand, ever=True))


def _consumers(study: Study, demand: Floats, *, ever: bool = False) -> Bools:
    """Not a junction whose limit was eased because no sizing gives it even the fire's pressure."""
    draws = demand > 0
    if ever and study.brief.whole_run:
        draws = draws | (study.demand_range(study.load_cases[0])[1] > 0)
    residual = study.brief.fire.pressure if study.brief.fire else RESIDUAL_PRESSURE
    eased = [study.network.node_index[id] for id, at in study.brief.eased.items() if at < residual]
    draws[eased] = False
    return draws & ~study.network.is_source


@lru_cache(maxsize=4)
def demand_driven(network: Network) -> Network:
    """A fire must get all of its flow, even in a model whose demand falls with pressure."""
    if network.demand_model is None:
        return network
    reasons = () if network.suits_kernel else network.needs_epanet
    return replace(network, demand_model=None, needs_epanet=reasons)


class FireTest(TrialSolver):
    def __init__(self, network: Network, usual: Moments, rule: FireRule, solver: Solver) -> None:
        super().__init__(demand_driven(network), usual, solver)
        self.rule = rule
        self._least_head = network.elevation + rule.pressure
        self._draws = (usual.demand[0] > 0) & ~network.is_source

    def take(self, moments: Moments) -> None:
        super().take(moments)
        self._calm: Solved | None = None

    @property
    def calm(self) -> Solved:
        """Each moment with no fire."""
        if self._calm is None:
            self._calm = self.solve(Trials.of(np.arange(self.moments.rows)))
        return self._calm

    def excess(self, moments: Ints, hydrants: Ints, flows: Floats) -> Floats:
        """The greatest lack of pressure in m, or excess of velocity in m/s; negative if neither."""

        def reading(trials: Trials, solved: Solved) -> Floats:
            excess = self.lacking(trials, solved).max(axis=1)
            if self.rule.max_velocity < math.inf:
                too_fast = self._velocity(trials, solved).max(axis=1) - self.rule.max_velocity
                excess = np.maximum(excess, too_fast)
            return np.where(solved.converged, excess, UNSOLVED_EXCESS)

        return self.read(Trials.of(moments, hydrant=hydrants, draw=flows), reading)

    def lacking(self, trials: Trials, solved: Solved) -> Floats:
        """By trial and node, the pressure that is missing; -inf where none is asked for."""
        lacking = self._least_head - solved.head
        lacking[solved.cut_off] = max(self.rule.pressure, CUT_OFF_SHORTFALL)
        return np.where(self._watched(trials), lacking, -np.inf)

    def available(self, moments: Ints, hydrants: Ints) -> tuple[Floats, Ints]:
        """The greatest flow of each, and what limits it: a node, or after the nodes a link.

        Searches on logarithms, where loss of pressure against flow is nearly a straight line.
        """
        from scipy.optimize.elementwise import find_root

        moments, hydrants = np.broadcast_arrays(moments, hydrants)
        limited_by = hydrants.copy()

        def log_share_spent(log_flow: Floats, rows: Floats) -> Floats:
            which = rows.astype(int)
            spent, limited_by[which] = self._spent(
                moments[which], hydrants[which], np.exp(log_flow)
            )
            return np.log(np.clip(spent, 1e-9, 1e9))

        most = max(FASTEST * float(pipe_area(self.moments.diameter).max()), 1.0)
        found = find_root(
            log_share_spent,
            (np.log(LEAST_FLOW), np.log(most)),
            args=(np.arange(len(hydrants)),),
            tolerances={"xatol": PRECISION, "fatol": PRECISION},
        )
        beyond_bracket = np.where(found.f_bracket[0] > 0, 0.0, most)
        return np.where(found.success, np.exp(found.x), beyond_bracket), limited_by

    def decided(self, hydrants: Ints, available: Floats, required: Floats) -> Floats:
        """Flows of the first moment, each on that side of what is required where a trial at
        just that flow puts it. `available` alone is not precise enough for a verdict."""
        close = np.flatnonzero(np.abs(available - required) < 10 * PRECISION * required)
        needed, flows = required[close], available.copy()
        meets = self.excess(np.zeros_like(close), hydrants[close], needed) < ROUND_OFF
        short = np.minimum(available[close], needed * (1 - PRECISION / 10))
        flows[close] = np.where(meets, np.maximum(available[close], needed), short)
        return flows

    def weakest(self, hydrants: Ints) -> tuple[Floats, Ints]:
        """For each moment, the least flow of any hydrant, and that hydrant.

        Only a hydrant that cannot give the least flow found so far is looked at again.
        """
        count = self.moments.rows
        least, weakest = np.full(count, np.inf), np.full(count, hydrants[0])
        doubtful = np.ones((count, len(hydrants)), dtype=bool)
        while doubtful.any():
            moments, columns = np.nonzero(doubtful)
            known = np.isfinite(least)
            flows = np.where(known, least * (1 - 2 * PRECISION), TYPICAL_FLOW)[moments]
            spent = np.full(doubtful.shape, -np.inf)
            spent[doubtful] = self._spent(moments, hydrants[columns], flows)[0]
            doubtful &= (spent > 1) | ~known[:, None]
            if (moments := np.flatnonzero(doubtful.any(axis=1))).size:
                columns = spent[moments].argmax(axis=1)
                flows = self.available(moments, hydrants[columns])[0]
                weaker = flows < least[moments]
                least[moments[weaker]] = flows[weaker]
                weakest[moments[weaker]] = hydrants[columns[weaker]]
                doubtful[moments, columns] = False
            doubtful[least == 0] = False
        return least, weakest

    def _spent(self, moments: Ints, hydrants: Ints, flows: Floats) -> tuple[Floats, Ints]:
        """The greatest share of its spare pressure that any node loses, and that node."""

        def reading(trials: Trials, solved: Solved) -> Floats:
            calm = self.calm.head[trials.moment]
            spare, own = calm - self._least_head, (np.arange(len(calm)), trials.hydrant)
            with np.errstate(all="ignore"):
                spent = np.where(spare > 0, (calm - solved.head) / spare, np.inf)
            spent[solved.cut_off | ~solved.converged[:, None]] = np.inf
            spent[~self._watched(trials)] = -np.inf
            spent[own] += 1e-9  # a junction beyond the hydrant may tie with it
            if self.rule.max_velocity < math.inf:
                speed = self._velocity(trials, solved) / self.rule.max_velocity
                spent = np.hstack([spent, speed**2])
            place = np.where(spent[own] == np.inf, trials.hydrant, spent.argmax(axis=1))
            return np.column_stack([spent.max(axis=1), place])

        spent, place = self.read(Trials.of(moments, hydrant=hydrants, draw=flows), reading).T
        return spent, place.astype(int)

    def _watched(self, trials: Trials) -> Bools:
        if self.rule.consumers is None:
            watched = self._draws & (self.calm.head[trials.moment] > self._least_head)
        else:
            watched = np.tile(self.rule.consumers, (len(trials.moment), 1))
        watched[np.arange(len(watched)), trials.hydrant] = True
        return watched

    def _velocity(self, trials: Trials, solved: Solved) -> Floats:
        area = pipe_area(rows_of(self.moments.diameter, trials.moment))
        return np.abs(solved.flow) / np.where(self.network.is_pipe & (area > 0), area, np.inf)
