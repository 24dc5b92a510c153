"""Reads [RULES]. A rule with a fault is left out whole, with a note that names the line."""

from collections.abc import Iterator
from dataclasses import replace

from wdn.io.inp.elements import Junction, Model, Pipe, Valve
from wdn.io.inp.fields import Fields, Findings, quoted, shortened
from wdn.model.operation import OperatingRule, Order, Premise, Relation, Status, Variable

NODE_WORDS = ("NODE", "JUNC", "RESER", "TANK")
LINK_WORDS = ("LINK", "PIPE", "PUMP", "VALVE")
SYSTEM_VARIABLES = ("DEMAND", "TIME", "CLOCKTIME")
JUNCTION_VARIABLES = ("DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE")
SOURCE_VARIABLES = (*JUNCTION_VARIABLES, "FILLTIME", "DRAINTIME")
LINK_VARIABLES = ("FLOW", "STATUS", "SETTING")
RELATIONS = {
    # A sign of two characters must be tried before the one that it begins with.
    **{each.value: each for each in sorted(Relation, key=len, reverse=True)},
    "IS": Relation.EQUAL,
    "NOT": Relation.UNEQUAL,
    "BELOW": Relation.BELOW,
    "ABOVE": Relation.ABOVE,
}
MAY_FOLLOW = {
    "RULE": ("IF",),
    "IF": ("AND", "OR", "THEN"),
    "THEN": ("AND", "ELSE", "PRIORITY", "DISABLED"),
    "ELSE": ("AND", "PRIORITY", "DISABLED"),
    "PRIORITY": ("DISABLED",),
}
TOLERANCE = 0.001


def read_rules(lines: list[Fields], model: Model) -> Iterator[OperatingRule]:
    for block in _blocks(lines):
        trial = Findings("")
        subject = f"rule {shortened(block[0].word(1))}"
        rule = _rule([Fields(each.line, subject, trial) for each in block], model)
        if trial.problems:
            number, fault = trial.problems[0]
            for fields in block:
                fields.repair(f"a rule is left out, as on line {number} {fault.rstrip('.')}")
        elif rule:
            yield rule


def _blocks(lines: list[Fields]) -> list[list[Fields]]:
    blocks: list[list[Fields]] = []
    for fields in lines:
        if fields.starts(0, "RULE") or not blocks:
            blocks.append([])
        blocks[-1].append(fields)
    return blocks


def _rule(block: list[Fields], model: Model) -> OperatingRule | None:
    """None if it is disabled or faulty."""
    title, *clauses = block
    if not title.starts(0, "RULE") or len(title) != 2:
        title.problem("there must be RULE and a name of one word.")
    premises: list[Premise] = []
    orders: dict[str, list[Order]] = {"THEN": [], "ELSE": []}
    part, priority, enabled = "RULE", 0.0, True
    for fields in clauses:
        word = next((each for each in MAY_FOLLOW[part] if fields.starts(0, each[:4])), None)
        if word is None:
            wanted = " or ".join(MAY_FOLLOW[part])
            fields.problem(f"{fields.subject} has {quoted(fields.word(0))} in place of {wanted}.")
        elif word == "DISABLED":
            enabled = False
        elif (part := word if word in MAY_FOLLOW else part) == "IF":
            premises.append(replace(_premise(fields, model), is_alternative=word == "OR"))
        elif part == "PRIORITY":
            priority = fields.number(1, "priority")
        else:
            orders[part].append(_order(fields, model))
        if fields.findings.problems:
            return None
    if not enabled or not orders["THEN"]:
        return None
    then, otherwise = tuple(orders["THEN"]), tuple(orders["ELSE"])
    return OperatingRule(title.word(1), tuple(premises), then, otherwise, priority)


def _premise(fields: Fields, model: Model) -> Premise:
    if len(fields) not in (5, 6):
        fields.problem(f"a condition of {fields.subject} must read like TANK 1 LEVEL ABOVE 5.")
    kind = fields.keyword(1, "object", ("SYSTEM", *NODE_WORDS, *LINK_WORDS))
    node = fields.reference(2, "node", model.nodes) if kind in NODE_WORDS else None
    link = fields.reference(2, "link", model.links) if kind in LINK_WORDS else None
    choices: tuple[str, ...] = LINK_VARIABLES if link else SYSTEM_VARIABLES
    if node:
        is_junction = isinstance(model.nodes[node], Junction)
        choices = JUNCTION_VARIABLES if is_junction else SOURCE_VARIABLES
    at, last = 2 if kind == "SYSTEM" else 3, len(fields) - 1
    variable = Variable(fields.keyword(at, "quantity", choices).replace("GRADE", "HEAD"))
    relation = RELATIONS[fields.keyword(at + 1, "comparison", RELATIONS)]
    if variable in (Variable.TIME, Variable.CLOCKTIME):
        return Premise(variable, relation, fields.control_seconds(4))
    if link and (status := _status(fields, last)):
        return Premise(Variable.STATUS, relation, status, link=link)
    scale = model.scales.of_variable(variable, _valve_kind(model, link))
    is_duration = variable in (Variable.FILL_TIME, Variable.DRAIN_TIME)
    tolerance = TOLERANCE * (1.0 if is_duration else scale)
    value = fields.number(last, "value") * scale
    return Premise(variable, relation, value, node, link, tolerance=tolerance)


def _order(fields: Fields, model: Model) -> Order:
    if len(fields) != 6:
        fields.problem(f"an action of {fields.subject} must read like PUMP 1 STATUS IS OPEN.")
    name = fields.reference(2, "link", model.links) or ""
    link, kind = model.links.get(name), _valve_kind(model, name)
    if isinstance(link, Pipe) and link.check_valve:
        fields.problem(f"pipe {name} is a check valve, which cannot be controlled.")
    if status := _status(fields, 5):
        return Order(name, status)
    if kind == "GPV":
        fields.problem(f"valve {name} is a GPV, which can only be opened or closed.")
    figure = fields.not_negative(5, "setting (if not OPEN or CLOSED)")
    if isinstance(link, Pipe):
        return Order(name, Status.OPEN if figure else Status.CLOSED)
    return Order(name, figure * model.scales.of_setting(kind))


def _status(fields: Fields, index: int) -> Status | None:
    return next((status for status in Status if fields.starts(index, status)), None)


def _valve_kind(model: Model, name: str | None) -> str | None:
    link = model.links.get(name or "")
    return link.kind if isinstance(link, Valve) else None
