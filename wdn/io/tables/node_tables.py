"""Reads limits by node, and lists of pipes, as people keep them beside a model."""

import re
from dataclasses import dataclass, fields, replace

from wdn.io import unit_text
from wdn.io.studies.sheets.cells import junction_ids, pipe_ids, read_known_ids
from wdn.io.studies.sheets.limits import LIMIT_COLUMNS, NODE_LIMITS, read_limit
from wdn.io.tables.headings import DEMAND, NODE, PIPE, Field, words_of
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import read_sheets
from wdn.io.tables.table import Table, find_table
from wdn.model.brief import Brief
from wdn.model.limits import Limits, NodeLimits
from wdn.model.load_case import LoadCase
from wdn.model.network import Network
from wdn.model.units import unit_system

_DEMANDS = "demands"
_FIELDS = {name: LIMIT_COLUMNS[name].field for name in NODE_LIMITS} | {_DEMANDS: DEMAND}
_ANY_FIGURE = Field("Least pressure", "|".join(field.words for field in _FIELDS.values()))
_NOT_OF_A_CASE = re.compile(
    r"\(.*?\)|\[.*?\]|\b([ph]? ?(min|max)\w*|least|greatest|lowest|highest|require\w*|allow\w*|base"
    r"|demand|pressure|head|top|of|band|in|m|ft|psi|kpa|bar|l/s|lps|gpm)\b|حداقل|حداکثر|فشار"
)


@dataclass(frozen=True)
class NodeTable:
    limits: dict[str, NodeLimits]
    """Those that hold in every load case."""
    load_cases: tuple[LoadCase, ...]

    def applied_to(self, brief: Brief) -> Brief:
        """Limits are added to those of the brief; load cases, if there are any, replace its own."""
        nodes = dict(brief.limits.nodes)
        for node, own in self.limits.items():
            stated = {each.name: getattr(own, each.name) for each in fields(own)}
            changes = {name: value for name, value in stated.items() if value is not None}
            nodes[node] = replace(nodes.get(node, NodeLimits()), **changes)
        limits = replace(brief.limits, nodes=nodes)
        return replace(brief, limits=limits, load_cases=self.load_cases or brief.load_cases)


def read_node_table(
    content: bytes,
    name: str,
    network: Network,
    dialogue: Dialogue | None = None,
    meaning: str | None = None,
) -> NodeTable:
    """A row for each node. Other words in a heading name a load case: "Fire 1 demand (L/s)".

    `meaning`, such as "max_pressure", overrules the headings of the limits.
    """
    dialogue = dialogue or Dialogue()
    table = find_table(read_sheets(content, name, dialogue), [NODE, _ANY_FIGURE], dialogue)
    table.ids(table.column(NODE))
    nodes = read_known_ids(table, table.column(NODE), junction_ids(network), "junction")
    cases = {
        case: {
            kind: {node: each for node, each in zip(nodes, values, strict=True) if each is not None}
            for kind, values in columns.items()
        }
        for case, columns in _columns_by_case(table, network, meaning).items()
    }
    table.check()
    table.note_unread()
    general = cases.pop("") if _DEMANDS not in cases.get("", {_DEMANDS: {}}) else {}
    load_cases = tuple(
        LoadCase(
            case.capitalize() or LoadCase.name,
            demands=figures.pop(_DEMANDS, {}),
            limits=Limits(nodes=_by_node(figures)),
        )
        for case, figures in cases.items()
    )
    return NodeTable(_by_node(general), load_cases)


def read_pipe_list(
    content: bytes, name: str, network: Network, dialogue: Dialogue | None = None
) -> tuple[str, ...]:
    dialogue = dialogue or Dialogue()
    table = find_table(read_sheets(content, name, dialogue), [PIPE], dialogue)
    pipes = read_known_ids(table, table.column(PIPE), pipe_ids(network), "pipe", required=True)
    if not pipes:
        table.problems.append(f"{table.sheet.name} lists no pipes.")
    table.check()
    return tuple(dict.fromkeys(pipes))


def _columns_by_case(
    table: Table, network: Network, meaning: str | None
) -> dict[str, dict[str, list[float | None]]]:
    units = unit_system(network.flow_units)
    cases: dict[str, dict[str, list[float | None]]] = {}
    spellings: dict[str, str] = {}
    for column, heading in enumerate(table.headings):
        kind = next((kind for kind, field in _FIELDS.items() if field.fits(heading)), None)
        if kind is None:
            continue
        if kind == _DEMANDS:
            values = table.numbers(column, unit_text.FLOW, usual=units.flow.symbol)
        else:
            kind = meaning or kind
            values = read_limit(table, column, kind, LIMIT_COLUMNS[kind].unit(units).symbol)
        words = " ".join(_NOT_OF_A_CASE.sub(" ", words_of(heading)).split())
        # "FireFlow1" and "Fireflow1", or "Condition" and "Conditions", are the same case.
        case = spellings.setdefault(words.replace(" ", "").removesuffix("s"), words)
        if cases.setdefault(case, {}).setdefault(kind, values) is not values:
            table.problems.append(f"{table.sheet.name}: '{heading}' repeats an earlier column.")
    return cases


def _by_node(figures: dict[str, dict[str, float]]) -> dict[str, NodeLimits]:
    nodes = dict.fromkeys(node for values in figures.values() for node in values)
    return {
        node: NodeLimits(**{kind: values.get(node) for kind, values in figures.items()})
        for node in nodes
    }
