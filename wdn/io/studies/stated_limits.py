"""The limits that a study file can state, and their units. Both formats follow from this."""

from dataclasses import dataclass, fields

from wdn.io import unit_text
from wdn.model.limit_kinds import LIMIT_KINDS, Quantity
from wdn.model.limits import NodeLimits, PipeLimits, TankLimits

EXCEPTIONS = {"nodes": NodeLimits, "pipes": PipeLimits, "tanks": TankLimits}
"""The fields of `Limits` that hold the limits of single elements, and what each may set."""

UNITS: dict[Quantity, unit_text.Units] = {
    Quantity.PRESSURE: unit_text.PRESSURE,
    Quantity.VELOCITY: unit_text.VELOCITY,
    Quantity.HEAD_LOSS: {"m/km": 1.0, "ft/1000 ft": 1.0},
    Quantity.LEVEL: unit_text.LENGTH,
    Quantity.LIFT: unit_text.LENGTH,
    Quantity.FLOW: unit_text.FLOW,
    Quantity.DIAMETER: unit_text.DIAMETER,
    Quantity.SHARE: {"of 1": 1.0, "%": 0.01},
}


@dataclass(frozen=True)
class StatedLimit:
    label: str
    quantity: Quantity

    @property
    def units(self) -> unit_text.Units:
        return UNITS[self.quantity]


_WITHOUT_KIND = {
    "min_head": StatedLimit("Least head", Quantity.LEVEL),
    "max_head": StatedLimit("Greatest head", Quantity.LEVEL),
    "band_top": StatedLimit("Top of band", Quantity.PRESSURE),
}


def names_in(record: type) -> list[str]:
    return [each.name for each in fields(record)]


STATED_LIMITS = {
    name: _WITHOUT_KIND.get(name)
    or StatedLimit(LIMIT_KINDS[name].label, LIMIT_KINDS[name].quantity)
    for record in EXCEPTIONS.values()
    for name in names_in(record)
}
