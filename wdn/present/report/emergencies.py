"""The report's evidence on bursts and fires, each over every pipe or every hydrant."""

from dataclasses import dataclass

import pandas as pd

from wdn.evaluation.simulation import Simulation
from wdn.model.units import UnitSystem
from wdn.present.map.emergencies import Overlay, burst_overlay, fire_overlay
from wdn.present.report.map_figure import MapFigure, map_figure
from wdn.whatif.failures import pipe_failures
from wdn.whatif.fire_flow import hydrant_flows


@dataclass(frozen=True, eq=False)
class Evidence:
    table: pd.DataFrame
    """That of the sweep, the worst first."""
    map: MapFigure
    residual_pressure: float | None = None


def burst_evidence(simulation: Simulation, units: UnitSystem) -> Evidence:
    failures = pipe_failures(simulation.study, simulation.design)
    return Evidence(failures.table, _map(burst_overlay(failures), units))


def fire_evidence(simulation: Simulation, units: UnitSystem) -> Evidence:
    flows = hydrant_flows(simulation.study, simulation.design)
    return Evidence(flows.table, _map(fire_overlay(flows, units), units), flows.residual_pressure)


def _map(overlay: Overlay, units: UnitSystem) -> MapFigure:
    return map_figure(overlay.base, units, overlay.coloring, overlay.marks)
