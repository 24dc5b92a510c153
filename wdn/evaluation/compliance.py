"""How a simulated design stands against each limit, in each load case."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wdn.evaluation.metrics import LIMITS, excesses
from wdn.evaluation.simulation import Simulation
from wdn.model.units import Unit, UnitSystem


@dataclass(frozen=True)
class LimitCheck:
    limit: str
    """One of `metrics.LIMITS`."""
    case: str
    places: int
    """The nodes or pipes that the limit applies to."""
    broken: int
    tightest: str
    """The id of the place with the least margin."""
    value: float
    """At that place, as is `bound`."""
    bound: float

    @property
    def title(self) -> str:
        return self.limit.replace("min_", "Least ").replace("max_", "Greatest ")

    @property
    def noun(self) -> str:
        return "node" if self.limit.endswith("pressure") else "pipe"

    @property
    def verdict(self) -> str:
        if self.broken:
            return f"Broken at {self.broken:,} of {self.places:,} {self.noun}s"
        beyond = (
            self.value < self.bound if self.limit.startswith("min") else self.value > self.bound
        )
        return "Met within tolerance" if beyond else "Met"

    def unit(self, units: UnitSystem) -> Unit:
        return units.pressure if self.noun == "node" else units.velocity


def compliance(simulation: Simulation) -> list[LimitCheck]:
    """A check for each limit that applies somewhere. A case that did not converge has none."""
    solved = [case for case in simulation.cases if case.solution.converged]
    return [check for case in solved for check in _checks(case)]


def _checks(case: Simulation) -> Iterator[LimitCheck]:
    network = case.study.network
    carrying = network.open_links(case.state) & network.is_pipe
    beyond = excesses(case.study, case.bounds, case.state, case.solution)
    for limit, excess in zip(LIMITS, beyond, strict=True):
        at_nodes, bound = limit.endswith("pressure"), getattr(case.bounds, limit)
        values = case.pressure if at_nodes else case.velocity
        applies = np.isfinite(bound) if at_nodes else np.isfinite(bound) & carrying
        if not applies.any():
            continue
        margin = values - bound if limit.startswith("min") else bound - values
        tightest = int(np.argmin(np.where(applies, margin, np.inf)))
        yield LimitCheck(
            limit,
            case.case.name,
            places=int(applies.sum()),
            broken=int(np.count_nonzero(excess[applies])),
            tightest=(network.nodes if at_nodes else network.links)[tightest].id,
            value=float(values[tightest]),
            bound=float(bound[tightest]),
        )
