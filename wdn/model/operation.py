"""How a network is run through time: patterns, controls, rules and the price of energy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TypeAlias

SECONDS_A_DAY = 86_400


class Status(StrEnum):
    OPEN = "OPEN"
    """A valve that is open regulates nothing."""
    CLOSED = "CLOSED"
    ACTIVE = "ACTIVE"
    """Of a valve that is holding its setting."""


Setting: TypeAlias = Status | float
"""A status, or a pump's speed, or a valve's setting in the unit of `Valve.setting`."""


@dataclass(frozen=True, slots=True)
class Patterned:
    """A demand in m³/s or a head in m, which a pattern scales through time."""

    base: float
    pattern: str | None = None


@dataclass(frozen=True)
class Times:
    """In seconds, after EPANET's own adjustments. Every report time also ends a step."""

    duration: int = 0
    hydraulic_step: int = 3600
    pattern_step: int = 3600
    pattern_start: int = 0
    report_step: int = 3600
    rule_step: int = 360
    clock_start: int = 0


class Trigger(StrEnum):
    ABOVE = "ABOVE"
    BELOW = "BELOW"
    TIME = "TIME"
    CLOCKTIME = "CLOCKTIME"


@dataclass(frozen=True, slots=True)
class Control:
    link: str
    setting: Setting
    trigger: Trigger
    value: float
    """The head at `node`, in m, or a time in seconds."""
    node: str | None = None

    def last_due(self, seconds: int, times: Times) -> float:
        """When a timed control last acted, up to and including `seconds`; negative if never."""
        if self.trigger == Trigger.TIME:
            return self.value if self.value <= seconds else -1
        return seconds - (seconds + times.clock_start - self.value) % SECONDS_A_DAY


class Variable(StrEnum):
    """What a premise reads, in m, m³/s or seconds."""

    DEMAND = "DEMAND"
    """Of a node, or of the whole network if none is named."""
    HEAD = "HEAD"
    LEVEL = "LEVEL"
    PRESSURE = "PRESSURE"
    FILL_TIME = "FILLTIME"
    DRAIN_TIME = "DRAINTIME"
    FLOW = "FLOW"
    STATUS = "STATUS"
    SETTING = "SETTING"
    TIME = "TIME"
    CLOCKTIME = "CLOCKTIME"


class Relation(StrEnum):
    EQUAL = "="
    UNEQUAL = "<>"
    BELOW = "<"
    AT_MOST = "<="
    ABOVE = ">"
    AT_LEAST = ">="


@dataclass(frozen=True, slots=True)
class Premise:
    variable: Variable
    relation: Relation
    value: Status | float
    node: str | None = None
    link: str | None = None
    is_alternative: bool = False
    """Joined to the premises before it by OR, not AND."""
    tolerance: float = 0.0
    """EPANET compares to 0.001 of the file's own unit; this is that amount in SI."""


@dataclass(frozen=True, slots=True)
class Order:
    link: str
    setting: Setting


@dataclass(frozen=True, slots=True)
class OperatingRule:
    name: str
    premises: tuple[Premise, ...]
    then: tuple[Order, ...]
    otherwise: tuple[Order, ...] = ()
    priority: float = 0.0


@dataclass(frozen=True, slots=True)
class PumpEnergy:
    """What one pump has of its own. None takes the network's."""

    efficiency: tuple[tuple[float, float], ...] = ()
    """Points of flow at full speed, and efficiency from 0 to 1."""
    price: float | None = None
    pattern: str | None = None


@dataclass(frozen=True)
class Energy:
    efficiency: float = 0.75
    price: float = 0.0
    """Of a kWh."""
    pattern: str | None = None
    demand_charge: float = 0.0
    """For each kW of the greatest power drawn."""
    pumps: Mapping[str, PumpEnergy] = field(default_factory=dict)


@dataclass(frozen=True)
class Operation:
    """A node or link that is not named here stays all the time as the network has it."""

    times: Times = Times()
    patterns: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    demands: Mapping[str, tuple[Patterned, ...]] = field(default_factory=dict)
    """By junction, with the file's demand multiplier and default pattern applied."""
    heads: Mapping[str, Patterned] = field(default_factory=dict)
    """By reservoir."""
    speed_patterns: Mapping[str, str] = field(default_factory=dict)
    """By pump."""
    settings: Mapping[str, Setting] = field(default_factory=dict)
    """By link, at the start and before any control acts."""
    controls: tuple[Control, ...] = ()
    rules: tuple[OperatingRule, ...] = ()
    energy: Energy = field(default_factory=Energy)
    status_checks: Mapping[str, float] = field(default_factory=dict)
    """EPANET's CHECKFREQ, MAXCHECK and DAMPLIMIT, which can decide how valves settle."""

    def multipliers(self, pattern: str | None) -> tuple[float, ...]:
        return self.patterns[pattern] if pattern else (1.0,)

    def factor(self, pattern: str | None, seconds: int) -> float:
        factors, times = self.multipliers(pattern), self.times
        return factors[(seconds + times.pattern_start) // times.pattern_step % len(factors)]

    @cached_property
    def operated_links(self) -> tuple[str, ...]:
        """Those that a speed pattern, a control or a rule may change."""
        orders = (order for rule in self.rules for order in (*rule.then, *rule.otherwise))
        controlled = (control.link for control in self.controls)
        return tuple(dict.fromkeys([*self.speed_patterns, *controlled, *(o.link for o in orders)]))
