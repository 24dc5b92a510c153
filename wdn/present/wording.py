"""Words and numbers as the pages, the report and the command line show them."""

import math
import re
from collections import Counter

from wdn.evaluation.phrases import breach_text, capitalized, hour_name, place_name
from wdn.evaluation.standing import Violation
from wdn.model.errors import counted
from wdn.model.measures import MEASURES, Objective, find_objective
from wdn.model.moment import varies
from wdn.model.network import Network
from wdn.model.study import Study
from wdn.model.units import SI, UnitSystem

UNKNOWN = "–"
UNSETTLED = "The search had not settled when it ended, so a longer one may find a better design."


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
    """A reliability measure. Most are plain numbers."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    if unit := MEASURES[find_objective(objective)].unit(units):
        return unit.format(value)
    if abs(value) >= 10:
        return f"{value:,.1f}"
    return f"{value:.3f}" if abs(value) >= 0.1 or value == 0 else _significant(value, 3)


def _significant(value: float, digits: int) -> str:
    """A small number without an exponent, to six decimals at most."""
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:.{min(decimals, 6)}f}"


def percent(share: float, decimals: int = 0) -> str:
    """A little never reads as nothing, nor nearly all as all."""
    if not math.isfinite(share):
        return UNKNOWN
    if 0 < abs(share) < 0.095:
        return f"{_significant(100 * share, 2).rstrip('0').rstrip('.')}%"
    if 0.995 <= share < 0.99995:
        return f"{min(share, 0.999):.1%}"
    return f"{share:,.{decimals}%}".replace(".0%", "%")


def duration(seconds: float) -> str:
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s".removeprefix("0 min ").removesuffix(" 0 s")


def parts_of(network: Network) -> str:
    """As "6 junctions, 1 reservoir, 8 pipes"."""
    kinds = Counter([node.kind for node in network.nodes] + [link.kind for link in network.links])
    return ", ".join(counted(number, kind) for kind, number in kinds.items())


def violation_text(violation: Violation, study: Study, units: UnitSystem = SI) -> str:
    """As "Pressure 29.08 m is below the least, 30.00 m"."""
    words = capitalized(breach_text(violation, units))
    named = len(study.load_cases) > 1 and violation.seconds is None
    return f"{words} ({violation.case})" if named else words


def placed_violation(violation: Violation, study: Study, units: UnitSystem = SI) -> str:
    """As "Junction 7: Pressure 29.08 m is below the least, 30.00 m"."""
    return f"{capitalized(place_name(violation))}: {violation_text(violation, study, units)}"


def limit_scope(study: Study) -> str:
    """What must follow "meets every limit", wherever that means less than "works all day"."""
    if study.brief.whole_run or not varies(study.file_network):
        return ""
    return f" at {hour_name(study.network.hour)} alone"


def meets_every_limit(study: Study) -> str:
    eased = f" (eased at {counted(len(study.brief.eased), 'junction')})" * bool(study.brief.eased)
    return f"meets every limit{eased}{limit_scope(study)}"


def file_stem(name: str) -> str:
    """A name that is safe for a download on any system."""
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:60] or "wdn"
