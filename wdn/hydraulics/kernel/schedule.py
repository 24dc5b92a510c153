"""How a network is run through time, laid out for the kernel."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from wdn.hydraulics.kernel.fittings import commanded, device_links
from wdn.hydraulics.kernel.lanes import LANES, lane_rows
from wdn.hydraulics.kernel.records import records
from wdn.model.arrays import Floats, Ints
from wdn.model.network import Network, Node
from wdn.model.operation import Order, Patterned, Relation, Status, Trigger, Variable

ABOVE, BELOW, AT_TIME, AT_CLOCKTIME, ALWAYS = range(5)
DEMAND, HEAD, LEVEL, PRESSURE, FILL_TIME, DRAIN_TIME, FLOW, STATUS, SETTING, TIME, CLOCKTIME = (
    range(len(Variable))
)
EQUAL, UNEQUAL, LESS, AT_MOST, MORE, AT_LEAST = range(len(Relation))
IS_OPEN, IS_CLOSED, IS_ACTIVE = range(len(Status))
FAR = 1000.0
"""A cylinder's volume is a straight line, drawn this many metres up and down."""


class Times(NamedTuple):
    hydraulic_step: int
    pattern_step: int
    pattern_start: int
    report_step: int
    rule_step: int
    clock_start: int


class Scaled(NamedTuple):
    """The demand or head of a node, or the speed of a device, which follows a pattern."""

    place: int
    pattern: int
    base: float


class Storage(NamedTuple):
    node: int
    first_point: int
    end_point: int
    lowest: float
    highest: float
    """Heads."""
    least: float
    most: float
    """The volumes at those heads."""


class Timed(NamedTuple):
    """A control that acts between steps."""

    device: int
    closed: bool
    setting: float
    trigger: int
    tank: int
    value: float
    """A volume or a time."""


class Condition(NamedTuple):
    variable: int
    relation: int
    value: float
    tolerance: float
    node: int
    tank: int
    device: int
    is_alternative: bool


class ActionRecord(NamedTuple):
    device: int
    closed: bool
    setting: float
    is_status: bool


class RuleRecord(NamedTuple):
    """Ranges of conditions, and of actions: those for true and then those for false."""

    first_condition: int
    end_condition: int
    first_action: int
    first_otherwise: int
    end_action: int
    priority: float


class Schedule(NamedTuple):
    times: Times
    factors: Floats
    pattern_starts: Ints
    demands: np.ndarray
    heads: np.ndarray
    speeds: np.ndarray
    tanks: np.ndarray
    tank_points: Floats
    """Heads and volumes."""
    controls: np.ndarray
    rules: np.ndarray
    conditions: np.ndarray
    actions: np.ndarray


class Clock(NamedTuple):
    """Where each lane is in its run. Lanes take steps of their own lengths."""

    now: Ints
    factor: Floats
    volume: Floats
    inflow: Floats
    chosen_action: Ints
    chosen_priority: Floats
    """By device, while the rules of one lane are weighed."""


def pattern_numbers(network: Network) -> dict[str | None, int]:
    return {name: number for number, name in enumerate([None, *network.operation.patterns])}


def lay_out_schedule(network: Network) -> Schedule:
    operation, index, numbers = network.operation, network.node_index, pattern_numbers(network)
    patterns = [operation.multipliers(name) for name in numbers]
    device_of = {network.links[link].id: n for n, link in enumerate(device_links(network))}
    stores = [node for node in network.nodes if node.tank]
    tank_of = {node.id: number for number, node in enumerate(stores)}
    tanks: list[Storage] = []
    points: list[tuple[float, float]] = []
    for node in stores:
        tanks.append(_storage(node, index[node.id], points))
    demands = (
        Scaled(index[node.id], numbers[part.pattern], part.base)
        for node in network.nodes
        for part in operation.demands.get(node.id, (Patterned(node.demand),))
        if part.base
    )
    heads = (
        Scaled(index[node], numbers[head.pattern], head.base)
        for node, head in operation.heads.items()
    )
    speeds = (
        Scaled(device_of[pump], numbers[pattern], 1.0)
        for pump, pattern in operation.speed_patterns.items()
    )
    return Schedule(
        Times(*(int(getattr(operation.times, name)) for name in Times._fields)),
        np.concatenate(patterns, dtype=np.float64),
        np.array([0, *accumulate(map(len, patterns))]),
        records(Scaled, demands),
        records(Scaled, heads),
        records(Scaled, speeds),
        records(Storage, tanks),
        np.array(points).reshape(-1, 2),
        records(Timed, _controls(network, device_of, tank_of)),
        *_rules(network, device_of, tank_of),
    )


def new_clock(schedule: Schedule, devices: int) -> Clock:
    patterns, tanks = len(schedule.pattern_starts) - 1, len(schedule.tanks)
    rows = lane_rows(patterns), lane_rows(tanks), lane_rows(tanks)
    return Clock(np.zeros(LANES, np.int64), *rows, np.full(devices, -1), np.zeros(devices))


def _storage(node: Node, index: int, points: list[tuple[float, float]]) -> Storage:
    """Adds the tank's curve to `points`."""
    assert node.tank is not None
    first = len(points)
    points += _volume_curve(node)
    heads = node.elevation + node.tank.lowest, node.elevation + node.tank.highest
    return Storage(index, first, len(points), *heads, *(_volume(node, head) for head in heads))


def _volume_curve(node: Node) -> list[tuple[float, float]]:
    assert node.tank is not None
    area = np.pi / 4 * node.tank.diameter**2
    curve = node.tank.volumes or ((-FAR, -FAR * area), (FAR, FAR * area))
    return [(node.elevation + level, volume) for level, volume in curve]


def _volume(node: Node, head: float) -> float:
    return float(np.interp(head, *np.transpose(_volume_curve(node))))


def _controls(
    network: Network, device_of: dict[str, int], tank_of: dict[str, int]
) -> Iterator[Timed]:
    for control in network.operation.controls:
        if control in network.pressure_controls:
            continue
        trigger, tank = list(Trigger).index(control.trigger), tank_of.get(control.node or "", -1)
        if control.node and tank < 0:
            trigger = ALWAYS  # EPANET compares volumes, and a reservoir's is always zero
        command = commanded(network.links[network.link_index[control.link]], control.setting)
        value = control.value
        if tank >= 0:
            value = _volume(network.nodes[network.node_index[control.node or ""]], value)
        yield Timed(device_of[control.link], *command, trigger, tank, value)


def _rules(
    network: Network, device_of: dict[str, int], tank_of: dict[str, int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    def action(order: Order) -> ActionRecord:
        command = commanded(network.links[network.link_index[order.link]], order.setting)
        return ActionRecord(device_of[order.link], *command, isinstance(order.setting, Status))

    rules: list[RuleRecord] = []
    conditions: list[Condition] = []
    actions: list[ActionRecord] = []
    for rule in network.operation.rules:
        first_condition, first_action = len(conditions), len(actions)
        conditions += [
            Condition(
                list(Variable).index(each.variable),
                list(Relation).index(each.relation),
                list(Status).index(each.value) if isinstance(each.value, Status) else each.value,
                each.tolerance,
                network.node_index.get(each.node or "", -1),
                tank_of.get(each.node or "", -1),
                device_of.get(each.link or "", -1),
                each.is_alternative,
            )
            for each in rule.premises
        ]
        actions += map(action, rule.then + rule.otherwise)
        ranges = first_action, first_action + len(rule.then), len(actions)
        rules.append(RuleRecord(first_condition, len(conditions), *ranges, rule.priority))
    return (
        records(RuleRecord, rules),
        records(Condition, conditions),
        records(ActionRecord, actions),
    )
