"""A network as the sections of an EPANET input file: whole, or at one moment."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from wdn.hydraulics.epanet.operation_rows import add_operation, control_row, setting_word
from wdn.hydraulics.epanet.power import si_power_excess
from wdn.hydraulics.epanet.rows import UNBUILT_DIAMETER, Names, Row, Scales, Sections, height
from wdn.model.arrays import Bools
from wdn.model.moment import demand_table, start_setting
from wdn.model.network import WATER_VISCOSITY, Direction, Link, LinkKind, Network, Node, NodeKind
from wdn.model.operation import Status
from wdn.model.parts import Curve, Valve, ValveKind
from wdn.model.units import US_FLOW_UNITS

PLACEHOLDER_DIAMETER = 0.0001
"""What the published benchmarks give a pipe that is not sized yet, in mm or inches."""
NOMINAL_TANK_DIAMETER = 10.0
"""A tank's size has no effect at a single moment."""
LEAST_PRESSURE_GAP = 0.1
"""Between no demand and full demand, in whatever unit of pressure EPANET is using."""
QUIET: list[Row] = [("MESSAGES", "NO"), ("SUMMARY", "NO")]


def moment_sections(network: Network, full: Bools, empty: Bools) -> Sections:
    """For the solver. Sources are fixed heads, but for the tanks that are full or empty."""
    names, scales = Names.numbered(network), _solver_scales(network)
    rows = _common_sections(_all_open(network), names, scales)
    for node, is_full, is_empty in zip(network.nodes, full, empty, strict=True):
        name, head = names.nodes[node.id], node.head / scales.length
        if node.kind == NodeKind.JUNCTION:
            elevation = node.elevation / scales.length
            rows["JUNCTIONS"].append((name, elevation, node.demand / scales.flow))
        elif is_full or is_empty:
            levels = (1, 1 if is_empty else 0, 1 if is_full else 2)
            rows["TANKS"].append((name, head - 1, *levels, NOMINAL_TANK_DIAMETER))
        else:
            rows["RESERVOIRS"].append((name, head))
    rows["STATUS"] += [
        (names.links[link.id], "OPEN")
        for link in network.links
        if link.valve and link.valve.setting is None and not link.closed
    ]
    rows["CONTROLS"] += [
        control_row(network, control, names, scales) for control in network.pressure_controls
    ]
    rows["REPORT"] += QUIET
    return rows


def run_sections(network: Network) -> Sections:
    """For the solver, with the rows of `demand_table` as its demands. A state shuts its links."""
    names, scales, table = Names.numbered(network), _solver_scales(network), demand_table(network)
    rows = _common_sections(_all_open(network), names, scales)
    for node in network.nodes:
        _add_node(rows, network, node, names, scales)
    for index, base, number in zip(table.node, table.base, table.pattern, strict=True):
        name, pattern = names.nodes[network.nodes[index].id], table.patterns[number]
        rows["DEMANDS"].append((name, base / scales.flow, *names.pattern(pattern)))
    add_operation(rows, network, names, scales)
    rows["OPTIONS"].append(("UNBALANCED", "CONTINUE"))
    rows["REPORT"] += QUIET
    return rows


def file_sections(network: Network) -> Sections:
    """For the user: the whole model under its own names."""
    names, scales = Names.own(network), Scales.of_network(network)
    settings = {link.id: start_setting(network, link.id) for link in network.links}
    links = (replace(link, closed=settings[link.id] == Status.CLOSED) for link in network.links)
    rows = _common_sections(replace(network, links=tuple(links)), names, scales)
    for node in network.nodes:
        level = height(node.head - node.elevation, scales.length)
        if node.kind == NodeKind.TANK and node.tank is None and level > 0:
            sizes = (level, 0, 2 * level, NOMINAL_TANK_DIAMETER, 0)
            rows["TANKS"].append((node.id, node.elevation / scales.length, *sizes))
        else:
            _add_node(rows, network, node, names, scales)
    for name, demands in network.operation.demands.items():
        rows["DEMANDS"] += [
            (name, each.base / scales.flow, *names.pattern(each.pattern)) for each in demands
        ]
    rows["STATUS"] += [
        (link.id, setting_word(link, settings[link.id], scales))
        for link in network.links
        if link.kind != LinkKind.PIPE
    ]
    add_operation(rows, network, names, scales)
    if "1" in network.operation.patterns:
        # EPANET would apply a pattern of that name to every steady demand.
        unused = "none" + "_" * sum(name.startswith("none") for name in names.patterns)
        rows["OPTIONS"].append(("PATTERN", unused))
    return rows


def basic_options(network: Network) -> list[Row]:
    return [
        ("UNITS", network.flow_units),
        ("HEADLOSS", network.law.value),
        ("VISCOSITY", network.viscosity / WATER_VISCOSITY),
    ]


def service_options(least: float, required: float) -> list[Row]:
    # The margin keeps round-off in the change of units from taking the gap below EPANET's.
    gap = max(required - least, LEAST_PRESSURE_GAP * 1.000001)
    return [
        ("DEMAND", "MODEL", "PDA"),
        ("MINIMUM", "PRESSURE", least),
        ("REQUIRED", "PRESSURE", least + gap),
    ]


def _solver_scales(network: Network) -> Scales:
    """With pump power that makes up for EPANET's fault."""
    scales = Scales.of_network(network)
    if network.flow_units not in US_FLOW_UNITS and np.any(network.is_pump):
        return replace(scales, power=si_power_excess())
    return scales


def _all_open(network: Network) -> Network:
    """Each link has some size too, so that it keeps its check valve or setting."""
    links = (
        replace(link, diameter=link.diameter or UNBUILT_DIAMETER, closed=False)
        for link in network.links
    )
    return replace(network, links=tuple(links))


def _common_sections(network: Network, names: Names, scales: Scales) -> Sections:
    rows: Sections = defaultdict(list)
    per_figure = scales.of_emitter(network.emitter_exponent)
    rows["EMITTERS"] += [
        (names.nodes[node.id], node.emitter / per_figure) for node in network.nodes if node.emitter
    ]
    for link in (link for link in network.links if link.kind == LinkKind.PIPE):
        _add_pipe(rows, link, names, scales)
    for index, link in enumerate(network.links):
        if link.pump:
            duty = (
                ("HEAD", f"C{index}")
                if link.pump.curve
                else ("POWER", link.pump.power / scales.power)
            )
            rows["PUMPS"].append((*names.of_link(link), *duty, "SPEED", link.pump.speed))
            _add_curve(rows, f"C{index}", link.pump.curve, scales.flow, scales.length)
    for index, link in enumerate(network.links):
        if link.kind == LinkKind.VALVE:
            _add_valve(rows, link, f"VL{index}", names, scales)
    rows["OPTIONS"] += [*basic_options(network), *_further_options(network, scales)]
    return rows


def _further_options(network: Network, scales: Scales) -> list[Row]:
    rows: list[Row] = [*network.operation.status_checks.items()]
    if network.pressure_units:
        rows.append(("PRESSURE", network.pressure_units))
    if network.specific_gravity != 1:
        rows.append(("SPECIFIC", "GRAVITY", network.specific_gravity))
    if any(node.emitter for node in network.nodes):
        rows.append(("EMITTER", "EXPONENT", network.emitter_exponent))
    if not network.emitter_backflow:
        rows.append(("BACKFLOW", "ALLOWED", "NO"))
    if model := network.demand_model:
        rows += service_options(model.least / scales.pressure, model.required / scales.pressure)
        rows.append(("PRESSURE", "EXPONENT", model.exponent))
    return rows


def _add_node(rows: Sections, network: Network, node: Node, names: Names, scales: Scales) -> None:
    name, elevation = names.nodes[node.id], node.elevation / scales.length
    if node.kind == NodeKind.JUNCTION:
        rows["JUNCTIONS"].append((name, elevation, node.demand / scales.flow))
    elif tank := node.tank:
        level = min(max(node.head - node.elevation, tank.lowest), tank.highest)
        levels = (height(each, scales.length) for each in (level, tank.lowest, tank.highest))
        curve = f"T{network.node_index[node.id]}"
        last = (curve if tank.volumes else "*", "YES" if tank.overflows else "NO")
        diameter = tank.diameter / scales.length or NOMINAL_TANK_DIAMETER
        rows["TANKS"].append((name, elevation, *levels, diameter, 0, *last))
        rows["CURVES"] += [
            (curve, height(level, scales.length), volume / scales.length**3)
            for level, volume in tank.volumes
        ]
    elif head := network.operation.heads.get(node.id):
        rows["RESERVOIRS"].append((name, head.base / scales.length, *names.pattern(head.pattern)))
    else:
        rows["RESERVOIRS"].append((name, node.head / scales.length))


def _add_pipe(rows: Sections, pipe: Link, names: Names, scales: Scales) -> None:
    name, start, end = names.of_link(pipe)
    ends = (end, start) if pipe.direction == Direction.BACKWARD else (start, end)
    status = "Closed" if pipe.closed or not pipe.diameter else "CV" if pipe.direction else "Open"
    length, diameter = pipe.length / scales.length, pipe.diameter / scales.diameter
    sizes = (length, diameter or PLACEHOLDER_DIAMETER, pipe.roughness / scales.roughness)
    rows["PIPES"].append((name, *ends, *sizes, pipe.minor_loss, status))
    if pipe.leak:
        per_figure = scales.of_leak(length)
        rows["LEAKAGE"].append(
            (name, pipe.leak.area / per_figure, pipe.leak.expansion / per_figure)
        )


def _add_valve(rows: Sections, link: Link, curve: str, names: Names, scales: Scales) -> None:
    valve = link.valve or Valve(ValveKind.TCV, link.minor_loss)
    setting = valve.usual_setting if valve.setting is None else valve.setting
    duty = curve if valve.kind == ValveKind.GPV else (setting or 0) / scales.of_setting(valve.kind)
    last = (curve,) if valve.kind == ValveKind.PCV and valve.curve else ()
    sizes = (link.diameter / scales.diameter, valve.kind.value, duty, link.minor_loss)
    rows["VALVES"].append((*names.of_link(link), *sizes, *last))
    _add_curve(rows, curve, valve.curve, *scales.of_valve_curve(valve.kind))


def _add_curve(rows: Sections, name: str, curve: Curve, across: float, up: float) -> None:
    rows["CURVES"] += [(name, x / across, y / up) for x, y in curve]
