"""Generated networks with valves, tanks, leaks and unbuilt pipes, for property-based tests."""

from dataclasses import replace

import numpy as np

from tests.generated import CATALOG, grid_study
from wdn.model.brief import Action, Brief, Rule
from wdn.model.limits import Limits
from wdn.model.network import DemandModel, Link, LinkKind, Network, Node, NodeKind
from wdn.model.parts import Leak, Tank, Valve, ValveKind
from wdn.model.study import Study

CURVES = {
    ValveKind.GPV: ((0.0, 0.0), (0.01, 1.0), (0.2, 12.0)),
    ValveKind.PCV: ((0.0, 0.0), (50.0, 20.0), (100.0, 100.0)),
}
SETTINGS = {
    ValveKind.PRV: (35, 60),
    ValveKind.PSV: (35, 60),
    ValveKind.PBV: (0.1, 3),
    ValveKind.FCV: (0.001, 0.03),
    ValveKind.TCV: (1, 200),
    ValveKind.PCV: (10, 90),
}


def fitted_study(
    seed, valves=(), tank=False, leaks=False, pressure_driven=False, unbuilt=False, **shape
):
    """A street grid in which each of `valves` is put at the end of a pipe."""
    rng = np.random.default_rng(seed)
    network = grid_study(int(rng.integers(8, 40)), seed, **shape).network
    nodes, links = list(network.nodes), list(network.links)
    taken = {node.id for node in nodes if node.kind != NodeKind.JUNCTION}
    for kind in valves:
        free = [i for i, link in enumerate(links) if link.length and link.end not in taken]
        if free:
            index = rng.choice(free)
            taken.add(links[index].end)  # EPANET refuses two regulating valves at one node
            _add_valve(nodes, links, index, kind, rng)
            taken.add(nodes[-1].id)
    if tank:
        level = rng.choice([0.0, 2.0, 4.0])
        floor = round(rng.uniform(50, 66), 1)
        nodes.append(Node("T", NodeKind.TANK, floor, head=floor + level, tank=Tank(0, 4, 15)))
        links.append(replace(links[0], id="Riser", start="T", end="J1"))
    if leaks:
        nodes[2] = replace(nodes[2], emitter=5e-4)
        links[1] = replace(links[1], leak=Leak(2e-5, 1e-7))
    model = DemandModel(5, rng.uniform(30, 55)) if pressure_driven else None
    rules = (Rule(actions=(Action.LEAVE, Action.LAY) if unbuilt else (Action.LAY,)),)
    if unbuilt:
        links = [replace(link, diameter=0.0) if link.length else link for link in links]
    brief = Brief(catalogs={"default": CATALOG}, rules=rules, limits=Limits(min_pressure=25))
    return Study(Network(tuple(nodes), tuple(links), network.law, demand_model=model), brief)


def _add_valve(nodes, links, index, kind, rng):
    pipe, name = links[index], f"V{len(links)}"
    end = next(node for node in nodes if node.id == pipe.end)
    nodes.append(replace(end, id=name, demand=0.0))
    links[index] = replace(pipe, end=name)
    setting = rng.uniform(*SETTINGS[kind]) if kind in SETTINGS else None
    valve = Valve(kind, setting, CURVES.get(kind, ()))
    links.append(Link(name, name, end.id, 0, 0.2, 0, 1.5, LinkKind.VALVE, valve=valve))
