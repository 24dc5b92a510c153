"""Turns what a file says into a network in SI, at its design hour."""

from collections.abc import Iterator
from dataclasses import replace

from wdn.io.inp import elements
from wdn.io.inp.elements import AnyLink, Junction, Model, Pipe, Reservoir
from wdn.model.errors import counted
from wdn.model.moment import seconds_of, with_controls_applied, with_setting
from wdn.model.network import (
    WATER_VISCOSITY,
    DemandModel,
    Direction,
    HeadLossLaw,
    Link,
    LinkKind,
    Network,
    Node,
    NodeKind,
)
from wdn.model.operation import Control, Operation, Patterned, Setting, Status, Trigger
from wdn.model.parts import Curve, Leak, Pump, Tank, Valve, ValveKind

LARGEST_PLACEHOLDER = 0.0005
"""No real pipe is this narrow (m)."""
LEAST_PLAUSIBLE_C = 5.0
LEAST_RELATIVE_VISCOSITY = 1e-3
"""EPANET takes a lower figure as the viscosity itself."""


def build_network(model: Model, hour: float) -> Network:
    """With no coordinates yet."""
    options, scales, operation = model.options, model.scales, _operation(model)
    relative = options.viscosity > LEAST_RELATIVE_VISCOSITY
    network = Network(
        nodes=tuple(_node(name, model, operation, seconds_of(hour)) for name in model.nodes),
        links=tuple(_link(name, model) for name in model.links),
        law=options.law,
        viscosity=options.viscosity * (WATER_VISCOSITY if relative else scales.length**2),
        flow_units=options.flow_units,
        hour=float(hour),
        operation=operation,
        demand_model=_demand_model(model),
        emitter_exponent=options.emitter_exponent,
        emitter_backflow=options.emitter_backflow,
        specific_gravity=options.specific_gravity,
        pressure_units=options.pressure_units,
    )
    # Such pipes lose kilometres of head, and EPANET's rounded unit constants then add metres.
    if rough := implausibly_rough(model):
        pipes = f"{counted(len(rough), 'pipe')} with a Hazen-Williams C below {LEAST_PLAUSIBLE_C:g}"
        network = replace(network, needs_epanet=(*network.needs_epanet, pipes))
    return with_controls_applied(network)


def implausibly_rough(model: Model) -> list[str]:
    if model.options.law != HeadLossLaw.HAZEN_WILLIAMS:
        return []
    return [
        name
        for name, link in model.links.items()
        if isinstance(link, Pipe) and link.roughness < LEAST_PLAUSIBLE_C
    ]


def _node(name: str, model: Model, operation: Operation, seconds: int) -> Node:
    """Sums are taken in the file's units: stored runs know their study by these very digits."""
    node, options, scales = model.nodes[name], model.options, model.scales
    common = Node(name, tag=model.node_tags.get(name, ""))
    if isinstance(node, Junction):
        demand = options.demand_multiplier * sum(
            base * operation.factor(pattern, seconds) for base, pattern in _demands(node, model)
        )
        return replace(
            common,
            elevation=node.elevation * scales.length,
            demand=demand * scales.flow,
            emitter=node.emitter * scales.of_emitter(options.emitter_exponent),
        )
    if isinstance(node, Reservoir):
        head = node.head * operation.factor(node.pattern, seconds) * scales.length
        return replace(common, kind=NodeKind.RESERVOIR, elevation=head, head=head)
    sizes = (size * scales.length for size in (node.lowest, node.highest, node.diameter))
    lowest, highest, diameter = sizes
    volumes = _scaled(node.volumes, scales.length, scales.length**3)
    return replace(
        common,
        kind=NodeKind.TANK,
        elevation=node.elevation * scales.length,
        head=(node.elevation + node.level) * scales.length,
        tank=Tank(lowest, highest, diameter, volumes, node.overflows),
    )


def _link(name: str, model: Model) -> Link:
    source, scales = model.links[name], model.scales
    link = Link(name, source.start, source.end, tag=model.link_tags.get(name, ""))
    if isinstance(source, Pipe):
        diameter, per_figure = source.diameter * scales.diameter, scales.of_leak(source.length)
        area, expansion = source.leakage
        link = replace(
            link,
            length=source.length * scales.length,
            diameter=diameter if diameter > LARGEST_PLACEHOLDER else 0.0,
            roughness=source.roughness * scales.roughness,
            minor_loss=source.minor_loss,
            direction=Direction.FORWARD if source.check_valve else Direction.BOTH,
            leak=Leak(area * per_figure, expansion * per_figure) if area or expansion else None,
        )
    elif isinstance(source, elements.Valve):
        kind = ValveKind(source.kind)
        stated = None if kind == "GPV" else source.own_setting * scales.of_setting(kind)
        curve = _scaled(source.curve, *scales.of_valve_curve(kind))
        link = replace(
            link,
            kind=LinkKind.VALVE,
            diameter=source.diameter * scales.diameter,
            minor_loss=source.minor_loss,
            valve=Valve(kind, curve=curve, stated=stated),
        )
    else:
        assert isinstance(source, elements.Pump)
        power = 0.0 if source.curve else source.power * scales.power
        pump = Pump(power, _scaled(source.curve, scales.flow, scales.length))
        link = replace(link, kind=LinkKind.PUMP, direction=Direction.FORWARD, pump=pump)
    return with_setting(link, _setting(source.setting, source, model))


def _operation(model: Model) -> Operation:
    options, scales = model.options, model.scales
    per_figure = options.demand_multiplier * scales.flow
    demands = {
        name: tuple(Patterned(base * per_figure, each) for base, each in _demands(node, model))
        for name, node in model.nodes.items()
        if isinstance(node, Junction)
    }
    return Operation(
        times=options.times,
        patterns={name: tuple(factors) for name, factors in model.patterns.items()},
        demands={
            name: parts
            for name, parts in demands.items()
            if any(each.base and each.pattern for each in parts)
        },
        heads={
            name: Patterned(node.head * scales.length, node.pattern)
            for name, node in model.nodes.items()
            if isinstance(node, Reservoir) and node.pattern
        },
        speed_patterns={
            name: link.pattern
            for name, link in model.links.items()
            if isinstance(link, elements.Pump) and link.pattern
        },
        controls=tuple(_control(each, model) for each in model.controls),
        rules=tuple(model.rules),
        energy=model.energy,
        status_checks=options.status_checks,
    )


def _demands(junction: Junction, model: Model) -> Iterator[tuple[float, str | None]]:
    default = model.options.default_pattern
    for base, pattern in junction.demands:
        yield base, pattern or (default if default in model.patterns else None)


def _control(control: elements.Control, model: Model) -> Control:
    node, scales, value = model.nodes.get(control.node or ""), model.scales, control.value
    if isinstance(node, Junction):
        value = node.elevation * scales.length + value * scales.pressure
    elif node:
        value = (node.head if isinstance(node, Reservoir) else node.elevation) + value
        value *= scales.length
    setting = _setting(control.setting, model.links[control.link], model)
    return Control(control.link, setting, Trigger(control.trigger), value, control.node)


def _setting(setting: elements.Setting, link: AnyLink, model: Model) -> Setting:
    if isinstance(setting, str):
        return Status(setting)
    kind = link.kind if isinstance(link, elements.Valve) else None
    return setting * model.scales.of_setting(kind)


def _demand_model(model: Model) -> DemandModel | None:
    options, scale = model.options, model.scales.pressure
    if not options.pressure_driven:
        return None
    least, required = options.service_pressures
    return DemandModel(least * scale, required * scale, options.pressure_exponent)


def _scaled(curve: elements.Curve, across: float, up: float) -> Curve:
    return tuple((x * across, y * up) for x, y in curve)
