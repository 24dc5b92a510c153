"""How costs and measures are scaled and titled on an axis, in the pages and in the report."""

from typing import NamedTuple

from wdn.model.measures import MEASURES
from wdn.model.scores import Objective
from wdn.model.units import UnitSystem
from wdn.present.worth import FIGURES
from wdn.whatif.worth import Figure


class Scale(NamedTuple):
    divisor: float
    """An axis shows values divided by this."""
    title: str


def cost_scale(largest: float, currency: str) -> Scale:
    divisor, word = (1e6, "million") if largest >= 1e6 else (1.0, "")
    unit = f"{currency} {word}".strip()
    return Scale(divisor, f"Cost ({unit})" if unit else "Cost")


def measure_scale(measure: Objective | Figure, units: UnitSystem) -> Scale:
    about = FIGURES[measure] if isinstance(measure, Figure) else MEASURES[measure]
    unit = about.unit(units)
    return Scale(unit.in_si if unit else 1.0, about.heading(units))
