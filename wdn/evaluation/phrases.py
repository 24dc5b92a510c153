"""Violations and times in words, for warnings and for all that presents results."""

from wdn.evaluation.standing import Violation
from wdn.model.limit_kinds import Side
from wdn.model.units import DAY, HOUR, SI, UnitSystem


def clock(seconds: float) -> str:
    """A time from the start of the run, as "8:12", or "18:00 on day 4"."""
    day, minutes = divmod(round(seconds / 60), round(DAY / 60))
    time = f"{minutes // 60}:{minutes % 60:02}"
    return f"{time} on day {day + 1}" if day else time


def hour_name(hour: float) -> str:
    """As "hour 9", or "hour 82.42"."""
    return f"hour {round(hour, 2):g}"


def span(seconds: float) -> str:
    """A length of time, as "40 min", "8.2 h" or "7 days"."""
    if seconds < HOUR:
        return f"{seconds / 60:.0f} min"
    if seconds <= 2 * DAY:
        return f"{round(seconds / HOUR, 1):g} h"
    return f"{round(seconds / DAY, 1):g} days"


def breach_text(violation: Violation, units: UnitSystem = SI) -> str:
    """As "pressure 29.08 m is below the least, 30.00 m", with the time if it has one."""
    kind, unit = violation.kind, violation.kind.quantity.unit(units)
    when = "" if violation.seconds is None else f" at {clock(violation.seconds)}"
    if violation.cut_off:
        return f"no water {'can leave' if kind.name == 'trapped_inflow' else 'reaches'} it{when}"
    relation = "below the least" if kind.side == Side.LEAST else "above the greatest"
    value, bound = unit.format(violation.value), unit.format(violation.bound)
    return f"{kind.reading or kind.quantity} {value}{when} is {relation}, {bound}"


def place_name(violation: Violation) -> str:
    """As "junction 7"."""
    return f"{violation.kind.element} {violation.place}"


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the case of ids and units alone."""
    return text[:1].upper() + text[1:]


def placed_breach(violation: Violation) -> str:
    """As "at junction 7, where pressure 29.08 m is below the least, 30.00 m"."""
    return f"at {place_name(violation)}, where {breach_text(violation)}"
