"""The pressure in a network that nobody draws from, which no choice of sizes changes."""

from collections import defaultdict
from functools import lru_cache

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wdn.hydraulics.pumps import pump_pieces
from wdn.model.arrays import Bools, Floats, frozen
from wdn.model.network import Network
from wdn.model.operation import Setting, Status
from wdn.model.parts import ValveKind
from wdn.model.study import Study


@lru_cache(maxsize=16)
def rest_pressure(study: Study) -> Floats:
    """The greater pressure at the two ends of each link."""
    network = study.network
    pressure = rest_heads(study) - network.elevation
    return frozen(np.maximum(pressure[network.start], pressure[network.end]))


def rest_heads(study: Study) -> Floats:
    """The highest head that can stand at each node; -inf where no water comes.

    Sources are at their highest, pumps at their shutoff head and PRVs at their highest setting.
    A constant-power pump has no shutoff head, and adds nothing.
    """
    network = study.network
    gain, ceiling, forward, backward = _passages(network)
    start, end, is_source = network.start, network.end, network.is_source
    level = forward & backward & ~is_source[start] & ~is_source[end]
    size = len(network.nodes)
    graph = coo_array((np.ones(level.sum()), (start[level], end[level])), shape=(size, size))
    count, zone = connected_components(graph, directed=False)

    exits = defaultdict(list)
    for passes, tails, tips in ((forward, start, end), (backward, end, start)):
        for link in np.flatnonzero(passes & ~level & ~is_source[tips]):
            exits[zone[tails[link]]].append((zone[tips[link]], gain[link], ceiling[link]))
    head = np.full(count, -np.inf)
    head[zone[is_source]] = _highest_source_heads(study)[is_source]
    # Each route remembers its zones, so that a pump in a loop does not lift the water for ever.
    routes = [(source, head[source], {source}) for source in zone[is_source]]
    while routes:
        here, standing, passed = routes.pop(0)
        for there, lift, most in exits[here]:
            reached = min(standing + lift, most)
            if there not in passed and reached > head[there]:
                head[there] = reached
                routes.append((there, reached, passed | {there}))
    return head[zone]


def _passages(network: Network) -> tuple[Floats, Floats, Bools, Bools]:
    """For each link: the head that it adds, the most that it lets by, and the ways it passes."""
    gain, ceiling = np.zeros(len(network.links)), np.full(len(network.links), np.inf)
    usable, one_way = ~network.state.closed | network.is_pump, np.zeros(len(gain), dtype=bool)
    later = _later_settings(network)
    for index, link in enumerate(network.links):
        orders = later[link.id]
        usable[index] |= any(order != Status.CLOSED for order in orders)
        figures = [order for order in orders if not isinstance(order, Status)]
        if link.pump and link.pump.curve:
            speed = link.pump.speed or 1.0
            gain[index] = pump_pieces(link.pump)[0].shutoff * (max([speed, *figures]) / speed) ** 2
        elif link.valve and link.valve.kind == ValveKind.PRV and Status.OPEN not in orders:
            settings = figures if link.valve.setting is None else [link.valve.setting, *figures]
            if settings and (link.valve.setting is not None or link.closed):
                ceiling[index] = network.elevation[network.end[index]] + max(settings)
                one_way[index] = True
    forward = usable & (network.direction >= 0)
    return gain, ceiling, forward, usable & (network.direction <= 0) & ~one_way & ~network.is_pump


def _later_settings(network: Network) -> defaultdict[str, list[Setting]]:
    """By link: all that a control, a rule or a speed pattern may set it to."""
    operation = network.operation
    settings: defaultdict[str, list[Setting]] = defaultdict(list)
    for control in operation.controls:
        settings[control.link].append(control.setting)
    for rule in operation.rules:
        for order in rule.then + rule.otherwise:
            settings[order.link].append(order.setting)
    for pump, pattern in operation.speed_patterns.items():
        settings[pump] += operation.patterns[pattern]
    return settings


def _highest_source_heads(study: Study) -> Floats:
    network, operation = study.network, study.network.operation
    head = np.max([study.state(case=case).source_head for case in study.load_cases], axis=0)
    for index, node in enumerate(network.nodes):
        if node.tank:
            head[index] = max(head[index], node.elevation + node.tank.highest)
        elif (varying := operation.heads.get(node.id)) and varying.pattern:
            head[index] = max(head[index], varying.base * max(operation.patterns[varying.pattern]))
    return head
