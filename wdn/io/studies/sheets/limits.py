"""Limits as a table: a row for the whole network, a node or a pipe, in one load case or in all."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from wdn.io import unit_text
from wdn.io.studies.sheets.cells import Grid, junction_ids, pipe_ids, read_flags, read_known_ids
from wdn.io.studies.stated_limits import STATED_LIMITS, StatedLimit, names_in
from wdn.io.tables.headings import LOAD_CASE, NODE, PIPE, Field, words_of
from wdn.io.tables.sheets import Cell
from wdn.io.tables.table import Table
from wdn.model.limits import Limits, NodeLimits, PipeLimits, TankLimits
from wdn.model.load_case import LoadCase
from wdn.model.network import Network, NodeKind
from wdn.model.units import Unit, UnitSystem

EVERY_CASE = ""
NO_LIMIT = "none"
"""In place of a figure, frees a node or pipe from the limit of the whole network."""
_LEAST, _GREATEST = (
    r"\b[phv]?min|least|lowest|required|حداقل",
    r"\b[phv]?max|greatest|highest|حداکثر",
)
_PRESSURE, _HEAD, _VELOCITY = (
    r"pressure|\bp(min|max)?\b|فشار",
    r"head|\bh(min|max)?\b",
    "velocit|سرعت",
)


@dataclass(frozen=True)
class LimitColumn:
    field: Field
    limit: StatedLimit

    @property
    def units(self) -> unit_text.Units:
        return self.limit.units

    def unit(self, units: UnitSystem) -> Unit:
        return self.limit.quantity.unit(units)


def _both(side: str, quantity: str) -> str:
    return rf"^(?=.*({side}))(?=.*({quantity}))"


_USUAL_WORDS = {
    "min_pressure": (_both(_LEAST, _PRESSURE), _GREATEST),
    "max_pressure": (_both(_GREATEST, _PRESSURE),),
    "min_head": (_both(_LEAST, _HEAD), _PRESSURE, _GREATEST, "loss"),
    "max_head": (_both(_GREATEST, _HEAD), _PRESSURE, "loss"),
    "band_top": (r"\bband\b",),
    "min_velocity": (_both(_LEAST, _VELOCITY),),
    "max_velocity": (_both(_GREATEST, _VELOCITY),),
    "max_head_loss": ("head ?loss",),
    "min_level": (_both(_LEAST, "level") + "|reserve",),
    "end_level": ("last day|end level",),
}
"""What a heading must contain, then what it must not. Any other limit goes by its label."""


def _field(name: str) -> Field:
    labels = {key: f"^{re.escape(words_of(each.label))}" for key, each in STATED_LIMITS.items()}
    if name not in _USUAL_WORDS:
        return Field(STATED_LIMITS[name].label, labels[name])
    words, *unless = _USUAL_WORDS[name]
    unless += [label for key, label in labels.items() if key not in _USUAL_WORDS]
    return Field(STATED_LIMITS[name].label, words, "|".join(unless) or Field.unless)


LIMIT_COLUMNS = {name: LimitColumn(_field(name), each) for name, each in STATED_LIMITS.items()}
NODE_LIMITS, PIPE_LIMITS, TANK_LIMITS = map(names_in, (NodeLimits, PipeLimits, TankLimits))
FLAGS = {
    "all_junctions": Field("Also without demand", "without demand"),
    "new_pipes_only": Field("New pipes only", "new pipes"),
}
_PIPE = replace(PIPE, unless=f"{PIPE.unless}|new pipes")


def limits_grid(by_case: Mapping[str, Limits], units: UnitSystem) -> Grid:
    headings = [f"{each.field.name} ({each.unit(units).symbol})" for each in LIMIT_COLUMNS.values()]
    grid: Grid = [
        [LOAD_CASE.name, NODE.name, PIPE.name, *headings, *(f.name for f in FLAGS.values())]
    ]
    for case, limits in by_case.items():
        places: list[tuple[str | None, str | None, Any]] = [(None, None, limits)]
        places += [(node, None, own) for node, own in {**limits.nodes, **limits.tanks}.items()]
        places += [(None, pipe, own) for pipe, own in limits.pipes.items()]
        for node, pipe, own in places:
            figures = [
                unit_text.in_unit(getattr(own, name, None), column.unit(units).in_si)
                for name, column in LIMIT_COLUMNS.items()
            ]
            flags = ["yes" if getattr(own, name, False) else None for name in FLAGS]
            if any(cell is not None for cell in figures + flags):
                grid.append([case or None, node, pipe, *figures, *flags])
    return grid


def read_limits(table: Table, network: Network, cases: Collection[str]) -> dict[str, Limits]:
    """The limits by load case; those of the study itself are under EVERY_CASE."""
    names = table.texts(table.column(LOAD_CASE))
    tanks = {node.id for node in network.nodes if node.kind == NodeKind.TANK}
    known = {*junction_ids(network), *tanks}
    nodes = read_known_ids(table, table.column(NODE), known, "junction or tank")
    pipes = read_known_ids(table, table.column(_PIPE), pipe_ids(network), "pipe")
    figures = {
        name: read_limit(table, table.column(column.field), name)
        for name, column in LIMIT_COLUMNS.items()
    }
    flags = {name: read_flags(table, table.column(field)) for name, field in FLAGS.items()}

    stated: dict[str, dict[tuple[str, str], dict[str, Any]]] = {}
    for index, (row, case, node, pipe) in enumerate(
        zip(table.rows, names, nodes, pipes, strict=True)
    ):
        values = {name: each[index] for name, each in figures.items() if each[index] is not None}
        values |= {name: True for name, each in flags.items() if each[index]}
        own = stated.setdefault(case, {}).setdefault((node, pipe), {})
        if case and case not in cases:
            table.complain(row, table.column(LOAD_CASE), f"there is no load case '{case}'.")
        elif problem := _misplaced(values, node, pipe, node in tanks):
            table.complain(row, 0, problem)
        elif own.keys() & values.keys() and not table.problems:
            table.complain(row, 0, "an earlier row already sets this limit here.")
        else:
            own |= values
    return {case: _limits(places, tanks) for case, places in stated.items()}


def with_case_limits(
    cases: Iterable[LoadCase], by_case: Mapping[str, Limits]
) -> tuple[LoadCase, ...]:
    return tuple(replace(case, limits=by_case.get(case.name, Limits())) for case in cases)


def read_limit(
    table: Table, column: int | None, name: str, usual: str | None = None
) -> list[float | None]:
    def is_free(cell: Cell) -> bool:
        return str(cell).lower() in (NO_LIMIT, "inf", "-inf")

    if column is None:
        return table.numbers(None)
    limited = table.part([row for row in table.rows if not is_free(row[column])])
    figures = iter(limited.numbers(column, LIMIT_COLUMNS[name].units, usual=usual))
    free = math.inf if name.startswith("max") else -math.inf
    return [free if is_free(row[column]) else next(figures) for row in table.rows]


def _misplaced(values: Mapping[str, Any], node: str, pipe: str, is_tank: bool) -> str | None:
    if node and pipe:
        return "a row names a node or a pipe, not both."
    place, allowed = f"pipe {pipe}", PIPE_LIMITS
    if node:
        place = f"tank {node}" if is_tank else f"junction {node}"
        allowed = TANK_LIMITS if is_tank else NODE_LIMITS
    if (node or pipe) and values.keys() - allowed:
        labels = ", ".join(STATED_LIMITS[name].label.lower() for name in allowed)
        return f"{place} can have only these limits: {labels}."
    return None


def _limits(places: Mapping[tuple[str, str], Mapping[str, Any]], tanks: Collection[str]) -> Limits:
    at_nodes = {node: own for (node, _), own in places.items() if node and own}
    return Limits(
        **places.get(("", ""), {}),
        nodes={node: NodeLimits(**own) for node, own in at_nodes.items() if node not in tanks},
        pipes={pipe: PipeLimits(**own) for (_, pipe), own in places.items() if pipe and own},
        tanks={node: TankLimits(**own) for node, own in at_nodes.items() if node in tanks},
    )
