"""Editors for what a design must meet: the limits and the load cases."""

from dataclasses import replace
from typing import Any

import streamlit as st

from wdn.io.studies.sheets.cells import without_columns
from wdn.io.studies.sheets.limits import (
    EVERY_CASE,
    FLAGS,
    LIMIT_COLUMNS,
    NODE_LIMITS,
    TANK_LIMITS,
    limits_grid,
    read_limits,
    with_case_limits,
)
from wdn.io.studies.sheets.load_cases import load_cases_grid, read_load_cases
from wdn.io.tables.headings import LOAD_CASE
from wdn.io.tables.node_tables import read_node_table
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.table import check_tables
from wdn.model.limit_kinds import LIMIT_KINDS
from wdn.model.limits import Limits
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.network.editing import (
    apply_button,
    edit_grid,
    editor_form,
    figure_input,
    read_files,
    upload_key,
    upload_round,
    widget_key,
)
from wdn.ui.network.upload import MOST_TABLE_MEGABYTES

LIMITS_LEAD = "For the whole network. Pressure limits apply at junctions that have demand."
CASES_LEAD = (
    "A design must meet its limits in every load case: peak hour, a fire (an extra demand), "
    "night, a pipe out. To change more junctions, repeat the name of the case on more rows."
)
FIRST_LIMITS = ("min_pressure", "max_pressure", "min_velocity", "max_velocity")
INPUTS_A_ROW = 4
HELP = {
    "min_pressure": "About 24 m serves one storey, 32 m three and 40 m five.",
    "min_velocity": "Keeps sediment moving; 0.3 m/s is usual. Closed and unbuilt pipes are exempt.",
    "max_velocity": "2 m/s is usual.",
    "max_head_loss": "On every pipe in play. 5 to 10 m/km is usual in distribution mains.",
    "min_level": "A reserve, above the floor of each tank, that is never touched.",
    "end_level": "Each tank must reach this at some time on the last day. Left empty, it must get "
    "back to its starting level, or as near as it does with the model's own sizes.",
    "min_head": "Ground level plus pressure. Where both are given, the head holds.",
    "band_top": "The reliability index is best midway between the least pressure and this. It is a "
    "preference, not a limit. Left empty, it is 30 m above the least pressure.",
}
FLAG_LABELS = {
    "all_junctions": "Apply pressure limits also where there is no demand",
    "new_pipes_only": "Apply velocity limits to new pipes only",
}


def edit_limits(study: Study) -> None:
    limits = study.brief.limits
    with editor_form("limits", study, LIMITS_LEAD):
        general = _general_limits(study)
        st.caption("Exceptions: each row names one junction, tank or pipe, and sets its limits.")
        exceptions = Limits(nodes=limits.nodes, pipes=limits.pipes, tanks=limits.tanks)
        grid = limits_grid({EVERY_CASE: exceptions}, state.units())
        hidden = [LOAD_CASE.name, *(flag.name for flag in FLAGS.values())]
        typed = edit_grid("Exceptions", without_columns(grid, hidden), study)
        lifted = _lifted_guards(study)

        def revise() -> Study:
            own = read_limits(table := typed(), study.network, ()).get(EVERY_CASE, Limits())
            if replace(own, nodes={}, pipes={}, tanks={}) != Limits() and not table.problems:
                table.problems.append("Exceptions: every row needs a junction, a tank or a pipe.")
            table.check()
            stated = replace(limits, **general, nodes=own.nodes, pipes=own.pipes, tanks=own.tanks)
            eased = study.brief.eased if stated.min_pressure == limits.min_pressure else {}
            return study.revised(limits=stated, lifted=lifted, eased=eased)

        apply_button(revise)
    _upload_node_table(study, "limits")


def edit_load_cases(study: Study) -> None:
    units = state.units()
    with editor_form("load-cases", study, CASES_LEAD):
        typed_cases = edit_grid("Load cases", load_cases_grid(study.load_cases, units), study)
        st.caption(
            "Limits that differ in a load case. A row with no junction and no pipe is for the "
            "whole network."
        )
        grid = limits_grid({case.name: case.limits for case in study.load_cases}, units)
        yes = {
            flag.name: st.column_config.SelectboxColumn(options=["yes"]) for flag in FLAGS.values()
        }
        typed_limits = edit_grid("Limits of load cases", grid, study, yes)

        def revise() -> Study:
            first, second = typed_cases(), typed_limits()
            cases = read_load_cases(first, study.network)
            second.texts(second.column(LOAD_CASE), required=True)
            limits = read_limits(second, study.network, [case.name for case in cases])
            check_tables([first, second])
            return study.revised(load_cases=with_case_limits(cases, limits))

        apply_button(revise)
    _upload_node_table(study, "load-cases")


def _general_limits(study: Study) -> dict[str, Any]:
    limits, values = study.brief.limits, {}
    has_tanks = study.brief.whole_run and any(node.tank for node in study.network.nodes)
    offered = [
        name
        for name in dict.fromkeys([*FIRST_LIMITS, *LIMIT_COLUMNS])
        if has_tanks or name not in TANK_LIMITS or getattr(limits, name) is not None
    ]
    for first in range(0, len(offered), INPUTS_A_ROW):
        for name, place in zip(offered[first:], st.columns(INPUTS_A_ROW), strict=False):
            column = LIMIT_COLUMNS[name]
            with place:
                values[name] = figure_input(
                    column.field.name,
                    getattr(limits, name),
                    column.unit(state.units()),
                    widget_key(name, study),
                    HELP.get(name),
                )
    with st.container(horizontal=True, gap="medium"):
        return values | {
            name: st.checkbox(label, getattr(limits, name), key=widget_key(name, study))
            for name, label in FLAG_LABELS.items()
        }


def _lifted_guards(study: Study) -> tuple[str, ...]:
    lifted = study.brief.lifted
    title = "Guards against impossible designs" + f" ({len(lifted)} lifted)" * bool(lifted)
    with st.expander(title):
        st.caption("A search exploits whatever is left unchecked. Untick a guard to allow that.")
        unticked = [
            name
            for name, kind in LIMIT_KINDS.items()
            if kind.guard
            and not st.checkbox(
                f"Rule out {kind.guard}", name not in lifted, key=widget_key(f"guard-{name}", study)
            )
        ]
    return lifted if set(unticked) == set(lifted) else tuple(unticked)


def _upload_node_table(study: Study, key: str) -> None:
    key = f"{key}-table-{upload_round()}"
    with st.expander("Read limits or load cases by junction from a table", key=key):
        first, second = st.columns(2)
        file = first.file_uploader(
            "Table of junctions (CSV or Excel)",
            key=f"{key}-file",
            max_upload_size=MOST_TABLE_MEGABYTES,
            help="Columns such as *Node* and *Max pressure (m)*. Columns such as *Fire demand "
            "(L/s)* and *Fire min pressure (m)* make load cases, which replace the present ones.",
        )
        meanings = {"": "What their headings say"}
        meanings |= {name: LIMIT_COLUMNS[name].field.name for name in NODE_LIMITS}
        meaning = second.selectbox(
            "The limits in it are", list(meanings), format_func=meanings.__getitem__
        )

        def read(dialogue: Dialogue) -> Study:
            assert file is not None
            table = read_node_table(file.getvalue(), file.name, study.network, dialogue, meaning)
            return Study(study.file_network, table.applied_to(study.brief))

        read_files("Read the table", upload_key(key, file) + "-read", file is not None, read)
