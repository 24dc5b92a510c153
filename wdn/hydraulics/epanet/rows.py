"""The rows of an EPANET input file: their units, their names and how they are written."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

from wdn.hydraulics.epanet.power import KILOWATTS_PER_HORSEPOWER
from wdn.model.network import HeadLossLaw, Link, Network
from wdn.model.operation import Variable
from wdn.model.units import MILLIMETRE, US_FLOW_UNITS, unit_system

Row: TypeAlias = tuple[str | float, ...]
Sections: TypeAlias = defaultdict[str, list[Row]]

UNBUILT_DIAMETER = 0.1
"""What the solver gives a closed pipe that has no size; any will do."""
STEEPEST_EMITTER = 10.0
"""Keeps the power of an absurd exponent finite."""
SECTION_ORDER = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "TAGS", "DEMANDS"),
    *("EMITTERS", "LEAKAGE", "PATTERNS", "CURVES", "STATUS", "CONTROLS", "RULES", "ENERGY"),
    *("TIMES", "OPTIONS", "REPORT", "COORDINATES", "VERTICES"),
)


@dataclass(frozen=True)
class Scales:
    """A figure in an EPANET file times its scale is the figure in SI (power in kW)."""

    flow: float
    length: float
    diameter: float
    roughness: float
    power: float
    pressure: float
    emitter_pressure: float
    """Emitters go by psi or m, whatever unit of pressure the file names."""

    @classmethod
    def of(
        cls, flow_units: str, law: HeadLossLaw, pressure_units: str = "", gravity: float = 1.0
    ) -> Self:
        units = unit_system(flow_units, pressure_units, gravity)
        return cls(
            flow=units.flow.in_si,
            length=units.length.in_si,
            diameter=units.diameter.in_si,
            roughness=units.length.in_si / 1000 if law == HeadLossLaw.DARCY_WEISBACH else 1.0,
            power=KILOWATTS_PER_HORSEPOWER if flow_units in US_FLOW_UNITS else 1.0,
            pressure=units.pressure.in_si,
            emitter_pressure=unit_system(flow_units, "", gravity).pressure.in_si,
        )

    @classmethod
    def of_network(cls, network: Network) -> Self:
        pressure = (network.pressure_units, network.specific_gravity)
        return cls.of(network.flow_units, network.law, *pressure)

    def of_emitter(self, exponent: float) -> float:
        return self.flow / self.emitter_pressure ** min(exponent, STEEPEST_EMITTER)

    def of_leak(self, length: float) -> float:
        """A file gives mm² for each 100 of its units of length; `length` is in those units."""
        return MILLIMETRE**2 * length / 100

    def of_setting(self, valve_kind: str | None) -> float:
        if valve_kind in ("PRV", "PSV", "PBV"):
            return self.pressure
        return self.flow if valve_kind == "FCV" else 1.0

    def of_valve_curve(self, valve_kind: str) -> tuple[float, float]:
        return (self.flow, self.length) if valve_kind == "GPV" else (1.0, 1.0)

    def of_variable(self, variable: Variable, valve_kind: str | None) -> float:
        return {
            Variable.DEMAND: self.flow,
            Variable.FLOW: self.flow,
            Variable.HEAD: self.length,
            Variable.LEVEL: self.length,
            Variable.PRESSURE: self.pressure,
            Variable.FILL_TIME: 3600.0,
            Variable.DRAIN_TIME: 3600.0,
            Variable.SETTING: self.of_setting(valve_kind),
        }.get(variable, 1.0)


@dataclass(frozen=True)
class Names:
    """What each part of a network is called in a text."""

    nodes: Mapping[str, str]
    links: Mapping[str, str]
    patterns: Mapping[str, str]
    rules: Sequence[str]

    @classmethod
    def own(cls, network: Network) -> Self:
        named = (network.node_index, network.link_index, network.operation.patterns)
        nodes, links, patterns = ({name: name for name in each} for each in named)
        return cls(nodes, links, patterns, [rule.name for rule in network.operation.rules])

    @classmethod
    def numbered(cls, network: Network) -> Self:
        """So that no user's text reaches the C parser."""
        return cls(
            {name: node_name(index) for name, index in network.node_index.items()},
            {name: link_name(index) for name, index in network.link_index.items()},
            {name: f"P{index}" for index, name in enumerate(network.operation.patterns)},
            [f"R{index}" for index in range(len(network.operation.rules))],
        )

    def of_link(self, link: Link) -> tuple[str, str, str]:
        return self.links[link.id], self.nodes[link.start], self.nodes[link.end]

    def pattern(self, name: str | None) -> tuple[str, ...]:
        """The last word of a row, if it has a pattern."""
        return (self.patterns[name],) if name else ()


def node_name(index: int) -> str:
    return f"N{index}"


def link_name(index: int) -> str:
    return f"L{index}"


def height(metres: float, scale: float) -> float:
    """Without the round-off of a subtraction, so that levels which were equal still are."""
    return round(metres / scale, 9)


def render(rows: Sections) -> str:
    return "".join(
        f"[{section}]\n{render_rows(rows[section])}\n" for section in SECTION_ORDER if rows[section]
    )


def render_rows(rows: Iterable[Row]) -> str:
    lines = ("\t".join(map(token, row)) for row in rows)
    return "".join(f" {line}{overrun_guard(line)}\n" for line in lines)


def overrun_guard(data: str) -> str:
    """A blank comment for a line with a quoted id, after which EPANET reads past the data's end."""
    quoted = sum(len(name) + 2 for name in data.split('"')[1::2] if " " in name)
    return " ;" + " " * quoted if quoted else ""


def token(value: str | float) -> str:
    if isinstance(value, str):
        return f'"{value}"' if " " in value else value
    return f"{value:.14g}"
