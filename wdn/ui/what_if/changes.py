"""Single changes to a scenario: making them, naming them and taking them back."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wdn.evaluation.construction import catalog_for
from wdn.evaluation.simulation import Simulation
from wdn.model.network import HeadLossLaw
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.model.units import HOUR, MILLIMETRE, UnitSystem

USUAL_SIZES_MM = (50, 80, 100, 150, 200, 250, 300, 400, 500, 600, 800, 1000, 1200)
"""On offer when the study has no catalogue."""


@dataclass(frozen=True)
class Change:
    words: str
    without: Scenario
    """The scenario with this change taken back."""


def with_entry(scenario: Scenario, field: str, place: str, value: float, usual: float) -> Scenario:
    """Set one place in a field of the scenario. Its usual value is no change, and drops out."""
    entries = {**getattr(scenario, field), place: value}
    if math.isclose(value, usual, abs_tol=1e-9):
        del entries[place]
    return replace(scenario, **{field: entries})  # type: ignore[arg-type]


def with_closure(scenario: Scenario, link: str, closed: bool) -> Scenario:
    others = tuple(each for each in scenario.closed if each != link)
    return replace(scenario, closed=(*others, link) if closed else others)


def least_pressure(scenario: Scenario) -> float | None:
    return scenario.accepted_pressure if scenario.min_pressure is None else scenario.min_pressure


def with_least_pressure(scenario: Scenario, least: float | None, before: Simulation) -> Scenario:
    """A figure that relaxes any limit tightens none. One above them all holds everywhere."""
    if least is not None and least > before.bounds.min_pressure.max():
        return replace(scenario, min_pressure=least, accepted_pressure=None)
    return replace(scenario, min_pressure=None, accepted_pressure=least)


def usual_head(before: Simulation, scenario: Scenario, source: int) -> float:
    """In a run, at the time when the changes set in."""
    if run := before.run:
        return float(run.period.head[run.step_at((scenario.start_hour or 0) * HOUR), source])
    return float(before.state.source_head[source])


def sizes_on_offer(study: Study, link: int) -> list[float]:
    catalog = catalog_for(study, link)
    if catalog is None:
        return [size * MILLIMETRE for size in USUAL_SIZES_MM]
    return [size.diameter for size in catalog.sizes]


def size_label(study: Study, diameter: float, units: UnitSystem) -> str:
    """In the page's unit, and as the catalogue names it if that differs."""
    if diameter == 0:
        return "not built"
    shown = f"{round(diameter / units.diameter.in_si, 1):,g} {units.diameter.symbol}"
    for catalog in study.brief.catalogs.values():
        if catalog.unit != units.diameter.symbol and catalog.find(diameter):
            return f"{shown} ({catalog.label(diameter)})"
    return shown


def ageing_factor(law: HeadLossLaw, capacity_lost: float) -> float:
    """The roughness factor that takes this share off the flow at a given loss of head."""
    return 1 - capacity_lost if law == HeadLossLaw.HAZEN_WILLIAMS else 1 / (1 - capacity_lost)


def capacity_lost(law: HeadLossLaw, factor: float) -> float:
    return 1 - factor if law == HeadLossLaw.HAZEN_WILLIAMS else 1 - 1 / factor


def list_changes(scenario: Scenario, before: Simulation, units: UnitSystem) -> list[Change]:
    return [*_at_places(scenario, before, units), *_everywhere(scenario, before, units)]


def _at_places(scenario: Scenario, before: Simulation, units: UnitSystem) -> Iterator[Change]:
    study, network = before.study, before.study.network

    def change(words: str, field: str, place: str) -> Change:
        return Change(words, with_entry(scenario, field, place, 0, usual=0))

    for link in scenario.closed:
        kind = network.links[network.link_index[link]].kind.capitalize()
        yield Change(f"{kind} {link} closed", with_closure(scenario, link, False))
    for pipe, diameter in scenario.diameters.items():
        yield change(f"Pipe {pipe}: {size_label(study, diameter, units)}", "diameters", pipe)
    for node, factor in scenario.node_factors.items():
        yield change(f"Demand at {node} {_by(factor)}", "node_factors", node)
    for node, flow in scenario.extra_demands.items():
        yield change(f"Fire at {node}: {units.flow.format(flow)}", "extra_demands", node)
    for node, head in scenario.source_heads.items():
        rise = head - usual_head(before, scenario, network.node_index[node])
        words = f"Source {node} {'up' if rise > 0 else 'down'} {units.length.format(np.abs(rise))}"
        yield change(words, "source_heads", node)


def _everywhere(scenario: Scenario, before: Simulation, units: UnitSystem) -> Iterator[Change]:
    law, roughness = before.study.network.law, scenario.roughness_factor
    if scenario.demand_factor != 1:
        yield Change(f"Demand {_by(scenario.demand_factor)}", replace(scenario, demand_factor=1.0))
    if roughness != 1:
        aged = (
            f"{roughness:g} times as rough"
            if law == HeadLossLaw.DARCY_WEISBACH
            else f"capacity {_by(1 - capacity_lost(law, roughness))}"
        )
        yield Change(f"Aged pipes: {aged}", replace(scenario, roughness_factor=1.0))
    if scenario.price_factor != 1:
        yield Change(f"Prices {_by(scenario.price_factor)}", replace(scenario, price_factor=1.0))
    if (least := least_pressure(scenario)) is not None:
        verb = "Accepting" if scenario.min_pressure is None else "Requiring"
        words = f"{verb} {units.pressure.format(least)}"
        yield Change(words, with_least_pressure(scenario, None, before))


def _by(factor: float) -> str:
    return f"{'up' if factor > 1 else 'down'} {abs(factor - 1):.0%}"
