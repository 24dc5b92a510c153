"""Reads the lines of [PIPES], [PUMPS] and [VALVES]."""

import math
from collections.abc import Iterator
from itertools import pairwise

from wdn.hydraulics.epanet.rows import token
from wdn.io.inp.elements import Curve, Junction, Model, Pipe, Pump, Valve
from wdn.io.inp.fields import Fields, is_number, quoted
from wdn.model.network import HeadLossLaw

PIPE_STATUSES = ("OPEN", "CLOSED", "CV")
VALVE_KINDS = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
DEFAULT_HAZEN_WILLIAMS_C = 130.0
STEEPEST_PUMP_EXPONENT = 20
TINY = 1e-6


def read_pipe(fields: Fields, model: Model) -> Pipe:
    start, end = _ends(fields, model)
    length, diameter = fields.positive(3, "length"), fields.positive(4, "diameter")
    if len(fields) == 5 and model.options.law == HeadLossLaw.HAZEN_WILLIAMS:
        roughness = DEFAULT_HAZEN_WILLIAMS_C
        reason = f"a pipe with no roughness is given EPANET's default, {roughness:g}"
        fields.repair(reason, [*fields.line.words, token(roughness)])
    else:
        roughness = fields.positive(5, "roughness")
    if len(fields) == 7 and fields.starts(6, *PIPE_STATUSES):
        minor_loss, status = 0.0, fields.keyword(6, "status", PIPE_STATUSES)
    else:
        minor_loss = fields.not_negative(6, "minor loss", 0.0)
        status = fields.keyword(7, "status", PIPE_STATUSES) if len(fields) > 7 else "OPEN"
    setting = "CLOSED" if status == "CLOSED" else "OPEN"
    return Pipe(
        fields.line, start, end, setting, length, diameter, roughness, minor_loss, status == "CV"
    )


def read_pump(fields: Fields, model: Model) -> Pump:
    pump = Pump(fields.line, *_ends(fields, model), setting=1.0)
    problems_before = len(fields.findings.problems)
    if is_number(fields.word(3)):
        _read_old_pump(fields, pump, model)
    else:
        for index in range(3, len(fields) - 1, 2):
            _read_pump_property(fields, index, pump, model)
    if len(fields.findings.problems) == problems_before:
        if not pump.curve and not pump.power:
            fields.problem(f"{fields.subject} needs a HEAD curve or a POWER.")
        elif pump.curve and not _is_pump_curve(pump.curve):
            fields.problem(f"the curve of {fields.subject} must fall in head as flow rises.")
    return pump


def read_valve(fields: Fields, model: Model) -> Valve:
    start, end = _ends(fields, model)
    diameter, kind = fields.positive(3, "diameter"), fields.keyword(4, "type", VALVE_KINDS)
    minor_loss = fields.not_negative(6, "minor loss", 0.0)
    valve = Valve(fields.line, start, end, "OPEN", kind, diameter, minor_loss)
    if kind != "GPV":
        valve.setting = valve.own_setting = fields.number(5, "setting", 0.0)
    if kind == "GPV" or (kind == "PCV" and len(fields) > 7):
        valve.curve = _curve(fields, 5 if kind == "GPV" else 7, model)
        flows = [flow for flow, _ in valve.curve]
        too_few = kind == "GPV" and len(flows) == 1
        if too_few or any(b - a < TINY for a, b in pairwise(flows)):
            fields.problem(
                f"the curve of {fields.subject} needs two or more points in rising order."
            )
    return valve


def valve_conflicts(model: Model) -> Iterator[tuple[Valve, str]]:
    """The arrangements of regulating valves that EPANET's equations cannot express."""
    valves = {
        name: link
        for name, link in model.links.items()
        if isinstance(link, Valve)
        and link.kind in ("PRV", "PSV", "FCV")
        and link.start
        and link.end
    }
    holders: dict[str, str] = {}
    for name, valve in valves.items():
        if not all(isinstance(model.nodes[node], Junction) for node in (valve.start, valve.end)):
            yield valve, f"{valve.kind} {name} joins a reservoir or tank; put a pipe between them."
        if held := {"PRV": valve.end, "PSV": valve.start}.get(valve.kind):
            other = holders.setdefault(held, name)
            if other != name:
                yield valve, f"valves {other} and {name} both set the pressure at junction {held}."
    for name, valve in valves.items():
        for node, kind in ((valve.start, "PRV"), (valve.end, "PSV")):
            other = holders.get(node, name)
            if other != name and valves[other].kind == kind and valve.kind in (kind, "FCV"):
                yield valve, f"valves {other} and {name} meet at node {node}; put a pipe between."


def _ends(fields: Fields, model: Model) -> tuple[str, str]:
    start, end = (fields.reference(index, "node", model.nodes) or "" for index in (1, 2))
    if start and start == end:
        fields.problem(f"{fields.subject} starts and ends at the same node, {start}.")
    return start, end


def _curve(fields: Fields, index: int, model: Model) -> Curve:
    name = fields.reference(index, "curve", model.curves)
    return [] if name is None else model.curves[name]


def _read_pump_property(fields: Fields, index: int, pump: Pump, model: Model) -> None:
    if fields.starts(index, "POWER"):
        pump.power = fields.positive(index + 1, "power")
    elif fields.starts(index, "HEAD"):
        pump.curve = _curve(fields, index + 1, model)
    elif fields.starts(index, "SPEE"):
        pump.setting = fields.not_negative(index + 1, "speed")
    elif fields.starts(index, "PATT"):
        pump.pattern = fields.reference(index + 1, "pattern", model.patterns)
    else:
        word = quoted(fields.word(index))
        fields.problem(
            f"{fields.subject} has {word} where HEAD, POWER, SPEED or PATTERN should be."
        )


def _read_old_pump(fields: Fields, pump: Pump, model: Model) -> None:
    """EPANET 1 gave a power, or a design head and flow, or a shutoff head and two such pairs."""
    names = fields.line.words[:3]
    values = [fields.not_negative(index, "duty") for index in range(3, min(len(fields), 10))]
    if len(values) == 1:
        pump.power = values[0]
        fields.repair(
            "an old-style pump line is read as a power", [*names, "POWER", fields.word(3)]
        )
        return
    if len(values) == 2:
        pump.curve = [(values[1], values[0])]
    elif len(values) in (5, 6):
        pump.curve = [(0.0, values[0]), (values[2], values[1]), (values[4], values[3])]
    curve = f"pump-curve-{fields.line.number}"
    while curve in model.curves:
        curve += "+"
    points = [f" {curve} {token(flow)} {token(head)}" for flow, head in pump.curve]
    reason = "an old-style pump line is read as a head curve"
    fields.repair(reason, [*names, "HEAD", curve], ["[CURVES]", *points])


def _is_pump_curve(points: Curve) -> bool:
    if len(points) == 1:
        return min(points[0]) > 3 * TINY
    steps = pairwise(points)
    if any(q2 - q1 < TINY or h1 - h2 < TINY for (q1, h1), (q2, h2) in steps) or points[0][0] < 0:
        return False
    if len(points) == 3 and points[0][0] == 0:
        (_, shutoff), (q1, h1), (q2, h2) = points
        exponent = math.log((shutoff - h2) / (shutoff - h1)) / math.log(q2 / q1)
        return exponent <= STEEPEST_PUMP_EXPONENT and shutoff > TINY
    return points[0][1] > 0
