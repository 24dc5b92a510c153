"""What an EPANET input file says, in its own units and over all of its patterns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from wdn.hydraulics.epanet.rows import Scales
from wdn.io.inp.document import Line
from wdn.model.network import HeadLossLaw
from wdn.model.operation import Energy, OperatingRule, Times

Setting: TypeAlias = str | float
""""OPEN", "CLOSED", or a pump's speed or a valve's setting."""
Curve: TypeAlias = list[tuple[float, float]]


@dataclass
class Options:
    flow_units: str = "GPM"
    law: HeadLossLaw = HeadLossLaw.HAZEN_WILLIAMS
    viscosity: float = 1.0
    default_pattern: str = "1"
    demand_multiplier: float = 1.0
    pressure_driven: bool = False
    service_pressures: tuple[float, float] = (0.0, 0.0)
    """At which demand sets in, and is met in full."""
    pressure_exponent: float = 0.5
    pressure_units: str = ""
    specific_gravity: float = 1.0
    emitter_exponent: float = 0.5
    emitter_backflow: bool = True
    status_checks: dict[str, float] = field(default_factory=dict)
    for_epanet: list[tuple[str | float, ...]] = field(default_factory=list)
    """The options beyond units, law and viscosity, checked and in the order of the file."""
    times: Times = field(default_factory=Times)


@dataclass
class Junction:
    line: Line
    elevation: float
    demands: list[tuple[float, str | None]]
    """Base demands and their patterns."""
    emitter: float = 0.0


@dataclass
class Reservoir:
    line: Line
    head: float
    pattern: str | None = None


@dataclass
class Tank:
    line: Line
    elevation: float
    level: float
    lowest: float
    highest: float
    diameter: float
    volumes: Curve
    overflows: bool


@dataclass
class AnyLink:
    line: Line
    start: str
    end: str
    setting: Setting
    """At the start, before any control acts."""


@dataclass
class Pipe(AnyLink):
    length: float
    diameter: float
    roughness: float
    minor_loss: float
    check_valve: bool
    leakage: tuple[float, float] = (0.0, 0.0)


@dataclass
class Pump(AnyLink):
    power: float = 0.0
    curve: Curve = field(default_factory=list)
    pattern: str | None = None


@dataclass
class Valve(AnyLink):
    kind: str
    diameter: float
    minor_loss: float
    own_setting: float = 0.0
    """As its own line has it, whatever [STATUS] says."""
    curve: Curve = field(default_factory=list)


@dataclass
class Control:
    line: Line
    link: str
    setting: Setting
    trigger: str
    """ABOVE or BELOW a level or pressure at `node`, or at a TIME or CLOCKTIME."""
    value: float
    node: str | None = None


@dataclass
class Model:
    options: Options
    patterns: dict[str, list[float]] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)
    nodes: dict[str, Junction | Reservoir | Tank] = field(default_factory=dict)
    links: dict[str, AnyLink] = field(default_factory=dict)
    controls: list[Control] = field(default_factory=list)
    rules: list[OperatingRule] = field(default_factory=list)
    """In SI already, like `energy`."""
    energy: Energy = field(default_factory=Energy)
    node_tags: dict[str, str] = field(default_factory=dict)
    link_tags: dict[str, str] = field(default_factory=dict)

    @cached_property
    def scales(self) -> Scales:
        options = self.options
        pressure = (options.pressure_units, options.specific_gravity)
        return Scales.of(options.flow_units, options.law, *pressure)
