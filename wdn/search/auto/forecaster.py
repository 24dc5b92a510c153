"""The tables that every forecast of a study is made from."""

import copy

import numpy as np

from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.metrics import EDGE_MEMBERSHIP
from wdn.evaluation.run_plan import solves_a_design
from wdn.hydraulics.kernel.lanes import LANES
from wdn.model.scores import Objective
from wdn.model.solution import Solver
from wdn.search.auto import forecast as rows
from wdn.search.auto.conditions import Conditions, is_slow
from wdn.search.auto.emergency_margins import EmergencyWatch
from wdn.search.auto.forecast import Joints, Singles
from wdn.search.auto.moments import FAR, can_trace_batches, steps_to_trace
from wdn.search.auto.moves import Layout, links_at_nodes
from wdn.search.auto.response import Response
from wdn.search.auto.tank_margins import TankWatch

FEWEST_EFFECTS, EFFECTS_A_LINK_SOLVE = 200_000, 15
"""Links in a window, times the pressures and flows that each affects. The first fits a cache."""
EPANET_SOLVE = 200
"""A walk's stops take EPANET as long as about so many solves take the kernel."""
FEWEST_TRIES, MOST_TRIES, SOLVES_A_TRY = 10, 40, 30
"""Moves drawn in a walk, for each decision that may change."""
FORESEEN = {
    Objective.TODINI: rows.SURPLUS,
    Objective.NETWORK_RESILIENCE: rows.EVEN_SURPLUS,
    Objective.FRI: rows.FUZZY,
}


class Forecaster:
    """What all walks of a search share. Nothing here changes, so threads may share it."""

    def __init__(self, evaluator: Evaluator, conditions: Conditions, layout: Layout) -> None:
        self.evaluator, self.conditions, self.layout = evaluator, conditions, layout
        study = evaluator.study
        network, tables = study.network, study.tables
        self.response = Response(conditions)
        on_epanet, brief = evaluator.solver == Solver.EPANET, study.brief
        self.is_partial = on_epanet and (brief.limits_emergencies or brief.whole_run)
        """Whether the scores hang on much that the solved moments do not show."""
        # The dearer it is to check a walk, the farther and the longer the walk goes.
        solves = solves_a_design(study) * (EPANET_SOLVE if on_epanet else 1)
        self.most_effects = max(FEWEST_EFFECTS, EFFECTS_A_LINK_SOLVE * solves * len(network.links))
        self.tries = min(max(solves // SOLVES_A_TRY, FEWEST_TRIES), MOST_TRIES)
        self.is_slow = is_slow(study)
        self.stops = LANES
        """How often a walk stops to be checked."""
        has_tanks = study.brief.whole_run and any(node.tank for node in network.nodes)
        self.tanks = TankWatch(study) if has_tanks else None
        self.emergencies: EmergencyWatch | None = None
        in_play = np.flatnonzero(tables.decision_of >= 0)
        self.links = in_play[np.argsort(tables.decision_of[in_play], kind="stable")]
        self.link_counts = np.bincount(tables.decision_of[in_play])
        self.first_link = np.cumsum(self.link_counts) - self.link_counts

        limits = np.stack(
            np.broadcast_arrays(
                conditions.least_flow, conditions.greatest_flow, 1 / conditions.area
            )
        )
        self.limits_flow = bool(limits[0].any() or np.isfinite(limits[1]).any())
        by_link = limits.clip(max=FAR).transpose(2, 3, 1, 0)[: None if self.limits_flow else 0]
        is_open = network.is_pipe & ~network.state.closed
        self.joints = Joints(
            *links_at_nodes(network),
            start=network.start.copy(),
            end=network.end.copy(),
            bore=tables.diameter * is_open[:, None],
            new_bore=(tables.diameter * tables.is_new)[: None if study.brief.taper else 0],
            flow_limits=np.ascontiguousarray(by_link, np.float32),
        )

    def for_island(self, walkers: int = 1) -> "Forecaster":
        """The walkers of an island share a batch, and an evaluator that keeps its runs. With fires
        or bursts a walker is alone, and its evaluator solves those that it puts at risk."""
        own, study = copy.copy(self), self.evaluator.study
        own.stops = LANES // walkers
        if self.evaluator.watch and self.evaluator.solver == Solver.KERNEL:
            own.emergencies = EmergencyWatch(self.evaluator, self.conditions, self.response)
            own.evaluator = own.emergencies.evaluator
        if can_trace_batches(self.evaluator):
            own.evaluator = own.evaluator.tracing(steps_to_trace(study))
        return own

    def junctions(self, objective: Objective) -> Singles:
        """By condition: the rows of `Forecast.junctions` that the measure reads."""
        conditions, study = self.conditions, self.evaluator.study
        table = np.zeros((len(conditions.bounds), 5, len(study.network.nodes)))
        for own, case, bounds in zip(table, study.load_cases, conditions.bounds, strict=False):
            demand = study.state(case=case).demand.clip(0) * ~study.network.is_source
            counted = np.isfinite(bounds.min_pressure)
            low = np.where(counted, bounds.min_pressure, 0.0)
            top = np.where(counted, bounds.band_top, 1.0)
            if objective == Objective.FRI:
                own[rows.MIDDLE] = (low + top) / 2
                own[rows.SLOPE] = 2 * (1 - EDGE_MEMBERSHIP) / (top - low)
                own[rows.WEIGHT] = counted * (1 - demand / (demand.sum() or 1.0))
            else:
                own[rows.MIDDLE], own[rows.WEIGHT] = low, demand / (demand.sum() or 1.0)
        return table.clip(-FAR, FAR).astype(np.float32)
