"""Words and numbers as the pages, the report and the command line show them."""

import math
import re
from dataclasses import dataclass

from wdn.evaluation.simulation import Violation
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.model.units import SI, UnitSystem

UNKNOWN = "–"


@dataclass(frozen=True)
class Measure:
    title: str
    noun: str
    """As it reads inside a sentence."""
    explanation: str


MEASURES = {
    Objective.COST: Measure("Cost", "cost", "Length times price, over every pipe that is laid."),
    Objective.FRI: Measure(
        "Reliability index (FRI)",
        "reliability index",
        "The fuzzy reliability index is high when every junction sits near the middle of its "
        "preferred pressure band and the pipes that meet there are alike in size. It compares "
        "designs of one network, not one network with another.",
    ),
    Objective.NETWORK_RESILIENCE: Measure(
        "Network resilience",
        "network resilience",
        "The share of the supplied power that is left over as spare pressure, marked down where "
        "a large pipe meets a small one. Higher is better.",
    ),
    Objective.TODINI: Measure(
        "Todini's resilience",
        "resilience index",
        "The share of the supplied power that is left over as spare pressure. Higher is better.",
    ),
    Objective.DEFICIT: Measure(
        "Pressure deficit",
        "pressure deficit",
        "How far junctions fall short of their least pressure, added up. Zero is best.",
    ),
}


def money(amount: float | None, currency: str, *, short: bool = False) -> str:
    """As "$6,081,128", or "$6.08 million" when short. Markdown needs it escaped."""
    if amount is None or not math.isfinite(amount):
        return UNKNOWN
    size = abs(amount)
    figure = f"{size:,.0f}" if size >= 100 or size == 0 else f"{size:,.2f}"
    if short and size >= 1e6:
        scale, word = (1e9, "billion") if size >= 1e9 else (1e6, "million")
        figure = f"{size / scale:,.2f} {word}"
    gap = " " if currency[-1:].isalpha() else ""
    return f"{'−' if amount < 0 else ''}{currency}{gap}{figure}"


def measure(value: float | None, objective: Objective | str, units: UnitSystem = SI) -> str:
    """A reliability measure. Only the deficit has a unit."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    if objective == Objective.DEFICIT:
        return units.pressure.format(value)
    if abs(value) >= 10:
        return f"{value:,.1f}"
    return f"{value:.3f}" if abs(value) >= 0.1 or value == 0 else _significant(value, 3)


def _significant(value: float, digits: int) -> str:
    """A small number without an exponent, to six decimals at most."""
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:.{min(decimals, 6)}f}"


def percent(share: float) -> str:
    if abs(share) >= 0.095 or share == 0:
        return f"{share:,.0%}"
    return f"{_significant(100 * share, 2).rstrip('0').rstrip('.')}%"


def duration(seconds: float) -> str:
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s".removeprefix("0 min ").removesuffix(" 0 s")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def violation_text(violation: Violation, study: Study, units: UnitSystem = SI) -> str:
    """As "Pressure 29.08 m is below the least, 30.00 m"."""
    side, quantity = violation.limit.split("_")
    unit = getattr(units, quantity)
    relation = "below the least" if side == "min" else "above the greatest"
    words = f"{quantity.capitalize()} {unit.format(violation.value)} is {relation}"
    words = (
        "No water reaches it" if violation.cut_off else f"{words}, {unit.format(violation.bound)}"
    )
    return f"{words} ({violation.case})" if len(study.load_cases) > 1 else words


def file_stem(name: str) -> str:
    """A name that is safe for a download on any system."""
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:60] or "wdn"
