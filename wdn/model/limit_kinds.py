"""Each kind of limit, declared once. Schemas, forms, tables and reports follow from this."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum


class Element(StrEnum):
    JUNCTION = "junction"
    TANK = "tank"
    PIPE = "pipe"
    PUMP = "pump"

    @property
    def is_node(self) -> bool:
        return self in (Element.JUNCTION, Element.TANK)


class Side(IntEnum):
    """The excess over a limit is side × (value - bound)."""

    LEAST = -1
    GREATEST = 1


class Quantity(StrEnum):
    """What a limit bounds, which also settles its unit."""

    PRESSURE = "pressure"
    VELOCITY = "velocity"
    HEAD_LOSS = "head loss"
    """In m for each km."""
    LEVEL = "level"
    LIFT = "lift"
    FLOW = "flow"
    SHARE = "share"
    DIAMETER = "diameter"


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


_JUNCTION, _TANK, _PIPE, _PUMP = Element
_LEAST, _GREATEST = Side

LIMIT_KINDS = {
    kind.name: kind
    for kind in (
        LimitKind(
            "min_pressure", "Least pressure", _JUNCTION, _LEAST, Quantity.PRESSURE, stated=True
        ),
        LimitKind(
            "max_pressure",
            "Greatest pressure",
            _JUNCTION,
            _GREATEST,
            Quantity.PRESSURE,
            stated=True,
        ),
        LimitKind("min_velocity", "Least velocity", _PIPE, _LEAST, Quantity.VELOCITY, stated=True),
        LimitKind(
            "max_velocity", "Greatest velocity", _PIPE, _GREATEST, Quantity.VELOCITY, stated=True
        ),
        LimitKind(
            "max_head_loss", "Greatest head loss", _PIPE, _GREATEST, Quantity.HEAD_LOSS, stated=True
        ),
        LimitKind("rating", "Pressure rating", _PIPE, _GREATEST, Quantity.PRESSURE),
        LimitKind(
            "min_level",
            "Least tank level",
            _TANK,
            _LEAST,
            Quantity.LEVEL,
            When.RUN,
            stated=True,
            guard="a tank running empty",
        ),
        LimitKind(
            "end_level",
            "Tank level on the last day",
            _TANK,
            _LEAST,
            Quantity.LEVEL,
            When.RUN,
            stated=True,
            guard="a tank that does not refill",
        ),
        LimitKind(
            "suction",
            "No negative pressure",
            _JUNCTION,
            _LEAST,
            Quantity.PRESSURE,
            guard="negative pressure at any junction",
        ),
        LimitKind(
            "backflow",
            "No inflow through leaks",
            _JUNCTION,
            _LEAST,
            Quantity.FLOW,
            guard="water drawn in through a leak or emitter",
        ),
        LimitKind(
            "pump_lift",
            "Lift of a constant-power pump",
            _PUMP,
            _GREATEST,
            Quantity.LIFT,
            guard="a constant-power pump throttled to a lift far above its present one",
        ),
        LimitKind(
            "full_demand",
            "Full demand delivered",
            _JUNCTION,
            _LEAST,
            Quantity.SHARE,
            guard="demand left unmet in a pressure-driven model",
        ),
        LimitKind(
            "taper",
            "No pipe fed through smaller ones",
            _PIPE,
            _GREATEST,
            Quantity.DIAMETER,
            When.SIZES,
        ),
        LimitKind("fire_flow", "Fire flow", _JUNCTION, _LEAST, Quantity.FLOW, When.SWEEP),
        LimitKind(
            "burst_share", "Demand delivered in a burst", _PIPE, _LEAST, Quantity.SHARE, When.SWEEP
        ),
    )
}
