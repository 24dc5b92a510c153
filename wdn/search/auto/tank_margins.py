"""How far a run keeps each tank within its limits, and what a change of inflow would make of that.

An extra inflow raises a level, the higher level holds back later inflow, and all is forgotten when
the tank is full or switches a pump.
"""

from typing import NamedTuple

import numpy as np

from wdn.evaluation.compiled.runs import EXCESS_A_DRY_DAY
from wdn.evaluation.readings import last_day_start
from wdn.evaluation.run_plan import run_plan
from wdn.model.arrays import Bools, Floats, Ints
from wdn.model.network import Network
from wdn.model.operation import SECONDS_A_DAY, Variable
from wdn.model.parts import Tank
from wdn.model.study import Study
from wdn.search.auto.moments import Steps

AT_LEVEL = 0.002


class TankMargins(NamedTuple):
    spare: Floats
    """In m, for each limit on a tank's level; negative if it is broken."""
    gain: Floats
    """By limit, moment and tank: what a unit more of inflow in all such moments would add."""


class TankWatch:
    def __init__(self, study: Study) -> None:
        network, plan = study.network, run_plan(study)
        self._network, self._horizon = network, plan.horizon
        tanks = {index: node.tank for index, node in enumerate(network.nodes) if node.tank}
        self.nodes: Ints = np.array(list(tanks), dtype=np.int64)
        self._area = np.array([_mean_area(tank) for tank in tanks.values()])
        self._highest = np.array([tank.highest for tank in tanks.values()])
        self._least, self._end = (
            plan.bounds.others.get(name, np.full(len(network.nodes), -np.inf))[self.nodes]
            for name in ("min_level", "end_level")
        )
        self._switches = [_switching_levels(network, node) for node in tanks]

    def margins(self, steps: Steps, exchange: Floats) -> TankMargins:
        """`exchange` is by moment: the flow into each tank for a metre's rise in each."""
        level = steps.head[:, self.nodes] - self._network.elevation[self.nodes]
        rise, tanks = self._rises(steps, level, exchange), np.arange(len(self.nodes))
        first = min(np.searchsorted(steps.seconds, last_day_start(self._horizon)), len(level) - 1)
        at = np.concatenate(
            [level.argmin(axis=0), first + level[first:].argmin(0), first + level[first:].argmax(0)]
        )
        tank, bound = np.tile(tanks, 3), np.concatenate([self._least, self._least, self._end])
        spare = level[at, tank] - bound
        if steps.seconds[-1] < self._horizon:  # a tank is empty, or the rest was not traced
            dry_days = (self._horizon - steps.seconds[-1]) / SECONDS_A_DAY
            spare[tanks] -= EXCESS_A_DRY_DAY * dry_days * (level[-1] < self._least)
            bound[len(tanks) :] = -np.inf
        limited = np.isfinite(bound)
        return TankMargins(spare[limited], rise[at, tank][limited])

    def _rises(self, steps: Steps, level: Floats, exchange: Floats) -> Floats:
        """By step and tank: the rise for a unit of inflow, by moment and tank."""
        count, moment = len(self.nodes), steps.moment[:-1]
        per_flow = np.diff(steps.seconds)[:, None] / self._area
        kept = np.linalg.inv(np.eye(count) - per_flow[:, :, None] * exchange[moment])
        kept *= ~self._forgets(steps, level)[:, :, None]
        added = np.zeros((len(kept), count, len(exchange), count))
        added[np.arange(len(kept)), :, moment] = kept * per_flow[:, None, :]
        rise = np.zeros((len(level), count, len(exchange) * count))
        rise[1:] = added.reshape(rise[1:].shape)
        for step in range(len(kept)):
            rise[step + 1] += kept[step] @ rise[step]
        return rise.reshape(len(level), count, len(exchange), count)

    def _forgets(self, steps: Steps, level: Floats) -> Bools:
        """By step and tank: whether the step ends at a level that the tank would reach anyway."""
        forgets = level[1:] >= self._highest - AT_LEVEL
        flowing = np.abs(steps.flow) > 1e-6
        switched = (flowing[1:] != flowing[:-1]).any(axis=1)
        low, high = np.minimum(level[:-1], level[1:]), np.maximum(level[:-1], level[1:])
        for tank, switches in enumerate(self._switches):
            passed = (low[:, tank, None] - AT_LEVEL <= switches) & (
                switches <= high[:, tank, None] + AT_LEVEL
            )
            forgets[:, tank] |= switched & passed.any(axis=1)
        return forgets


def _mean_area(tank: Tank) -> float:
    if len(tank.volumes) > 1:
        (low, little), (high, much) = tank.volumes[0], tank.volumes[-1]
        return max((much - little) / max(high - low, 1e-9), 1e-3)
    return max(np.pi / 4 * tank.diameter**2, 1e-3)


def _switching_levels(network: Network, node: int) -> Floats:
    name, ground, operation = network.nodes[node].id, network.elevation[node], network.operation
    levels = [control.value - ground for control in operation.controls if control.node == name]
    datum = {Variable.HEAD: ground, Variable.LEVEL: 0.0, Variable.PRESSURE: 0.0}
    for rule in operation.rules:
        levels += [
            float(premise.value) - datum[premise.variable]
            for premise in rule.premises
            if premise.node == name and premise.variable in datum
        ]
    return np.array(levels)
