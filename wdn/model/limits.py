"""Limits as users state them, and as one number a node or link."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from wdn.model.arrays import Bools, Floats, frozen
from wdn.model.errors import listing
from wdn.model.limit_kinds import (
    LIMIT_KINDS,
    Element,
    LimitKind,
    NodeLimits,
    PipeLimits,
    Quantity,
    TankLimits,
)
from wdn.model.network import Network
from wdn.model.units import SI

DEFAULT_BAND_WIDTH = 30.0
BASIC_LIMITS = ("min_pressure", "max_pressure", "min_velocity", "max_velocity")
"""The kinds that have a field of `Bounds` and a column of scores to themselves."""
STATED_KINDS = tuple(kind for kind in LIMIT_KINDS.values() if kind.stated)
_AS_HEADS = {"min_pressure": "min_head", "max_pressure": "max_head"}


@dataclass(frozen=True, kw_only=True)
class Limits(NodeLimits, PipeLimits, TankLimits):
    """Limits for the whole network, and exceptions for single nodes and pipes."""

    nodes: Mapping[str, NodeLimits] = field(default_factory=dict)
    pipes: Mapping[str, PipeLimits] = field(default_factory=dict)
    tanks: Mapping[str, TankLimits] = field(default_factory=dict)
    all_junctions: bool = False
    """Apply the network's pressure limits also where there is no demand."""
    new_pipes_only: bool = False
    """Apply the network's velocity limits only to the pipes that a design may lay."""

    def exceptions(self, element: Element) -> Mapping[str, NodeLimits | PipeLimits | TankLimits]:
        if element == Element.JUNCTION:
            return self.nodes
        return self.tanks if element == Element.TANK else self.pipes


@dataclass(frozen=True, eq=False)
class Bounds:
    """The limits in force at each node and link. Where there is none, the bound is infinite."""

    min_pressure: Floats
    max_pressure: Floats
    band_top: Floats
    min_velocity: Floats
    max_velocity: Floats
    others: Mapping[str, Floats] = field(default_factory=dict)
    """The further limits and guards that apply somewhere, by the name of their kind."""

    @property
    def by_kind(self) -> dict[str, Floats]:
        return {name: getattr(self, name) for name in BASIC_LIMITS} | dict(self.others)

    def including(self, others: Mapping[str, Floats]) -> "Bounds":
        """With these further bounds, leaving out any that apply nowhere."""
        merged = {**self.others, **others}
        kept = [name for name in LIMIT_KINDS if np.isfinite(merged.get(name, np.inf)).any()]
        return replace(self, others={name: frozen(merged[name]) for name in kept})


def unbounded(kind: LimitKind, network: Network) -> Floats:
    return np.full(len(kind.element.among(network)), kind.side * np.inf)


def resolve(
    layers: Sequence[Limits],
    network: Network,
    *,
    consumers: Bools,
    in_play: Bools,
    new: Bools,
    eased: Mapping[str, float],
) -> Bounds:
    """Lay each set of limits over the one before it: a load case's over its study's."""
    bounds = {kind.name: unbounded(kind, network) for kind in STATED_KINDS}
    low, top = bounds["min_pressure"], np.full(len(network.nodes), -np.inf)
    reach = {
        Element.JUNCTION: consumers,
        Element.PIPE: network.is_pipe,
        Element.TANK: np.array([node.tank is not None for node in network.nodes]),
    }
    for layer in layers:
        served = reach[Element.JUNCTION] | layer.all_junctions | np.isfinite(low)
        reach[Element.JUNCTION] = served & ~network.is_source
        if layer.new_pipes_only:
            reach[Element.PIPE] = reach[Element.PIPE] & new
        for kind in STATED_KINDS:
            where = reach[kind.element] & in_play if kind.in_play_only else reach[kind.element]
            _lay(bounds[kind.name], kind.name, kind.element, layer, where, network)
        _lay(top, "band_top", Element.JUNCTION, layer, reach[Element.JUNCTION], network)
    for node, pressure in eased.items():
        low[network.node_index[node]] = min(low[network.node_index[node]], pressure)

    top = np.where(top > low, top, low + DEFAULT_BAND_WIDTH)
    basic = {name: frozen(bounds.pop(name)) for name in BASIC_LIMITS}
    return Bounds(**basic, band_top=frozen(top), others={}).including(bounds)


def _lay(
    bound: Floats, name: str, element: Element, layer: Limits, everywhere: Bools, network: Network
) -> None:
    """The layer's value for the network, and then its exceptions."""
    index = network.node_index if element.is_node else network.link_index
    places: list[tuple[Bools | int, object]] = [(everywhere, layer)]
    places += [(index[place], own) for place, own in layer.exceptions(element).items()]
    for where, stated in places:
        if name in _AS_HEADS and (head := getattr(stated, _AS_HEADS[name])) is not None:
            bound[where] = head - network.elevation[where]
        elif (value := getattr(stated, name)) is not None:
            bound[where] = value


def limit_problems(limits: Limits, network: Network) -> Iterator[str]:
    """What is wrong with limits as stated."""
    known = {
        Element.JUNCTION: {network.nodes[i].id for i in np.flatnonzero(~network.is_source)},
        Element.PIPE: {network.links[i].id for i in np.flatnonzero(network.is_pipe)},
        Element.TANK: {node.id for node in network.nodes if node.tank},
    }
    places: dict[str, NodeLimits | PipeLimits | TankLimits] = {"the network": limits}
    for element, ids in known.items():
        if unknown := [place for place in limits.exceptions(element) if place not in ids]:
            yield f"The limits name {element}s that are not in the network: {listing(unknown)}."
        places |= {f"{element} {id}": own for id, own in limits.exceptions(element).items()}
    names = [each.name for group in (NodeLimits, PipeLimits, TankLimits) for each in fields(group)]
    for place, stated in places.items():
        for name in names:
            if (value := getattr(stated, name, None)) is not None and (why := _fault(name, value)):
                yield f"The limit {name} of {place} is {why}."


def _fault(name: str, value: float) -> str | None:
    # Heads, and the top of the band, have no kind of their own.
    like = {head: pressure for pressure, head in _AS_HEADS.items()} | {"band_top": "min_pressure"}
    kind = LIMIT_KINDS[like.get(name, name)]
    if math.isnan(value):
        return "not a number"
    if value == -kind.side * math.inf:
        return f"{value}, which nothing can meet"
    if kind.quantity != Quantity.PRESSURE and -math.inf < value < 0:
        return f"{value:g} {kind.quantity.unit(SI).symbol}; it must be zero or more"
    return None


def bound_problems(bounds: Bounds, network: Network) -> Iterator[str]:
    """Limits that contradict each other, or the size of a tank."""
    for quantity, unit, place, low, high, items in (
        ("pressure", "m", "junction", bounds.min_pressure, bounds.max_pressure, network.nodes),
        ("velocity", "m/s", "pipe", bounds.min_velocity, bounds.max_velocity, network.links),
    ):
        crossed = np.flatnonzero(low > high)
        if crossed.size:
            first = crossed[0]
            yield (
                f"The least {quantity} ({low[first]:g} {unit}) is above the greatest "
                f"({high[first]:g} {unit}) at {place} {listing(items[i].id for i in crossed)}."
            )
    for name, levels in bounds.others.items():
        if LIMIT_KINDS[name].quantity == Quantity.LEVEL:
            for node, level in zip(network.nodes, levels, strict=True):
                if node.tank and level > node.tank.highest:
                    yield (
                        f"The limit {name} of tank {node.id} is {level:g} m, and the tank is "
                        f"full at {node.tank.highest:g} m."
                    )
