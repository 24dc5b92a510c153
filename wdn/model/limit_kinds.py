"""Each kind of limit, declared once. Schemas, forms, tables and reports follow from this.

A kind that users state also has a field of its name in one of the three classes of limits.
"""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from wdn.model.network import Link, Network, Node
from wdn.model.units import LITRE, Unit, UnitSystem


@dataclass(frozen=True, kw_only=True)
class NodeLimits:
    """None leaves a limit unset. Where both a pressure and a head are given, the head holds."""

    min_pressure: float | None = None
    max_pressure: float | None = None
    min_head: float | None = None
    max_head: float | None = None
    band_top: float | None = None
    """Top of the pressure band that FRI prefers; by default 30 m above the least pressure."""


@dataclass(frozen=True, kw_only=True)
class PipeLimits:
    min_velocity: float | None = None
    max_velocity: float | None = None
    max_head_loss: float | None = None
    """In m for each km. For the whole network, it holds on the pipes in play."""


@dataclass(frozen=True, kw_only=True)
class TankLimits:
    """Levels above the tank's floor, in a whole run. Each replaces the guard of its kind."""

    min_level: float | None = None
    """A reserve that is never touched."""
    end_level: float | None = None
    """To be reached at some time on the last day."""


class Element(StrEnum):
    JUNCTION = "junction"
    TANK = "tank"
    PIPE = "pipe"
    PUMP = "pump"

    @property
    def is_node(self) -> bool:
        return self in (Element.JUNCTION, Element.TANK)

    def among(self, network: Network) -> tuple[Node, ...] | tuple[Link, ...]:
        """All nodes or all links: what an array about this element runs over."""
        return network.nodes if self.is_node else network.links


class Side(IntEnum):
    """The excess over a limit is side × (value - bound)."""

    LEAST = -1
    GREATEST = 1


class Quantity(StrEnum):
    """What a limit bounds or a measure counts, which also settles its unit."""

    PRESSURE = "pressure"
    VELOCITY = "velocity"
    HEAD_LOSS = "head loss"
    """In m for each km."""
    LEVEL = "level"
    LIFT = "lift"
    FLOW = "flow"
    SHARE = "share"
    DIAMETER = "diameter"

    def unit(self, units: UnitSystem) -> Unit:
        return {
            Quantity.PRESSURE: units.pressure,
            Quantity.VELOCITY: units.velocity,
            Quantity.HEAD_LOSS: Unit("m/km" if units.length.in_si == 1 else "ft/1000 ft", 1.0),
            Quantity.LEVEL: units.length,
            Quantity.LIFT: units.length,
            Quantity.FLOW: units.flow,
            Quantity.SHARE: Unit("%", 0.01),
            Quantity.DIAMETER: units.diameter,
        }[self]

    @property
    def weight(self) -> float:
        """Scales an excess, so that 1 L/s, 1% and 100 mm of bore each count as a metre does."""
        return _WEIGHTS.get(self, 1.0)


_WEIGHTS = {Quantity.FLOW: 1 / LITRE, Quantity.SHARE: 100.0, Quantity.DIAMETER: 10.0}


class When(StrEnum):
    SIZES = "from the sizes alone"
    SOLVE = "after each solve"
    RUN = "over a whole run"
    SWEEP = "by extra solves"


@dataclass(frozen=True)
class LimitKind:
    name: str
    label: str
    element: Element
    side: Side
    quantity: Quantity
    when: When = When.SOLVE
    stated: bool = False
    """Users give it a value, under its name, for the network or for single elements."""
    guard: str = ""
    """If it is on by default, what it prevents. A study lifts it by its name."""
    reading: str = ""
    """What to call the value, where the name of the quantity does not say enough."""
    in_play_only: bool = False
    """A value for the whole network holds only on the pipes in play."""


_JUNCTION, _TANK, _PIPE, _PUMP = Element
_LEAST, _GREATEST = Side

# fmt: off
_KINDS = (
    LimitKind("min_pressure", "Least pressure", _JUNCTION, _LEAST, Quantity.PRESSURE, stated=True),
    LimitKind("max_pressure", "Greatest pressure", _JUNCTION, _GREATEST, Quantity.PRESSURE,
              stated=True),
    LimitKind("min_velocity", "Least velocity", _PIPE, _LEAST, Quantity.VELOCITY, stated=True),
    LimitKind("max_velocity", "Greatest velocity", _PIPE, _GREATEST, Quantity.VELOCITY,
              stated=True),
    LimitKind("max_head_loss", "Greatest head loss", _PIPE, _GREATEST, Quantity.HEAD_LOSS,
              stated=True, in_play_only=True),
    LimitKind("rating", "Pressure rating", _PIPE, _GREATEST, Quantity.PRESSURE,
              reading="highest pressure"),
    LimitKind("min_level", "Least tank level", _TANK, _LEAST, Quantity.LEVEL, When.RUN,
              stated=True, guard="a tank running empty"),
    LimitKind("end_level", "Tank level on the last day", _TANK, _LEAST, Quantity.LEVEL, When.RUN,
              stated=True, guard="a tank that does not refill",
              reading="highest level on the last day"),
    LimitKind("suction", "No negative pressure", _JUNCTION, _LEAST, Quantity.PRESSURE,
              guard="negative pressure at any junction"),
    LimitKind("backflow", "No inflow through leaks", _JUNCTION, _LEAST, Quantity.FLOW,
              guard="water drawn in through a leak or emitter", reading="outflow by leak"),
    LimitKind("pump_lift", "Lift of a constant-power pump", _PUMP, _GREATEST, Quantity.LIFT,
              guard="a constant-power pump throttled to a lift far above its present one"),
    LimitKind("full_demand", "Full demand delivered", _JUNCTION, _LEAST, Quantity.SHARE,
              guard="demand left unmet in a pressure-driven model", reading="demand delivered"),
    LimitKind("trapped_inflow", "A way out for every inflow", _JUNCTION, _LEAST, Quantity.SHARE,
              guard="an inflow left with no way into the network", reading="inflow taken"),
    LimitKind("taper", "No pipe fed through smaller ones", _PIPE, _GREATEST, Quantity.DIAMETER,
              When.SIZES, reading="bore"),
    LimitKind("fire_flow", "Fire flow", _JUNCTION, _LEAST, Quantity.FLOW, When.SWEEP),
    LimitKind("burst_share", "Demand delivered in a burst", _PIPE, _LEAST, Quantity.SHARE,
              When.SWEEP, reading="demand delivered when it bursts"),
)
# fmt: on

LIMIT_KINDS = {kind.name: kind for kind in _KINDS}
GUARDS = tuple(kind.name for kind in _KINDS if kind.guard)
