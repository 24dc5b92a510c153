"""The limits, tolerances and constants under which a paper solved its problems."""

import math
from dataclasses import dataclass, replace
from enum import Enum

from wdn.model.network import EPANET_HAZEN_WILLIAMS
from wdn.model.study import Study


class PaperNetwork(Enum):
    """A benchmark, known by its links, their length in m and its demand in m³/s."""

    TWO_LOOP = 8, 8_000.0, 0.31111
    NEW_YORK = 21, 111_495.8, 57.129
    HANOI = 34, 39_420.0, 5.5389


def paper_network(study: Study) -> PaperNetwork | None:
    """Whatever its name: a paper's constant or limit for one network must reach no other."""
    network = study.file_network
    totals = len(network.links), network.length.sum(), network.state.demand.sum()
    for known in PaperNetwork:
        if all(math.isclose(*pair, rel_tol=1e-4) for pair in zip(totals, known.value, strict=True)):
            return known
    return None


@dataclass(frozen=True)
class PaperConditions:
    pressure_tolerance: float = 0.0
    velocity_tolerance: float = 0.0
    velocity_limits: tuple[float, float] | None = None
    """For the new pipes."""
    max_pressure: float | None = None
    hazen_williams: float = EPANET_HAZEN_WILLIAMS

    def imposed_on(self, study: Study) -> Study:
        """The study keeps its own limits and constant, and any wider tolerance."""
        brief, limits = study.brief, study.brief.limits
        if self.velocity_limits and limits.min_velocity is None and limits.max_velocity is None:
            slow, fast = self.velocity_limits
            limits = replace(limits, min_velocity=slow, max_velocity=fast, new_pipes_only=True)
        if limits.max_pressure is None and limits.max_head is None:
            limits = replace(limits, max_pressure=self.max_pressure)
        own_constant = brief.hazen_williams != EPANET_HAZEN_WILLIAMS
        changes = {
            "limits": limits,
            "pressure_tolerance": max(self.pressure_tolerance, brief.pressure_tolerance),
            "velocity_tolerance": max(self.velocity_tolerance, brief.velocity_tolerance),
            "hazen_williams": brief.hazen_williams if own_constant else self.hazen_williams,
        }
        unchanged = all(getattr(brief, name) == value for name, value in changes.items())
        return study if unchanged else study.revised(**changes)
