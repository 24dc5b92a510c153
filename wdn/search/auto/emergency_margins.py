"""What each fire and burst has to spare, and how a change of size would move that."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wdn.evaluation.design_moments import moments_of
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.fires import FireTest
from wdn.evaluation.moments import Moments, Solved, Trials
from wdn.evaluation.solving import service_pressures
from wdn.model.arrays import Design, Designs, Floats, Ints
from wdn.model.limit_kinds import Quantity
from wdn.search.auto.conditions import Conditions
from wdn.search.auto.probes import Probes, probe
from wdn.search.auto.response import Response

MOST_HYDRANTS = 256
"""In one forecast. Of more, those are taken that its links put most at risk."""
FORECAST_ERROR, NEAR = 0.5, 0.2
"""A hydrant is solved for a walk's stops if it might fail were the forecast wrong by this share
of the change, and by so many metres."""
LEAST_PRESSURE = 1.0
"""In m. Demand grows without limit from none, but only for the first drop."""


class EmergencyMargins(NamedTuple):
    spare: Floats
    change: Floats
    """By link, option and limit."""
    hydrant: Ints
    """Of each limit, or -1."""


class EmergencyWatch:
    """Belongs to one walker, whose `evaluator` it has solve the hydrants that are at risk."""

    def __init__(self, evaluator: Evaluator, conditions: Conditions, response: Response) -> None:
        assert evaluator.emergencies and evaluator.watch
        self._scorer, self._shared = evaluator.emergencies, evaluator.watch
        self._watch = replace(self._shared)
        self.evaluator = evaluator.watching(self._watch)
        self._conditions, self._response, self._study = conditions, response, evaluator.study
        self.least_share = self._study.brief.min_burst_share or 0.0
        """Of the demand, in any burst. A walk along a front may ask for more than the study."""
        self._failing = np.empty(0, np.int64)

    def margins(self, design: Design, links: Ints) -> EmergencyMargins:
        """For a walk from this design that may resize these links."""
        moments = moments_of(self._study, design[None], self.evaluator.solver)
        option, options = (
            self._conditions.options_of_links(design)[1],
            self._conditions.area.shape[1],
        )
        parts = [
            EmergencyMargins(np.empty(0), np.empty((len(links), options, 0)), np.empty(0, np.int64))
        ]
        if len(self._scorer.hydrants):
            parts += self._fires(moments, option, links)
        if self.least_share:
            parts.append(self._bursts(moments, option, links))
        return EmergencyMargins._make(
            np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)
        )

    def focus(self, margins: EmergencyMargins, links: Ints, stops: Designs) -> None:
        """On what may fail at these stops of a walk."""
        taken = stops[:, self._study.tables.decision_of[links]]
        changes = margins.change[np.arange(len(links)), taken]
        doubt = FORECAST_ERROR * np.abs(changes).sum(axis=1) + NEAR
        at_risk = (margins.spare + changes.sum(axis=1) < doubt).any(axis=0)
        hydrants = margins.hydrant[at_risk & (margins.hydrant >= 0)]
        self._watch.hydrants = np.union1d(hydrants, self._failing)
        self._watch.pipes = self._shared.pipes

    def _fires(self, moments: Moments, option: Ints, links: Ints) -> list[EmergencyMargins]:
        scorer, test = self._scorer, self._scorer.fire_test(moments, hasty=True)
        hydrants, failing = self._most_at_risk(test, option, links)
        trials = Trials.of(0, hydrant=hydrants, draw=scorer.required[hydrants])
        solved = test.solve(trials)
        spare = -test.lacking(trials, solved) - scorer.fire_margin
        rows, lowest = np.flatnonzero(solved.converged), spare.argmin(axis=1)
        self._failing = np.union1d(failing, hydrants[~(spare.min(axis=1) >= 0)])

        # The junction that is lowest now, and the hydrant itself, which a small pipe soon makes so.
        elsewhere = rows[lowest[rows] != hydrants[rows]]
        nodes, rows = np.append(lowest[rows], hydrants[elsewhere]), np.append(rows, elsewhere)
        probes = Probes.of_heads(solved, rows, nodes)
        found = [self._probed(spare[rows, nodes], option, links, probes)]
        found[0].hydrant[:] = hydrants[rows]
        if scorer.rule.max_velocity < np.inf and len(rows):
            found.append(self._velocities(np.abs(probes.flow), hydrants[rows], option, links))
        return found

    def _most_at_risk(self, test: FireTest, option: Ints, links: Ints) -> tuple[Ints, Ints]:
        """Also the hydrants that fail now, as far as they are left out."""
        scorer, resistance = (
            self._scorer,
            self._conditions.resistance[np.arange(len(option)), option],
        )
        if len(scorer.hydrants) <= MOST_HYDRANTS:
            return scorer.hydrants, scorer.hydrants[:0]

        def reading(trials: Trials, solved: Solved) -> Floats:
            strain = np.abs(solved.flow[:, links] - test.calm.flow[:, links])
            strain *= np.abs(solved.flow[:, links])
            return np.column_stack([test.lacking(trials, solved).max(axis=1), strain])

        trials = Trials.of(0, hydrant=scorer.hydrants, draw=scorer.required[scorer.hydrants])
        table = np.nan_to_num(test.read(trials, reading))
        lacking, risk = table[:, 0], table[:, 1:] / (np.maximum(-table[:, :1], 0) + NEAR)
        # First the hydrant that each link would fail first, were it narrowed; then the tightest.
        first_to_fail = np.isin(np.arange(len(risk)), risk.argmax(axis=0))
        ranked = np.lexsort((-risk @ resistance[links], ~first_to_fail))
        failing = scorer.hydrants[lacking + scorer.fire_margin > 0]
        return scorer.hydrants[ranked[:MOST_HYDRANTS]], failing[:MOST_HYDRANTS]

    def _velocities(
        self, flows: Floats, hydrants: Ints, option: Ints, links: Ints
    ) -> EmergencyMargins:
        """A limit for each link, which is taken to keep the greatest flow that it has now."""
        columns, flows = np.arange(len(links)), flows[:, links]
        speed = flows.max(axis=0)[:, None] / self._conditions.area[links]
        now, change = speed[columns, option[links]], np.zeros((*speed.shape, len(links)))
        change[columns, :, columns] = now[:, None] - speed
        spare = self._scorer.rule.max_velocity - self._scorer.fire_margin - now
        return EmergencyMargins(spare, change, hydrants[flows.argmax(axis=0)])

    def _bursts(self, moments: Moments, option: Ints, links: Ints) -> EmergencyMargins:
        network, test = self._study.network, self._scorer.burst_test(moments, hasty=True)
        trials = Trials.of(0, self._shared.pipes)
        solved, service = test.solve(trials), service_pressures(self._study.bounds())
        rows = solved.converged & ~test.newly_cut_off(trials, solved).any(axis=1)
        pressure, delivered = solved.head[rows] - network.elevation, solved.delivered[rows]
        is_short = (pressure < service.required) & (test.requested > 0)
        uptake = is_short * service.exponent * delivered / np.maximum(pressure, LEAST_PRESSURE)
        weight = Quantity.SHARE.weight
        probes = Probes(solved.head[rows], solved.flow[rows], uptake, weight / test.total * uptake)
        spare = weight * (test.share(solved)[rows] - self.least_share)
        return self._probed(spare, option, links, probes)

    def _probed(self, spare: Floats, option: Ints, links: Ints, probes: Probes) -> EmergencyMargins:
        change = np.zeros((len(links), self._conditions.area.shape[1], len(spare)))
        probe(self._response.circuit, self._response.laws, links, option, probes, change)
        return EmergencyMargins(spare, np.nan_to_num(change, copy=False), np.full(len(spare), -1))


def emergency_flows(evaluator: Evaluator, design: Design) -> Floats:
    """Rows that hold each link's greatest flow in the fires and bursts that the study limits."""
    study, scorer = evaluator.study, evaluator.emergencies
    rows = [np.zeros((0, len(study.network.links)))]
    if scorer is None or not study.brief.limits_emergencies:
        return rows[0]

    def greatest(_: Trials, solved: Solved) -> Floats:
        return np.abs(solved.flow[solved.converged]).max(axis=0, keepdims=True, initial=0.0)

    moments = moments_of(study, design[None], evaluator.solver)
    if len(scorer.hydrants):
        trials = Trials.of(0, hydrant=scorer.hydrants, draw=scorer.required[scorer.hydrants])
        rows.append(scorer.fire_test(moments, hasty=True).read(trials, greatest))
    if least := study.brief.min_burst_share:
        test = scorer.burst_test(moments, hasty=True)
        rows.append(
            least * test.read(Trials.of(0, np.flatnonzero(test.floors() < least)), greatest)
        )
    return np.concatenate(rows)
