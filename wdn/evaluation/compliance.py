"""How a simulated design stands against each limit, in each load case and over its run."""

from dataclasses import dataclass

import numpy as np

from wdn.evaluation.simulation import Simulation
from wdn.evaluation.standing import Standing
from wdn.model.limit_kinds import LIMIT_KINDS, LimitKind
from wdn.model.network import Network
from wdn.model.units import Unit, UnitSystem


@dataclass(frozen=True)
class LimitCheck:
    limit: str
    """The name of one of `LIMIT_KINDS`."""
    case: str
    places: int
    """The nodes or links that the limit applies to."""
    broken: int
    tightest: str
    """The id of the place with the least margin."""
    value: float
    """At that place, as is `bound`."""
    bound: float

    @property
    def kind(self) -> LimitKind:
        return LIMIT_KINDS[self.limit]

    @property
    def title(self) -> str:
        return self.kind.label

    @property
    def noun(self) -> str:
        return self.kind.element.value

    @property
    def verdict(self) -> str:
        if self.broken:
            return f"Broken at {self.broken:,} of {self.places:,} {self.noun}s"
        return "Met within tolerance" if self.kind.side * (self.value - self.bound) > 0 else "Met"

    def unit(self, units: UnitSystem) -> Unit:
        return self.kind.quantity.unit(units)


def compliance(simulation: Simulation) -> list[LimitCheck]:
    """A check for each limit that applies somewhere. What did not converge has none."""
    checks = (
        _check(standing, name, simulation.study.network)
        for name, standing, _ in simulation.distinct_standings()
    )
    return [check for check in checks if check]


def _check(standing: Standing, case: str, network: Network) -> LimitCheck | None:
    applies = np.isfinite(standing.bound) & ~np.isnan(standing.value)
    if not applies.any():
        return None
    tightest = int(np.argmax(np.where(applies, standing.overshoot, -np.inf)))
    return LimitCheck(
        standing.kind.name,
        case,
        places=int(applies.sum()),
        broken=int(np.count_nonzero(standing.excess[applies])),
        tightest=standing.kind.element.among(network)[tightest].id,
        value=float(standing.value[tightest]),
        bound=float(standing.bound[tightest]),
    )
