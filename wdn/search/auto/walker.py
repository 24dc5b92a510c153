"""Annealing in long strides: walk on a forecast, then go as far as true scores bear it out."""

import math

import numpy as np

from wdn.model.arrays import Design, Designs, Floats
from wdn.model.scores import Column, Objective, Scores
from wdn.search.auto.forecast_walk import COST, ENERGY, MEASURE, MOVES, VIOLATION, Aim
from wdn.search.auto.forecaster import FORESEEN, Forecaster
from wdn.search.auto.island import Strategy
from wdn.search.auto.local_forecast import LocalForecast
from wdn.search.random_streams import new_stream

HEAT_A_MOVE = 0.6
"""The share of the temperature by which each move may truly make things worse."""
LEAST_PENALTY, GREATEST_PENALTY = 0.05, 1e4
DRIFT, DRIFT_ON_FRONT = 1.15, 1.3
"""The factor by which a penalty moves in a step. Along a front it must keep up with the worth."""
LEAST_MEASURE = 1e-4
FIRST_MOVES, MOST_MOVES, MOST_MOVES_ON_FRONT = 32.0, 1600.0, 240.0
"""Taken in one walk."""
TRIES_TO_MOVE_ALL = 37.5
"""With so many tries for each decision, even the first walk takes a move for each."""
PATIENCE = 15
"""After so many steps beyond the limits, a walk goes back to its last design within them."""
MEMORY = 0.95
"""The share of a lesson that is kept from one step to the next."""
MENDING_POWER = 0.2
"""A violation that is not foreseen is taken to end if this share of the friction is saved."""


class Walker:
    """Its penalty, its stride and its lessons last from one walk to the next.

    Temperatures and the penalty are in units of the mean cost of a work.
    """

    design: Design
    scores: Scores

    def __init__(
        self, forecaster: Forecaster, objective: Objective, rng: np.random.Generator
    ) -> None:
        self._forecaster, self._objective, self._stream = forecaster, objective, new_stream(rng)
        self._junctions = forecaster.junctions(objective)
        self._forecast: LocalForecast | None = None
        self._stops = forecaster.stops
        moves = max(
            len(forecaster.layout.counts) * (forecaster.tries / TRIES_TO_MOVE_ALL) ** 2, FIRST_MOVES
        )
        longest = max(MOST_MOVES_ON_FRONT if objective in FORESEEN else MOST_MOVES, moves)
        self._stride, self._longest = moves / self._stops, longest / self._stops
        self._penalty = self._other_penalty = 3.0
        """On pressures and velocities, and on the rest. A metre in a tank is worth far more."""
        self._pace = DRIFT if objective == Objective.COST else DRIFT_ON_FRONT
        self._lessons = np.zeros_like(forecaster.layout.cost)
        """By decision and option: a surcharge for harm that the forecast did not see."""
        self._refuge: tuple[Design, Scores] | None = None
        self._steps_outside = 0
        self.least_cost = 0.003 * float(forecaster.layout.cost.max(axis=1).sum()) + 1e-9
        """Is added where costs are compared by their ratio, as a design may cost nothing."""
        paid = forecaster.layout.cost[forecaster.layout.cost > 0]
        self._small_work = float(np.median(paid)) if paid.size else 1.0
        self.tolerated = 0.0
        """The violation that goes unpunished."""

    def start(self, design: Design, scores: Scores) -> None:
        self._refuge, self._steps_outside = None, 0
        self._go(design, scores)

    def insist(self, penalty: float) -> None:
        """Put the limits before the cost, until they are met."""
        self._penalty = self._other_penalty = min(penalty, GREATEST_PENALTY)

    def _go(self, design: Design, scores: Scores) -> None:
        self.design, self.scores, self._forecast = design.copy(), scores, None
        if scores.violation[0] <= self.tolerated:
            self._refuge = self.design, scores

    def step(
        self, heat: float, worth: float = 0.0, softness: float = 0.0, emphasis: float = 0.0
    ) -> Strategy[None]:
        """One per cent more of the measure is worth `worth` per cent more cost."""
        cost, violation = float(self.scores.cost[0]), float(self.scores.violation[0])
        measure = float(self._measure(self.scores)[0])
        if self._forecast is None:
            self._forecast = LocalForecast(
                self._forecaster, self._objective, self._junctions, self.design, self.scores
            )
        forecast = self._forecast
        value = worth * (cost + self.least_cost)
        reward = float(value / max(measure, LEAST_MEASURE))
        scale, heat_scale = self._scales(max(cost, value / 2))
        aim = Aim(
            penalty=self._penalty * scale,
            tank_weight=self._other_penalty / self._penalty,
            tolerated=float(self.tolerated),
            reward=reward * forecast.measure_scale,
            temperature=float(heat * heat_scale),
            softness=float(softness),
            emphasis=float(emphasis),
        )
        friction_price = 0.0
        if violation > max(self.tolerated, 2 * forecast.foreseen_violation):
            friction_price = min(aim.penalty * violation, cost) / MENDING_POWER
        designs, foreseen = forecast.walk(
            aim, self._stream, self._stride, self._lessons, friction_price
        )
        if self._forecaster.emergencies:  # other ones are solved at each step, so the start is too
            designs, foreseen = designs[: self._stops - 1], foreseen[: self._stops]
            scores = yield np.vstack([self.design, designs])
            self.scores, scores = scores[[0]], scores[1:]
        else:
            scores = yield designs if len(designs) else self.design[None, :]
        self._lessons *= MEMORY
        if len(designs):
            both = Scores(np.vstack([self.scores.table, scores.table]))
            self._advance(aim, reward, np.vstack([self.design, designs]), both, foreseen)
        self._drift()

    def _scales(self, cost: float) -> tuple[float, float]:
        """The mean cost of a work, and less for heat where most pipes are left as they are."""
        prices = self._forecaster.layout.cost
        works = np.count_nonzero(prices[np.arange(len(prices)), self.design]) + 1
        mean = float((cost + self._small_work) / works)
        return mean, mean * math.sqrt(works / (len(prices) + 1))

    def _measure(self, scores: Scores) -> Floats:
        if self._objective not in FORESEEN:
            return np.zeros(len(scores))
        return np.fmax(scores.measure(self._objective), 0.0)

    def _advance(
        self, aim: Aim, reward: float, designs: Designs, scores: Scores, foreseen: Floats
    ) -> None:
        """Go to the best stop, by the forecast's energy with its errors put right."""
        others = scores.table[:, Column.OTHER_LIMITS]
        violation = scores.violation + (aim.tank_weight - 1) * others
        excess = np.maximum([violation, foreseen[:, VIOLATION]], aim.tolerated)
        surprise = aim.penalty * (excess[0] - excess[1])
        energy = (
            foreseen[:, ENERGY]
            + (scores.cost - foreseen[:, COST])
            + surprise
            - (reward * self._measure(scores) - aim.reward * foreseen[:, MEASURE])
            - HEAT_A_MOVE * aim.temperature * foreseen[:, MOVES]
        )
        unforeseen = scores.energy_cost + self._forecaster.is_partial * surprise
        if unforeseen.any():
            self._learn(designs, unforeseen)
        best = int(np.argmin(energy))
        if best:
            self._go(designs[best], scores[[best]])
        if best > 0.7 * self._stops:
            self._stride = min(self._stride * 1.5, self._longest)
        elif best < 0.3 * self._stops or len(designs) < 0.7 * self._stops:
            self._stride = max(self._stride / 1.3, 1.0)

    def _learn(self, designs: Designs, surprise: Floats) -> None:
        """Share each surprise among the changes that came with it, by the friction they add."""
        assert self._forecast is not None
        stops, decisions = np.nonzero(designs[1:] != designs[:-1])
        old, new = designs[stops, decisions], designs[stops + 1, decisions]
        cost, friction = self._forecaster.layout.cost, self._forecast.friction
        jump = np.diff(surprise)[stops]
        added = (friction[decisions, new] - friction[decisions, old]) * np.sign(jump)
        suspicion = np.maximum(added, 0.1 * np.abs(added)) + 1e-12
        share = suspicion / np.bincount(stops, suspicion)[stops]
        most = 2 * np.abs(cost[decisions, new] - cost[decisions, old])
        beyond = (np.arange(cost.shape[1]) - old[:, None]) * np.sign(new - old)[:, None] > 0
        np.add.at(
            self._lessons, decisions, beyond * np.clip(share * jump, -most / 4, most)[:, None]
        )

    def _drift(self) -> None:
        violation, others = self.scores.violation[0], self.scores.table[0, Column.OTHER_LIMITS]
        self._penalty = self._drifted(self._penalty, violation - others > self.tolerated + 1e-12)
        self._other_penalty = self._drifted(self._other_penalty, others > self.tolerated)
        self._steps_outside = self._steps_outside + 1 if violation > self.tolerated else 0
        if self._steps_outside > PATIENCE and self._refuge:
            self.start(*self._refuge)

    def _drifted(self, penalty: float, broken: bool) -> float:
        penalty *= self._pace ** (1 if broken else -1)
        return min(max(penalty, LEAST_PENALTY), GREATEST_PENALTY)
