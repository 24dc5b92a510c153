"""Editors for what may be built: the sizes with their prices, and the pipes in play."""

from dataclasses import replace

import streamlit as st

from wdn.io.studies.sheets.rules import OTHER_PIPES, read_rules, rules_grid
from wdn.io.studies.sheets.sizes import read_catalogs, sizes_grid
from wdn.io.tables.node_tables import read_pipe_list
from wdn.io.tables.questions import Dialogue
from wdn.model.brief import DEFAULT_CATALOG, Action, Rule
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.network.editing import (
    apply_button,
    edit_grid,
    editor_form,
    read_files,
    upload_key,
    upload_round,
)
from wdn.ui.network.upload import MOST_TABLE_MEGABYTES

ACTIONS = [str(action) for action in Action]
SIZES_LEAD = (
    "The commercial sizes to choose from. Roughness is that of a new pipe; left empty, the model's "
    "stays. For other prices in some streets, add rows under another catalogue name, and choose it "
    "under Decisions."
)
DECISIONS_LEAD = (
    f"Each row puts pipes in play: ids such as `3, 7`, a range `10-25`, a pattern `dup*`, or "
    f"`{OTHER_PIPES}`. Pipes in no row stay as they are. **Lay** a new pipe (replacing any old "
    "one), **leave** it as it is, **reline** it, or add a **parallel** pipe. Name a group to give "
    "the row's pipes one size."
)


def edit_sizes(study: Study) -> None:
    law = study.network.law
    with editor_form("sizes", study, SIZES_LEAD):
        grid = sizes_grid(study.brief, law, state.units())
        columns = {
            "Catalogue": st.column_config.TextColumn(default=DEFAULT_CATALOG),
            grid[0][1]: st.column_config.NumberColumn(format="%,.2f"),
        }
        typed = edit_grid("Sizes and prices", grid, study, columns)

        def revise() -> Study:
            catalogs = read_catalogs(table := typed(), law)
            table.check()
            return study.revised(catalogs=catalogs)

        apply_button(revise)


def edit_decisions(study: Study) -> None:
    catalogs = list(study.brief.catalogs) or [DEFAULT_CATALOG]
    with editor_form("decisions", study, DECISIONS_LEAD):
        headings, *rows = rules_grid(study.brief, study.file_network, state.units())
        grid = [headings, *([pipes, actions.split(", "), *rest] for pipes, actions, *rest in rows)]
        columns = {
            "Pipes": st.column_config.TextColumn(width="medium"),
            "Actions": st.column_config.MultiselectColumn(options=ACTIONS, width="medium"),
            "Catalogue": st.column_config.SelectboxColumn(options=catalogs, default=catalogs[0]),
        }
        typed = edit_grid("Decisions", grid, study, columns)

        def revise() -> Study:
            rules = read_rules(table := typed(), study.file_network)
            table.check()
            return study.revised(rules=rules)

        apply_button(revise)
    with st.expander("Add a row from a list of pipes", key=f"pipe-list-{upload_round()}"):
        _add_pipe_list(study, catalogs)


def _add_pipe_list(study: Study, catalogs: list[str]) -> None:
    first, second, third = st.columns([2, 1, 1])
    file = first.file_uploader(
        "List of pipes (CSV or Excel)",
        key=f"pipe-list-file-{upload_round()}",
        max_upload_size=MOST_TABLE_MEGABYTES,
        help="A column headed *Pipe* or *Pipe ID*. These pipes leave the rows that they are in.",
    )
    actions = second.multiselect("Actions", ACTIONS, default=[str(Action.LAY)])
    catalog = third.selectbox("Catalogue", catalogs)

    def read(dialogue: Dialogue) -> Study:
        assert file is not None
        pipes = read_pipe_list(file.getvalue(), file.name, study.file_network, dialogue)
        others = [_without(rule, set(pipes)) for rule in study.brief.rules]
        added = Rule(pipes, tuple(map(Action, actions)), catalog)
        return study.revised(rules=(*(rule for rule in others if rule.pipes != ()), added))

    read_files("Add the pipes", upload_key("add-pipes", file), file is not None, read)


def _without(rule: Rule, pipes: set[str]) -> Rule:
    if rule.pipes is None:
        return rule
    return replace(rule, pipes=tuple(pipe for pipe in rule.pipes if pipe not in pipes))
