"""Adds fires and bursts to a table of scores: all of them, or those that are being watched."""

import threading
from dataclasses import dataclass

import numpy as np

from wdn.evaluation.bursts import BurstTest, WorstBursts
from wdn.evaluation.design_moments import moments_of
from wdn.evaluation.fires import FireTest, required_flows, stated_rule
from wdn.evaluation.moments import NONE, Moments
from wdn.evaluation.standing import ROUND_OFF
from wdn.evaluation.verdict import add_excess
from wdn.model.arrays import Bools, Designs, Floats, Ints
from wdn.model.limit_kinds import Quantity
from wdn.model.scores import UNSOLVED, Column
from wdn.model.solution import Solver
from wdn.model.study import Study

FIRE_MARGIN, BURST_MARGIN = 0.005, 2e-5
"""In m, and as a share of demand. EPANET's rounding must not turn the verdict."""
RUN_MARGINS = 4.0
"""Times as much in a whole run, whose tanks drift apart from EPANET's."""
LINKS_AT_ONCE = 50_000
"""Designs times links."""
SHARE_DIGITS = 5
"""Beyond these the solver's round-off would pass for a gain, and be paid for on a front."""
HOPELESS = 5.0
"""A search does not measure the bursts of a design that is so far from any front."""
MOST_LEARNT = 3
"""Of the hydrants that one design fails, so many of the worst are marked."""


@dataclass(eq=False)
class Watch:
    """Which emergencies to solve, and which have been seen to bind, by node and by link.

    Threads only ever set marks, so their order cannot matter.
    """

    hydrants: Ints
    pipes: Ints
    bound_hydrants: Bools
    bound_pipes: Bools

    @classmethod
    def of_nothing(cls, study: Study) -> "Watch":
        nodes, links, none = len(study.network.nodes), len(study.network.links), np.empty(0, int)
        return cls(none, none, np.zeros(nodes, dtype=bool), np.zeros(links, dtype=bool))


class EmergencyScorer:
    """Safe to share between threads.

    The violation of a fire is the pressure that it lacks, which one solve tells. That of the
    bursts is what the worst one fails to deliver.
    """

    def __init__(self, study: Study, solver: Solver, *, measures_bursts: bool) -> None:
        self.study, self._solver, self._measures_bursts = study, solver, measures_bursts
        self.has_bursts = measures_bursts or study.brief.min_burst_share is not None
        demand = study.state().demand
        self.required, self.rule = required_flows(study, demand), stated_rule(study, demand)
        self.hydrants = np.flatnonzero(self.required)
        scale = RUN_MARGINS if study.brief.whole_run else 1.0
        self.fire_margin, self._burst_margin = scale * FIRE_MARGIN, scale * BURST_MARGIN
        self._local = threading.local()

    def add(
        self, designs: Designs, table: Floats, exponent: float, watch: Watch | None, thorough: bool
    ) -> None:
        """Unless it is `thorough`, a violation may be too low and a share too high."""
        wanted = table[:, Column.VIOLATION] < UNSOLVED
        if not (thorough or self.study.brief.limits_emergencies):
            wanted = table[:, Column.VIOLATION] < HOPELESS
        if self.has_bursts:
            table[:, Column.BURST] = np.nan
        every, size = np.flatnonzero(wanted), LINKS_AT_ONCE // len(self.study.network.links) + 1
        for rows in (every[first : first + size] for first in range(0, len(every), size)):
            moments = moments_of(self.study, designs[rows], self._solver)
            if len(self.hydrants):
                add_excess(table, rows, self._fires(moments, watch, thorough), exponent)
            if self.has_bursts:
                table[rows, Column.BURST], lack = self._bursts(moments, watch, thorough)
                add_excess(table, rows, lack[:, None], exponent)

    def fire_test(self, moments: Moments, *, hasty: bool) -> FireTest:
        """This thread's own."""
        if hasattr(self._local, "fires"):
            self._local.fires.take(moments)
        else:
            self._local.fires = FireTest(self.study.network, moments, self.rule, self._solver)
        test: FireTest = self._local.fires
        test.hasty = hasty
        return test

    def burst_test(self, moments: Moments, *, hasty: bool) -> BurstTest:
        if hasattr(self._local, "bursts"):
            self._local.bursts.take(moments)
        else:
            network, bounds = self.study.network, self.study.bounds()
            self._local.bursts = BurstTest(network, moments, bounds, self._solver)
        test: BurstTest = self._local.bursts
        test.hasty = hasty
        return test

    def _fires(self, moments: Moments, watch: Watch | None, thorough: bool) -> Floats:
        hydrants = self.hydrants if thorough or watch is None else watch.hydrants
        test, rows = self.fire_test(moments, hasty=not thorough), np.arange(moments.rows)[:, None]
        excess = test.excess(rows, hydrants, self.required[hydrants]) + self.fire_margin
        excess = excess.reshape(moments.rows, len(hydrants))
        if watch:
            worst = np.argsort(-excess, axis=1, kind="stable")[:, : MOST_LEARNT if thorough else 1]
            watch.bound_hydrants[hydrants[worst[excess[rows, worst] > 0]]] = True
        return excess

    def _bursts(
        self, moments: Moments, watch: Watch | None, thorough: bool
    ) -> tuple[Floats, Floats]:
        """The share that the worst delivers, and its excess over the limit."""
        test, least = self.burst_test(moments, hasty=not thorough), self.study.brief.min_burst_share
        if thorough or watch is None:
            worst = test.worst()
        else:
            found = test.worst_among(watch.pipes)
            worst = WorstBursts(np.nan_to_num(found.served, nan=1.0), found.pipe)
        # A design that leaves nobody short is safe from any rounding.
        needed = min(least + self._burst_margin, 1.0) if least else 0.0
        lack = Quantity.SHARE.weight * np.nan_to_num(needed - worst.served)
        if watch:
            binds = (lack >= ROUND_OFF) | (thorough and self._measures_bursts)
            watch.bound_pipes[worst.pipe[binds & (worst.pipe != NONE)]] = True
        return worst.served.round(SHARE_DIGITS), lack
