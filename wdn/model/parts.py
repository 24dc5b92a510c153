"""The equipment at a node or on a link: tanks, pumps, valves and leaks."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

Curve: TypeAlias = tuple[tuple[float, float], ...]


@dataclass(frozen=True, slots=True)
class Tank:
    """Levels are above the node's elevation. The level at the start follows from its head."""

    lowest: float
    highest: float
    diameter: float
    volumes: Curve = ()
    """Points of level and volume, which replace the diameter."""
    overflows: bool = False


@dataclass(frozen=True, slots=True)
class Pump:
    """Either a constant power in kW, or a curve of (flow, head) points read as EPANET does."""

    power: float = 0.0
    curve: Curve = ()
    speed: float = 1.0


class ValveKind(StrEnum):
    PRV = "PRV"
    PSV = "PSV"
    PBV = "PBV"
    FCV = "FCV"
    TCV = "TCV"
    GPV = "GPV"
    PCV = "PCV"


@dataclass(frozen=True, slots=True)
class Valve:
    kind: ValveKind
    setting: float | None = None
    """In m of head for PRV, PSV and PBV, in m³/s for FCV; a loss coefficient for TCV, and the
    percentage open for PCV. None while the valve is held open, and for a GPV."""
    curve: Curve = ()
    """For a GPV, flow and head loss. For a PCV, percentage open and percentage of full flow."""
    stated: float | None = None
    """The setting on the valve's own line, where a status or a control has replaced it."""

    @property
    def usual_setting(self) -> float | None:
        return self.setting if self.stated is None else self.stated


@dataclass(frozen=True, slots=True)
class Leak:
    """The cracks along a whole pipe."""

    area: float
    """In m², with no pressure."""
    expansion: float
    """In m² for each m of pressure."""
