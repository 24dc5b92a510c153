"""Checks an EPANET input file and reads its elements, whatever order its sections are in."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from wdn.io.inp.document import Document
from wdn.io.inp.elements import AnyLink, Curve, Junction, Model, Pipe, Pump, Reservoir, Tank, Valve
from wdn.io.inp.energy import read_energy
from wdn.io.inp.fields import Fields, Findings, shortened
from wdn.io.inp.links import read_pipe, read_pump, read_valve, valve_conflicts
from wdn.io.inp.operation import read_control, read_statuses
from wdn.io.inp.options import read_options
from wdn.io.inp.rules import read_rules
from wdn.io.inp.topology import check_topology
from wdn.model.decisions import LONGEST_EPANET_ID

MOST_CURVE_POINTS = 50_000
SUBJECTS = {
    "JUNCTIONS": "junction {}",
    "RESERVOIRS": "reservoir {}",
    "TANKS": "tank {}",
    "PIPES": "pipe {}",
    "PUMPS": "pump {}",
    "VALVES": "valve {}",
    "PATTERNS": "pattern {}",
    "CURVES": "curve {}",
    "CONTROLS": "a control",
}


def parse(document: Document, findings: Findings) -> Model:
    """Raises InputError with every problem."""

    def lines(*sections: str) -> Iterator[Fields]:
        for line in document.lines(*sections):
            subject = SUBJECTS.get(line.section, f"a line of [{line.section}]")
            yield Fields(line, subject.format(shortened(line.words[0])), findings)

    model = Model(read_options(document, findings))
    for fields in lines("PATTERNS"):
        _read_pattern(fields, model)
    for fields in lines("CURVES"):
        point = (fields.number(1, "x value"), fields.number(2, "y value"))
        model.curves.setdefault(fields.word(0), []).append(point)
    for fields in (*lines("JUNCTIONS"), *lines("RESERVOIRS", "TANKS")):
        node = _read_node(fields, model)
        if _is_new(fields, "node", model.nodes):
            model.nodes[fields.word(0)] = node
    readers = {"PIPES": read_pipe, "PUMPS": read_pump, "VALVES": read_valve}
    curve_points = 0
    for fields in lines(*readers):
        link = readers[fields.line.section](fields, model)
        curve_points += len(link.curve) if isinstance(link, Pump | Valve) else 0
        if curve_points > MOST_CURVE_POINTS:
            fields.problem(f"pumps and valves may have {MOST_CURVE_POINTS:,} curve points in all.")
            findings.raise_if_any()
        if _is_new(fields, "link", model.links):
            model.links[fields.word(0)] = link
    _read_demands(lines("DEMANDS"), model)
    _read_outflows(lines("EMITTERS"), lines("LEAKAGE"), model)
    read_statuses(list(lines("STATUS")), model)
    model.controls = [each for fields in lines("CONTROLS") if (each := read_control(fields, model))]
    model.rules = list(read_rules(list(lines("RULES")), model))
    model.energy = read_energy(lines("ENERGY"), model)
    for fields in lines("TAGS"):
        if fields.starts(0, "NODE", "LINK"):
            tags = model.node_tags if fields.starts(0, "NODE") else model.link_tags
            tags[fields.word(1)] = fields.word(2)
    for valve, conflict in valve_conflicts(model):
        findings.problem(valve.line, conflict)
    check_topology(document, model, findings)
    findings.raise_if_any()
    return model


def _is_new(
    fields: Fields, kind: str, known: Mapping[str, Junction | Reservoir | Tank | AnyLink]
) -> bool:
    name = fields.word(0)
    if not 0 < len(name) <= LONGEST_EPANET_ID:
        fields.problem(f"the id of {fields.subject} must have 1 to {LONGEST_EPANET_ID} characters.")
    if name in known:
        first = known[name].line.number
        fields.problem(f"duplicate {kind} id {shortened(name)}; line {first} already uses it.")
    return name not in known


def _read_pattern(fields: Fields, model: Model) -> None:
    factors = model.patterns.setdefault(fields.word(0), [])
    factors += [fields.number(index, "multiplier") for index in range(1, max(len(fields), 2))]


def _pattern(fields: Fields, index: int, model: Model) -> str | None:
    return fields.reference(index, "pattern", model.patterns) if fields.word(index) else None


def _read_node(fields: Fields, model: Model) -> Junction | Reservoir | Tank:
    if fields.line.section == "JUNCTIONS":
        elevation, demand = fields.number(1, "elevation", 0.0), fields.number(2, "demand", 0.0)
        return Junction(fields.line, elevation, [(demand, _pattern(fields, 3, model))])
    # EPANET tells a reservoir from a tank by its columns and not by its section.
    if len(fields) <= 3:
        return Reservoir(fields.line, fields.number(1, "head"), _pattern(fields, 2, model))
    elevation = fields.number(1, "elevation")
    problems_before = len(fields.findings.problems)
    names = ("initial level", "minimum level", "maximum level", "diameter")
    level, lowest, highest, diameter = (
        fields.not_negative(index, name) for index, name in enumerate(names, start=2)
    )
    # Without a diameter it is a reservoir to EPANET, even if it has a volume curve.
    if diameter == 0:
        return Reservoir(fields.line, elevation + level)
    if not lowest <= level <= highest and len(fields.findings.problems) == problems_before:
        fields.problem(f"the initial level of {fields.subject} is outside its minimum and maximum.")
    volumes, overflows = _volumes(fields, model, lowest, highest), fields.starts(8, "YES")
    return Tank(fields.line, elevation, level, lowest, highest, diameter, volumes, overflows)


def _volumes(fields: Fields, model: Model, lowest: float, highest: float) -> Curve:
    if fields.word(7) in ("", "*"):
        return []
    curve = model.curves.get(fields.word(7), [])
    rises = all(h1 < h2 and v1 <= v2 for (h1, v1), (h2, v2) in pairwise(curve))
    spans = curve and curve[0][0] <= lowest and highest <= curve[-1][0]
    if spans and rises and curve[0][1] < curve[-1][1]:
        return curve
    words = fields.line.words
    fault = "does not rise over its whole range of levels" if curve else "is not defined"
    reason = f"the volume curve of {fields.subject} {fault}, so its diameter is used"
    fields.repair(reason, [*words[:7], "*", *words[8:]])
    return []


def _read_demands(lines: Iterator[Fields], model: Model) -> None:
    """A junction's lines here replace the demand that [JUNCTIONS] gives it."""
    replaced = set()
    for fields in lines:
        if fields.starts(0, "MULT") and fields.word(0) not in model.nodes:
            model.options.demand_multiplier = fields.positive(1, "multiplier")
            option = ["[OPTIONS]", f" DEMAND MULTIPLIER {fields.word(1)}"]
            fields.repair("an old-style MULTIPLY line is read as the demand multiplier", (), option)
            continue
        name = fields.reference(0, "node", model.nodes) or ""
        demand = (fields.number(1, "demand"), _pattern(fields, 2, model))
        if isinstance(node := model.nodes.get(name), Junction):
            if name not in replaced:
                replaced.add(name)
                node.demands.clear()
            node.demands.append(demand)


def _read_outflows(emitters: Iterator[Fields], leaks: Iterator[Fields], model: Model) -> None:
    for fields in emitters:
        node = model.nodes.get(fields.reference(0, "node", model.nodes) or "")
        if isinstance(node, Junction):
            node.emitter = fields.not_negative(1, "emitter coefficient")
    for fields in leaks:
        link = model.links.get(fields.reference(0, "link", model.links) or "")
        if isinstance(link, Pipe):
            link.leakage = fields.not_negative(1, "leak area"), fields.not_negative(2, "expansion")
