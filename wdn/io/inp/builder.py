"""Turns a model at one moment into a network in SI."""

from collections.abc import Iterator
from dataclasses import replace

from wdn.hydraulics.epanet.rows import Scales
from wdn.io.inp import elements
from wdn.io.inp.elements import AnyLink, Junction, Pipe, Reservoir, Setting, Tank, Valve
from wdn.io.inp.moment import Moment
from wdn.model.network import (
    WATER_VISCOSITY,
    Direction,
    HeadLossLaw,
    Link,
    LinkKind,
    Network,
    Node,
    NodeKind,
)
from wdn.model.parts import Pump

LARGEST_PLACEHOLDER = 0.0005
"""No real pipe is this narrow (m)."""
LEAST_PLAUSIBLE_C = 5.0
LEAST_RELATIVE_VISCOSITY = 1e-3
"""EPANET takes a lower figure as the viscosity itself."""


def build_network(moment: Moment) -> Network:
    """With no coordinates yet, and before full and empty tanks restrict their links."""
    model, options = moment.model, moment.model.options
    scales = Scales.of(options.flow_units, options.law)
    relative = options.viscosity > LEAST_RELATIVE_VISCOSITY
    return Network(
        nodes=tuple(_node(name, node, moment, scales) for name, node in model.nodes.items()),
        links=tuple(
            _link(name, link, moment.settings[name], scales) for name, link in model.links.items()
        ),
        law=options.law,
        viscosity=options.viscosity * (WATER_VISCOSITY if relative else scales.length**2),
        flow_units=options.flow_units,
        needs_epanet=tuple(_needs_epanet(moment)),
    )


def with_tank_limits(network: Network, model: elements.Model) -> Network:
    """A full tank takes no water and an empty one gives none."""
    return replace(network, links=tuple(_restricted(link, model) for link in network.links))


def implausibly_rough(model: elements.Model) -> list[str]:
    if model.options.law != HeadLossLaw.HAZEN_WILLIAMS:
        return []
    return [
        name
        for name, link in model.links.items()
        if isinstance(link, Pipe) and link.roughness < LEAST_PLAUSIBLE_C
    ]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _node(name: str, node: Junction | Reservoir | Tank, moment: Moment, scales: Scales) -> Node:
    if isinstance(node, Junction):
        demand = moment.demand(node) * scales.flow
        return Node(name, elevation=node.elevation * scales.length, demand=demand)
    head = moment.head(node) * scales.length
    if isinstance(node, Tank):
        return Node(name, NodeKind.TANK, node.elevation * scales.length, head=head)
    return Node(name, NodeKind.RESERVOIR, head, head=head)


def _link(name: str, link: AnyLink, setting: Setting, scales: Scales) -> Link:
    common = Link(name, link.start, link.end, closed=setting == "CLOSED")
    if isinstance(link, Pipe):
        diameter = link.diameter * scales.diameter
        sized = diameter > LARGEST_PLACEHOLDER
        return replace(
            common,
            length=link.length * scales.length,
            diameter=diameter if sized else 0.0,
            roughness=link.roughness * scales.roughness,
            minor_loss=link.minor_loss,
            closed=common.closed and sized,
            direction=Direction.FORWARD if link.check_valve else Direction.BOTH,
        )
    if isinstance(link, Valve):
        diameter = link.diameter * scales.diameter
        return replace(common, kind=LinkKind.VALVE, diameter=diameter, minor_loss=link.minor_loss)
    assert isinstance(link, elements.Pump)
    pump = Pump(
        power=0.0 if link.curve else link.power * scales.power,
        curve=tuple((flow * scales.flow, head * scales.length) for flow, head in link.curve),
        speed=1.0 if isinstance(setting, str) else setting or 1.0,
    )
    stopped = setting in ("CLOSED", 0)
    return replace(
        common, kind=LinkKind.PUMP, closed=stopped, direction=Direction.FORWARD, pump=pump
    )


def _restricted(link: Link, model: elements.Model) -> Link:
    allowed = {link.direction} if link.direction else {Direction.FORWARD, Direction.BACKWARD}
    for name, inward in ((link.start, Direction.BACKWARD), (link.end, Direction.FORWARD)):
        if isinstance(tank := model.nodes[name], Tank):
            if tank.is_full:
                allowed.discard(inward)
            if tank.is_empty:
                allowed.discard(Direction(-inward))
    if not allowed:
        return replace(link, closed=True)
    return replace(link, direction=allowed.pop()) if len(allowed) == 1 else link


def _needs_epanet(moment: Moment) -> Iterator[str]:
    model = moment.model
    nodes, links = model.nodes.values(), model.links.values()
    counts = {
        "control valve": sum(isinstance(link, Valve) for link in links),
        "emitter": sum(isinstance(node, Junction) and node.emitter > 0 for node in nodes),
        "leaking pipe": sum(isinstance(link, Pipe) and any(link.leakage) for link in links),
        "pressure control": len(moment.pressure_controls),
    }
    yield from (counted(count, noun) for noun, count in counts.items() if count)
    if model.options.pressure_driven:
        yield "pressure-driven demand"
    # Such pipes lose kilometres of head, and EPANET's rounded unit constants then add metres.
    if rough := implausibly_rough(model):
        yield f"{counted(len(rough), 'pipe')} with a Hazen-Williams C below {LEAST_PLAUSIBLE_C:g}"
