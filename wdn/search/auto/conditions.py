"""A study's limits and pipe laws as plain tables, for strategies that reason from solved flows."""

from functools import lru_cache

import numpy as np

from wdn.evaluation.at_rest import rest_pressure
from wdn.evaluation.guards import guarded_bounds
from wdn.evaluation.run_plan import run_plan, solves_a_design
from wdn.hydraulics.headloss import LinkLosses, pipe_area
from wdn.model.arrays import Design, Floats, Ints
from wdn.model.limits import Bounds
from wdn.model.study import Study

UNBUILT = 1e12
"""The resistance of a pipe that is not there."""
MOST_QUICK_LINK_SOLVES = 100_000


def is_slow(study: Study) -> bool:
    """Whether a search can afford no more than some tens of batches a second."""
    return len(study.network.links) * solves_a_design(study) > MOST_QUICK_LINK_SOLVES


@lru_cache(maxsize=4)
def conditions_of(study: Study) -> "Conditions":
    return Conditions(study)


class Conditions:
    """Tables with a leading axis have a row for each load case, and then one for a whole run."""

    def __init__(self, study: Study) -> None:
        network, tables, brief = study.network, study.tables, study.brief
        self.study = study
        self.bounds = [guarded_bounds(study, case) for case in study.load_cases]
        self.bounds += [run_plan(study).bounds] if brief.whole_run else []
        built = network.is_pipe[:, None] & (tables.diameter > 0)
        self.area = np.where(built, pipe_area(tables.diameter), np.inf)
        """By link and option. Infinite where there is no pipe, so that its velocity is zero."""

        # One flow for all options of a link, so that their losses compare as they would in use.
        usual_flow = pipe_area(np.median(tables.diameter, axis=1).clip(0.05))
        flow = np.where(network.direction < 0, -usual_flow, usual_flow)
        losses = LinkLosses(network, tables.diameter.T, tables.roughness.T)
        loss = np.abs(losses.at(np.broadcast_to(flow, built.T.shape))[0].T)
        self.resistance = np.where(built, loss / usual_flow[:, None] ** 2 + 1e-9, UNBUILT)
        """Head loss over the square of the flow, by link and option."""

        slack = brief.pressure_tolerance
        self.least_pressure = np.array([_least_pressure(each) - slack for each in self.bounds])
        self.greatest_pressure = np.array([each.max_pressure + slack for each in self.bounds])
        slowest = np.array([each.min_velocity for each in self.bounds]) - brief.velocity_tolerance
        self.least_flow = np.maximum(slowest, 0)[:, :, None] * np.where(built, self.area, 0.0)
        self.greatest_flow = np.array([self._greatest_flow(each) for each in self.bounds])
        no_limit = np.full(len(network.links), np.inf)
        self.greatest_lift = np.array([b.others.get("pump_lift", no_limit) for b in self.bounds])
        self.overrated = np.zeros_like(tables.cost)
        """By decision and option: the pressure at rest beyond the pipes' ratings."""
        if np.isfinite(tables.rating).any():
            beyond = rest_pressure(study)[:, None] - tables.rating - slack
            self.overrated = self.by_decision(np.maximum(beyond, 0))

    def options_of_links(self, design: Design) -> tuple[Ints, Ints]:
        """An index into any table by link and option."""
        decision_of = self.study.tables.decision_of
        return np.arange(len(decision_of)), design[decision_of].astype(np.int64)

    def by_decision(self, by_link: Floats) -> Floats:
        """Sum a table by link and option over the links of each decision."""
        tables = self.study.tables
        links, total = np.flatnonzero(tables.decision_of >= 0), np.zeros_like(tables.cost)
        np.add.at(total, tables.decision_of[links], by_link[links])
        return total

    def _greatest_flow(self, bounds: Bounds) -> Floats:
        """By link and option: what the limits on velocity and head loss let through."""
        fastest = bounds.max_velocity + self.study.brief.velocity_tolerance
        flow = np.maximum(fastest, 1e-9)[:, None] * self.area
        if (gradient := bounds.others.get("max_head_loss")) is not None:
            loss = gradient * self.study.network.length.clip(1e-9) / 1000
            within = np.sqrt(loss[:, None] / self.resistance)
            flow = np.where(np.isfinite(self.area), np.minimum(flow, within), np.inf)
        return flow


def _least_pressure(bounds: Bounds) -> Floats:
    return np.maximum(bounds.min_pressure, bounds.others.get("suction", -np.inf))
