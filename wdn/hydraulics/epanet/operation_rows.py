"""How a network is run, as rows of an EPANET input file: times, patterns, controls and rules."""

from collections.abc import Iterator

from wdn.hydraulics.epanet.rows import Names, Row, Scales, Sections, height
from wdn.model.network import Link, Network
from wdn.model.operation import (
    Control,
    Energy,
    OperatingRule,
    Premise,
    Setting,
    Status,
    Times,
    Variable,
)

MULTIPLIERS_A_ROW = 12


def add_operation(rows: Sections, network: Network, names: Names, scales: Scales) -> None:
    """The pumps must be in `rows` already."""
    operation = network.operation
    for name, factors in operation.patterns.items():
        starts = range(0, len(factors), MULTIPLIERS_A_ROW)
        rows["PATTERNS"] += [
            (names.patterns[name], *factors[at : at + MULTIPLIERS_A_ROW]) for at in starts
        ]
    timed = {
        names.links[pump]: ("PATTERN", names.patterns[pattern])
        for pump, pattern in operation.speed_patterns.items()
    }
    rows["PUMPS"] = [(*row, *timed.get(str(row[0]), ())) for row in rows["PUMPS"]]
    rows["CONTROLS"] += [control_row(network, each, names, scales) for each in operation.controls]
    for name, rule in zip(names.rules, operation.rules, strict=True):
        rows["RULES"] += [("RULE", name), *_rule_rows(network, rule, names, scales)]
    if operation.times != Times():
        rows["TIMES"] += _time_rows(operation.times)
    if operation.energy != Energy():
        _add_energy(rows, network, names, scales)


def control_row(network: Network, control: Control, names: Names, scales: Scales) -> Row:
    link = network.links[network.link_index[control.link]]
    action = ("LINK", names.links[link.id], setting_word(link, control.setting, scales))
    if control.node is None:
        return (*action, "AT", control.trigger.value, _control_time(control.value))
    index = network.node_index[control.node]
    scale = scales.length if network.is_source[index] else scales.pressure
    level = height(control.value - network.nodes[index].elevation, scale)
    return (*action, "IF", "NODE", names.nodes[control.node], control.trigger.value, level)


def setting_word(link: Link, setting: Setting, scales: Scales) -> str | float:
    if isinstance(setting, Status):
        return setting.value
    return setting / scales.of_setting(link.valve.kind if link.valve else None)


def _rule_rows(
    network: Network, rule: OperatingRule, names: Names, scales: Scales
) -> Iterator[Row]:
    for number, premise in enumerate(rule.premises):
        word = "IF" if not number else "OR" if premise.is_alternative else "AND"
        yield (word, *_premise_words(network, premise, names, scales))
    for first, orders in (("THEN", rule.then), ("ELSE", rule.otherwise)):
        for number, order in enumerate(orders):
            link = network.links[network.link_index[order.link]]
            what = "STATUS" if isinstance(order.setting, Status) else "SETTING"
            value = setting_word(link, order.setting, scales)
            yield ("AND" if number else first, "LINK", names.links[link.id], what, "IS", value)
    if rule.priority:
        yield ("PRIORITY", rule.priority)


def _premise_words(network: Network, premise: Premise, names: Names, scales: Scales) -> Row:
    subject: Row = ("NODE", names.nodes[premise.node]) if premise.node else ("SYSTEM",)
    valve = None
    if premise.link:
        subject = ("LINK", names.links[premise.link])
        valve = network.links[network.link_index[premise.link]].valve
    words = (*subject, premise.variable.value, premise.relation.value)
    if isinstance(premise.value, Status):
        return (*words, premise.value.value)
    if premise.variable in (Variable.TIME, Variable.CLOCKTIME):
        return (*words, _control_time(premise.value))
    scale = scales.of_variable(premise.variable, valve.kind if valve else None)
    return (*words, premise.value / scale)


def _control_time(seconds: float) -> float:
    """In hours. EPANET drops the fraction of a second, so an inexact figure must err upwards."""
    return (seconds + (0.01 if seconds % 900 else 0)) / 3600


def _time_rows(times: Times) -> list[Row]:
    named = {
        "DURATION": times.duration,
        "HYDRAULIC TIMESTEP": times.hydraulic_step,
        "PATTERN TIMESTEP": times.pattern_step,
        "PATTERN START": times.pattern_start,
        "REPORT TIMESTEP": times.report_step,
        "RULE TIMESTEP": times.rule_step,
        "START CLOCKTIME": times.clock_start,
    }
    return [(*name.split(), clock(seconds)) for name, seconds in named.items()]


def clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")


def _add_energy(rows: Sections, network: Network, names: Names, scales: Scales) -> None:
    energy, lines = network.operation.energy, rows["ENERGY"]
    lines += [
        ("GLOBAL", "EFFICIENCY", energy.efficiency * 100),
        ("GLOBAL", "PRICE", energy.price),
        ("DEMAND", "CHARGE", energy.demand_charge),
    ]
    if energy.pattern:
        lines.append(("GLOBAL", "PATTERN", names.patterns[energy.pattern]))
    for name, own in energy.pumps.items():
        pump, curve = ("PUMP", names.links[name]), f"E{network.link_index[name]}"
        if own.price:
            lines.append((*pump, "PRICE", own.price))
        if own.pattern:
            lines.append((*pump, "PATTERN", names.patterns[own.pattern]))
        if own.efficiency:
            lines.append((*pump, "EFFICIENCY", curve))
            rows["CURVES"] += [(curve, q / scales.flow, share * 100) for q, share in own.efficiency]
