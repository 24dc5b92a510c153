"""A network at one time of its run: patterns read off, and controls that no design sways applied.

Tanks stand at their initial levels at every hour, since later levels depend on the pipe sizes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from wdn.model.arrays import Floats, Ints, frozen
from wdn.model.errors import InputError
from wdn.model.network import Link, LinkKind, Network, Node, State, setting_value
from wdn.model.operation import (
    SECONDS_A_DAY,
    Control,
    Patterned,
    Setting,
    Status,
    Trigger,
    Variable,
)

LATEST_HOUR = 100_000
MOST_PERIODS = 10_000


@dataclass(frozen=True, eq=False)
class DemandTable:
    """One row a demand. Each junction has its patterned ones, and then one steady one."""

    node: Ints
    base: Floats
    pattern: Ints
    """An index into `patterns`, whose first is None and stands for a steady demand."""
    patterns: tuple[str | None, ...]

    def factors(self, network: Network, seconds: int) -> Floats:
        """The multiplier of each row."""
        each = [network.operation.factor(name, seconds) for name in self.patterns]
        return np.array(each)[self.pattern]

    def by_node(self, network: Network, flows: Floats) -> Floats:
        return np.bincount(self.node, flows, len(network.nodes)).astype(float, copy=False)


def at_hour(network: Network, hour: float) -> Network:
    """The same model with the demands, levels and settings of another hour."""
    seconds = seconds_of(hour)
    if hour == network.hour:
        return network
    nodes = zip(network.nodes, requested_at(network, seconds).tolist(), strict=True)
    moved = tuple(_node_at(network, node, demand, seconds) for node, demand in nodes)
    return with_controls_applied(replace(network, nodes=moved, hour=float(hour)))


def seconds_of(hour: float) -> int:
    if not 0 <= hour <= LATEST_HOUR:
        raise InputError(f"The design hour is {hour:g}; it must be 0 to {LATEST_HOUR:,}.")
    return round(hour * 3600)


def with_controls_applied(network: Network) -> Network:
    """The links as speed patterns and controls leave them at the network's hour."""
    settings = settings_at(network, network.state.source_head)
    links = (
        with_setting(each, settings[each.id]) if each.id in settings else each
        for each in network.links
    )
    # A link's first setting must outlive the one that replaces it.
    first = {name: start_setting(network, name) for name in settings}
    operation = replace(network.operation, settings={**network.operation.settings, **first})
    return replace(network, links=tuple(links), operation=operation)


def with_source_heads(network: Network, state: State, source_head: Floats) -> State:
    """The state with other water levels, and with the level controls that these trip or release."""
    before, after = settings_at(network, state.source_head), settings_at(network, source_head)
    closed, setting = state.closed.copy(), state.setting.copy()
    for name in (name for name in after if after[name] != before[name]):
        index = network.link_index[name]
        link = with_setting(network.links[index], after[name])
        closed[index], setting[index] = link.closed or state.isolated[index], setting_value(link)
    return replace(state, source_head=source_head, closed=closed, setting=setting)


def settings_at(network: Network, source_head: Floats) -> dict[str, Setting]:
    """Of the operated links. As in EPANET, later controls and later lines overrule earlier ones."""
    operation, seconds = network.operation, seconds_of(network.hour)
    settings = {name: start_setting(network, name) for name in operation.operated_links}
    acted = [(_last_acted(network, each, source_head), each) for each in operation.controls]
    for time, control in sorted(acted, key=lambda each: each[0]):
        if 0 <= time < seconds:
            settings[control.link] = control.setting
    for pump, pattern in operation.speed_patterns.items():
        settings[pump] = max(operation.factor(pattern, seconds), 0.0)
    return settings | {control.link: control.setting for time, control in acted if time == seconds}


def start_setting(network: Network, name: str) -> Setting:
    """A link's setting at the start of the run, before any control acts."""
    if name in network.operation.settings:
        return network.operation.settings[name]
    link = network.links[network.link_index[name]]
    if link.closed:
        return Status.CLOSED
    return Status.OPEN if math.isnan(value := setting_value(link)) else value


def with_setting(link: Link, setting: Setting) -> Link:
    """A closed pump or valve holds the setting that it would have once opened."""
    closed, figure = setting == Status.CLOSED, None if isinstance(setting, Status) else setting
    if link.pump:
        pump = replace(link.pump, speed=figure or 1.0)
        return replace(link, closed=closed or figure == 0, pump=pump)
    if link.valve:
        usual = link.valve.usual_setting
        valve = replace(link.valve, setting=usual if closed else figure, stated=usual)
        return replace(link, closed=closed, valve=valve)
    return replace(link, closed=closed and (link.diameter > 0 or link.kind != LinkKind.PIPE))


def requested_at(network: Network, seconds: int) -> Floats:
    """The demand of each node, in m³/s, that many seconds into the run."""
    table = demand_table(network)
    return table.by_node(network, table.base * table.factors(network, seconds))


@lru_cache(maxsize=8)
def demand_table(network: Network) -> DemandTable:
    rows: list[tuple[int, Patterned]] = []
    for index in np.flatnonzero(~network.is_source).tolist():
        node = network.nodes[index]
        demands = network.operation.demands.get(node.id, (Patterned(node.demand),))
        rows += [(index, each) for each in demands if each.pattern]
        rows.append((index, Patterned(sum(each.base for each in demands if not each.pattern))))
    names = dict.fromkeys([None, *(each.pattern for _, each in rows)])
    number = {name: index for index, name in enumerate(names)}
    return DemandTable(
        node=frozen([index for index, _ in rows], np.int64),
        base=frozen([each.base for _, each in rows]),
        pattern=frozen([number[each.pattern] for _, each in rows], np.int64),
        patterns=tuple(names),
    )


def demand_by_hour(network: Network) -> dict[float, float]:
    """The total that consumers draw, in m³/s, from each hour at which it changes."""
    table, operation, times = demand_table(network), network.operation, network.operation.times
    bases = np.bincount(table.pattern, table.base.clip(min=0), len(table.patterns))
    drawn = [
        (base, np.array(operation.multipliers(name)))
        for name, base in zip(table.patterns, bases, strict=True)
        if base
    ]
    lengths = {len(factors) for _, factors in drawn if np.ptp(factors)}
    in_run = times.duration // times.pattern_step + 1
    count = min(math.lcm(*lengths), max([in_run, *lengths]), MOST_PERIODS)
    periods = np.arange(count) + times.pattern_start // times.pattern_step
    total = np.zeros(count)
    for base, factors in drawn:
        total += base * np.maximum(factors[periods % len(factors)], 0)
    hours = np.maximum(periods * times.pattern_step - times.pattern_start, 0) / 3600
    return dict(zip(hours.tolist(), total.tolist(), strict=True))


def peak_hour(network: Network) -> float:
    """The first hour at which consumers draw the most."""
    demand = demand_by_hour(network)
    return max(demand, key=lambda hour: round(demand[hour], 12))


def run_duration(network: Network) -> int:
    """In seconds: the model's own, or one cycle of its patterns and daily timers if longer."""
    return max([network.operation.times.duration, *_cycles(network)])


def varies(network: Network) -> bool:
    """Whether anything in the model changes in the course of its run."""
    operation = network.operation
    timed = any(control.node is None for control in operation.controls)
    moves = timed or bool(operation.rules) or any(node.tank for node in network.nodes)
    return any(_cycles(network)) or (moves and operation.times.duration > 0)


def _cycles(network: Network) -> Iterator[int]:
    """How long each thing that repeats takes to do so."""
    operation, table = network.operation, demand_table(network)
    names = {table.patterns[index] for index in np.unique(table.pattern[table.base != 0])}
    names |= {*operation.speed_patterns.values(), *(h.pattern for h in operation.heads.values())}
    for factors in map(operation.multipliers, names):
        if min(factors) != max(factors):
            yield len(factors) * operation.times.pattern_step
    premises = (premise for rule in operation.rules for premise in rule.premises)
    if any(control.trigger == Trigger.CLOCKTIME for control in operation.controls) or any(
        premise.variable == Variable.CLOCKTIME for premise in premises
    ):
        yield SECONDS_A_DAY


def _node_at(network: Network, node: Node, demand: float, seconds: int) -> Node:
    operation = network.operation
    if source := operation.heads.get(node.id):
        head = source.base * operation.factor(source.pattern, seconds)
        return replace(node, elevation=head, head=head)
    return replace(node, demand=demand) if node.id in operation.demands else node


def _last_acted(network: Network, control: Control, source_head: Floats) -> float:
    """When the control last acted, in seconds from the start; negative if it never has."""
    seconds = seconds_of(network.hour)
    if control.node is None:
        return control.last_due(seconds, network.operation.times)
    index = network.node_index[control.node]
    if network.nodes[index].tank:
        head, above = source_head[index], control.trigger == Trigger.ABOVE
        return seconds if (head >= control.value if above else head <= control.value) else -1
    # EPANET compares volumes, and a reservoir's is always zero, so its controls always act.
    return seconds if network.is_source[index] else -1
