"""A design for a GIS: its sizes, works and costs, and the pressures and velocities it gives."""

from typing import Any

import numpy as np

from wdn.evaluation.simulation import Simulation, simulate
from wdn.io.gis.geojson import Properties, check_geojson, write_geojson
from wdn.model.arrays import Design, Floats
from wdn.model.brief import Action
from wdn.model.study import Study
from wdn.model.units import LITRE, MILLIMETRE
from wdn.present.map.works import link_works


def design_geojson(study: Study, design: Design | None = None) -> bytes:
    """In SI, in the first load case; the lowest and highest are over all cases and the whole run.

    With no design, it is the model as it stands.
    """
    check_geojson(study)
    simulation = simulate(study, design)
    return write_geojson(study, _nodes(simulation), _links(simulation))


def _nodes(simulation: Simulation) -> Properties:
    network = simulation.study.network
    pressures = [_if_solved(case, case.pressure) for case in simulation.cases]
    if simulation.run and simulation.converged:
        pressures.append(simulation.run.period.head.min(axis=0) - network.elevation)
    columns = {
        "elevation_m": network.elevation,
        "demand_l_s": _if_solved(simulation, simulation.solution.demand / LITRE),
        "head_m": _if_solved(simulation, simulation.solution.head),
        "pressure_m": pressures[0],
        "lowest_pressure_m": np.min(pressures, axis=0),
    }
    return {
        node.id: {name: values[index] for name, values in columns.items()}
        for index, node in enumerate(network.nodes)
    }


def _links(simulation: Simulation) -> Properties:
    network, diameter = simulation.study.network, simulation.state.diameter
    works = link_works(simulation.study, simulation.design)
    flow = _if_solved(simulation, simulation.solution.flow / LITRE)
    velocities = [_if_solved(case, case.velocity) for case in simulation.cases]
    if simulation.run and simulation.converged:
        area = np.where(diameter > 0, np.pi / 4 * diameter**2, np.inf)
        velocities.append(np.abs(simulation.run.period.flow).max(axis=0) / area)
    fastest = np.max(velocities, axis=0)
    links: dict[str, dict[str, Any]] = {}
    for index, link in enumerate(network.links):
        if link.parallel_to and not diameter[index]:
            continue
        links[link.id] = {"flow_l_s": flow[index]}
        if network.is_pipe[index]:
            work = works.get(index)
            links[link.id] |= {
                "action": work.action if work else Action.LEAVE,
                "size": work.size if work else None,
                "diameter_mm": diameter[index] / MILLIMETRE or None,
                "model_diameter_mm": link.diameter / MILLIMETRE or None,
                "parallel_to": link.parallel_to,
                "length_m": float(link.length),
                "cost": work.cost if work else 0.0,
                "velocity_m_s": velocities[0][index],
                "highest_velocity_m_s": fastest[index],
            }
    return links


def _if_solved(simulation: Simulation, values: Floats) -> Floats:
    return np.where(simulation.solution.converged, values, np.nan)
