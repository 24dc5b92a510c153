"""Limits on pressure and velocity: as users state them, and as one number a node or pipe."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from wdn.model.arrays import Bools, Floats, frozen
from wdn.model.errors import listing
from wdn.model.network import Network

DEFAULT_BAND_WIDTH = 30.0


@dataclass(frozen=True, kw_only=True)
class NodeLimits:
    """None leaves a limit unset. Where both a pressure and a head are given, the head holds."""

    min_pressure: float | None = None
    max_pressure: float | None = None
    min_head: float | None = None
    max_head: float | None = None
    band_top: float | None = None
    """Top of the pressure band that FRI prefers; by default 30 m above the least pressure."""


@dataclass(frozen=True, kw_only=True)
class PipeLimits:
    min_velocity: float | None = None
    max_velocity: float | None = None
    max_head_loss: float | None = None
    """In m for each km. For the whole network, it holds on the pipes in play."""


@dataclass(frozen=True, kw_only=True)
class TankLimits:
    """Levels above the tank's floor, in a whole run. Each replaces the guard of its kind."""

    min_level: float | None = None
    """A reserve that is never touched."""
    end_level: float | None = None
    """To be reached at some time on the last day."""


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


def resolve(layers: Sequence[Limits], network: Network, demand: Floats, new: Bools) -> Bounds:
    """Lay each set of limits over the one before it: a load case's over its study's."""
    nodes, links = len(network.nodes), len(network.links)
    low, high, top = np.full(nodes, -np.inf), np.full(nodes, np.inf), np.full(nodes, -np.inf)
    slow, fast = np.full(links, -np.inf), np.full(links, np.inf)

    def limit_nodes(where: Bools | int, limits: NodeLimits) -> None:
        ground = network.elevation[where]
        for bound, value, datum in (
            (low, limits.min_pressure, 0.0),
            (low, limits.min_head, ground),
            (high, limits.max_pressure, 0.0),
            (high, limits.max_head, ground),
            (top, limits.band_top, 0.0),
        ):
            if value is not None:
                bound[where] = value - datum

    def limit_pipes(where: Bools | int, limits: PipeLimits) -> None:
        for bound, value in ((slow, limits.min_velocity), (fast, limits.max_velocity)):
            if value is not None:
                bound[where] = value

    served, pipes = demand > 0, network.is_pipe
    for layer in layers:
        served = served | layer.all_junctions
        pipes = pipes & new if layer.new_pipes_only else pipes
        limit_nodes((served | np.isfinite(low)) & ~network.is_source, layer)
        limit_pipes(pipes, layer)
        for node, node_limits in layer.nodes.items():
            limit_nodes(network.node_index[node], node_limits)
        for pipe, pipe_limits in layer.pipes.items():
            limit_pipes(network.link_index[pipe], pipe_limits)

    top = np.where(top > low, top, low + DEFAULT_BAND_WIDTH)
    return Bounds(frozen(low), frozen(high), frozen(top), frozen(slow), frozen(fast))


def limit_problems(limits: Limits, network: Network) -> Iterator[str]:
    """What is wrong with limits as stated."""
    junctions = {network.nodes[index].id for index in np.flatnonzero(~network.is_source)}
    pipes = {network.links[index].id for index in np.flatnonzero(network.is_pipe)}
    if unknown := [node for node in limits.nodes if node not in junctions]:
        yield f"The limits name junctions that are not in the network: {listing(unknown)}."
    if unknown := [pipe for pipe in limits.pipes if pipe not in pipes]:
        yield f"The limits name pipes that are not in the network: {listing(unknown)}."

    places: dict[str, NodeLimits | PipeLimits] = {"the network": limits}
    places |= {f"node {node}": own for node, own in limits.nodes.items()}
    places |= {f"pipe {pipe}": own for pipe, own in limits.pipes.items()}
    for place, stated in places.items():
        for name in (each.name for each in fields(NodeLimits) + fields(PipeLimits)):
            value = getattr(stated, name, None)
            if value is not None and math.isnan(value):
                yield f"The limit {name} of {place} is not a number."
            elif value == (math.inf if name.startswith(("min", "band")) else -math.inf):
                yield f"The limit {name} of {place} is {value}, which nothing can meet."
            elif value is not None and name.endswith("velocity") and -math.inf < value < 0:
                yield f"The limit {name} of {place} is {value:g} m/s; it must be zero or more."


def bound_problems(bounds: Bounds, network: Network) -> Iterator[str]:
    """Limits that contradict each other."""
    for quantity, unit, place, low, high, items in (
        ("pressure", "m", "node", bounds.min_pressure, bounds.max_pressure, network.nodes),
        ("velocity", "m/s", "pipe", bounds.min_velocity, bounds.max_velocity, network.links),
    ):
        crossed = np.flatnonzero(low > high)
        if crossed.size:
            first = crossed[0]
            yield (
                f"The least {quantity} ({low[first]:g} {unit}) is above the greatest "
                f"({high[first]:g} {unit}) at {place} {listing(items[i].id for i in crossed)}."
            )
