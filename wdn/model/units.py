"""Units at the edge of the program. Inside, everything is in m, m³/s and m/s."""

from dataclasses import dataclass

INCH = 0.0254
FOOT = 0.3048
MILLIMETRE = 0.001
LITRE = 0.001
US_GALLON = 231 * INCH**3
HOUR = 3600
DAY = 86_400.0


@dataclass(frozen=True)
class Unit:
    symbol: str
    in_si: float
    """A value in this unit times `in_si` is the value in SI."""
    decimals: int = 2

    def format(self, si_value: float) -> str:
        return f"{si_value / self.in_si:z,.{self.decimals}f} {self.symbol}"


FLOW_UNITS = {
    "LPS": Unit("L/s", LITRE, 1),
    "LPM": Unit("L/min", LITRE / 60, 0),
    "MLD": Unit("ML/d", 1000 / DAY, 3),
    "CMH": Unit("m³/h", 1 / 3600, 1),
    "CMD": Unit("m³/d", 1 / DAY, 0),
    "CMS": Unit("m³/s", 1.0, 4),
    "CFS": Unit("ft³/s", FOOT**3, 2),
    "GPM": Unit("gal/min", US_GALLON / 60, 1),
    "MGD": Unit("Mgal/d", 1e6 * US_GALLON / DAY, 3),
    # EPANET rounds these two enough to move heads by a centimetre, so its figures define them.
    "IMGD": Unit("Imp Mgal/d", FOOT**3 / 0.5382, 3),
    "AFD": Unit("acre-ft/d", FOOT**3 / 1.9837, 3),
}
US_FLOW_UNITS = frozenset({"CFS", "GPM", "MGD", "IMGD", "AFD"})
PRESSURE_UNITS = ("PSI", "KPA", "METERS", "BAR", "FEET")
DIAMETER_UNITS = {"mm": Unit("mm", MILLIMETRE, 0), "in": Unit("in", INCH, 0)}


@dataclass(frozen=True)
class UnitSystem:
    flow: Unit
    length: Unit
    """Also the unit of elevation and head."""
    diameter: Unit
    pressure: Unit
    velocity: Unit


def pressure_unit(name: str, specific_gravity: float = 1.0) -> Unit:
    """One of PRESSURE_UNITS, in m of head. A heavier liquid needs less head for the same psi."""
    psi = FOOT / (0.4333 * specific_gravity)
    return {
        "PSI": Unit("psi", psi),
        "KPA": Unit("kPa", psi / 6.895, 1),
        "METERS": Unit("m", 1.0),
        "BAR": Unit("bar", psi / 0.068948, 3),
        "FEET": Unit("ft", FOOT),
    }[name]


def unit_system(
    flow_units: str, pressure_units: str = "", specific_gravity: float = 1.0
) -> UnitSystem:
    """The units that an EPANET file with these options is written in."""
    flow, is_us = FLOW_UNITS[flow_units], flow_units in US_FLOW_UNITS
    pressure = pressure_unit(pressure_units or ("PSI" if is_us else "METERS"), specific_gravity)
    if is_us:
        return UnitSystem(
            flow, Unit("ft", FOOT), DIAMETER_UNITS["in"], pressure, Unit("ft/s", FOOT)
        )
    return UnitSystem(flow, Unit("m", 1.0), DIAMETER_UNITS["mm"], pressure, Unit("m/s", 1.0))


SI = unit_system("LPS")
