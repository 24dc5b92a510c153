"""Reads [ENERGY]. A line with a fault is left out, with a note."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from wdn.io.inp.elements import Model, Pump
from wdn.io.inp.fields import Fields
from wdn.model.operation import Energy, PumpEnergy

ITEMS = ("PRICE", "PATT", "EFFI")


def read_energy(lines: Iterable[Fields], model: Model) -> Energy:
    energy = Energy()
    pumps = {name for name, link in model.links.items() if isinstance(link, Pump)}
    for fields in lines:
        with fields.left_out_if_faulty() as trial:
            revised = _with_line(energy, trial, model, pumps)
        energy = energy if trial.findings.problems else revised
    return energy


def _with_line(energy: Energy, fields: Fields, model: Model, pumps: set[str]) -> Energy:
    kind, last = fields.keyword(0, "first word", ("GLOB", "PUMP", "DEMAN")), len(fields) - 1
    if kind == "DEMAN":
        return replace(energy, demand_charge=fields.not_negative(2, "demand charge"))
    item = fields.keyword(max(last - 1, 2 if kind == "PUMP" else 1), "item", ITEMS)
    if kind == "PUMP":
        name = fields.reference(1, "pump", pumps) or ""
        own = _with_item(energy.pumps.get(name, PumpEnergy()), item, fields, model)
        return replace(energy, pumps={**energy.pumps, name: own})
    if item == "PRICE":
        return replace(energy, price=fields.not_negative(last, "price"))
    if item == "PATT":
        return replace(energy, pattern=fields.reference(last, "pattern", model.patterns))
    return replace(energy, efficiency=fields.positive(last, "efficiency") / 100)


def _with_item(own: PumpEnergy, item: str, fields: Fields, model: Model) -> PumpEnergy:
    last = len(fields) - 1
    if item == "PRICE":
        # EPANET takes a price of zero for none.
        return replace(own, price=fields.not_negative(last, "price") or None)
    if item == "PATT":
        return replace(own, pattern=fields.reference(last, "pattern", model.patterns))
    curve = model.curves.get(fields.reference(last, "curve", model.curves) or "", [])
    if any(second[0] <= first[0] for first, second in pairwise(curve)):
        fields.problem("the flows of an efficiency curve must rise.")
    points = tuple((flow * model.scales.flow, percent / 100) for flow, percent in curve)
    return replace(own, efficiency=points)
