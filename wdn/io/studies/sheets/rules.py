"""Decisions as a table: which pipes are in play, and what may be done to them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from wdn.io.studies.sheets.cells import (
    MOST_PATTERNS,
    Grid,
    id_list,
    pipe_ids,
    read_id_lists,
    short_id_list,
)
from wdn.io.studies.sheets.sizes import (
    price_heading,
    price_shown,
    roughness_heading,
    roughness_shown,
)
from wdn.io.tables.catalogs import read_prices, read_roughness
from wdn.io.tables.designs import ACTION_WORDS
from wdn.io.tables.headings import ACTION, CATALOG, RELINE_PRICE, Field
from wdn.io.tables.sheets import Row
from wdn.io.tables.table import Table
from wdn.model.brief import DEFAULT_CATALOG, Action, Brief, Rule
from wdn.model.network import Network
from wdn.model.units import UnitSystem

OTHER_PIPES, ALL_PIPES = "all others", "all pipes"
MOST_PIPES_A_CELL = 900
"""So many of the longest ids fit in a cell of Excel."""
PIPES = Field("Pipes", r"^pipes?\b")
GROUP = Field("Group", "^group")
NEW_ROUGHNESS = Field("New roughness", "^new rough")
RELINE_ROUGHNESS = Field("Relined roughness", "lined rough")


def rules_grid(brief: Brief, network: Network, units: UnitSystem) -> Grid:
    grid: Grid = [
        [
            PIPES.name,
            "Actions",
            CATALOG.name,
            GROUP.name,
            roughness_heading(NEW_ROUGHNESS, network.law),
            roughness_heading(RELINE_ROUGHNESS, network.law),
            price_heading(RELINE_PRICE, brief.currency, units),
        ]
    ]
    known, rest = pipe_ids(network), OTHER_PIPES if len(brief.rules) > 1 else ALL_PIPES
    # Readers take only so many ranges.
    few = len(brief.rules) <= MOST_PATTERNS // 2
    write = partial(short_id_list, known=known) if few else id_list
    for rule in brief.rules:
        settings = [
            id_list(rule.actions),
            rule.catalog,
            rule.group,
            roughness_shown(rule.new_roughness, network.law),
            roughness_shown(rule.reline_roughness, network.law),
            price_shown(rule.reline_cost, units),
        ]
        cells = [rest] if rule.pipes is None else [*map(write, _in_cells(rule.pipes))]
        grid += [[pipes, *settings] for pipes in cells]
    return grid


def read_rules(table: Table, network: Network) -> tuple[Rule, ...]:
    """Rows that name the same group are one decision."""
    known = pipe_ids(network)
    column = table.column(PIPES)
    texts = zip(table.rows, table.texts(column, required=True), strict=True)
    naming = table.part([row for row, text in texts if text in known or not _means_rest(text)])
    lists = read_id_lists(naming, column, known, "pipe")
    named = {row.number: ids for row, ids in zip(naming.rows, lists, strict=True)}
    rules: dict[str | int, Rule] = {}
    for row, actions, catalog, group, new, relined, price in zip(
        table.rows,
        table.texts(table.column(ACTION)),
        table.texts(table.column(CATALOG)),
        table.texts(table.column(GROUP)),
        read_roughness(table, table.column(NEW_ROUGHNESS), network.law),
        read_roughness(table, table.column(RELINE_ROUGHNESS), network.law),
        read_prices(table, table.column(RELINE_PRICE), None),
        strict=True,
    ):
        pipes, allowed = named.get(row.number), _actions(table, row, actions)
        rule = Rule(pipes, allowed, catalog or DEFAULT_CATALOG, group or None, new, relined, price)
        first = rules.setdefault(group or row.number, rule)
        if first is not rule and first.pipes and pipes and replace(first, pipes=pipes) == rule:
            rules[group] = replace(first, pipes=first.pipes + pipes)
        elif first is not rule:
            table.complain(row, table.column(GROUP), f"the rows of group '{group}' must agree.")
    return tuple(rules.values())


def _means_rest(text: str) -> bool:
    return text.lower() in (OTHER_PIPES, ALL_PIPES, "all")


def _in_cells(pipes: Sequence[str]) -> list[Sequence[str]]:
    starts = range(0, len(pipes), MOST_PIPES_A_CELL)
    return [pipes[start : start + MOST_PIPES_A_CELL] for start in starts]


def _actions(table: Table, row: Row, text: str) -> tuple[Action, ...]:
    words = [word for word in re.findall(r"\w+", text.lower()) if word != "or"]
    for word in words:
        if word not in ACTION_WORDS:
            table.complain(row, table.column(ACTION), f"'{word}' is not one of: {id_list(Action)}.")
    actions = dict.fromkeys(ACTION_WORDS[word] for word in words if word in ACTION_WORDS)
    return tuple(actions) or Rule.actions
