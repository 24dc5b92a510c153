"""Editor for what a design must give in a fire and in a burst."""

from dataclasses import replace

import streamlit as st

from wdn.io.studies.sheets.cells import id_list
from wdn.io.unit_text import in_unit
from wdn.loading.lists import junctions_in
from wdn.model.brief import FireFlow, Hydrants
from wdn.model.errors import InputError
from wdn.model.study import Study
from wdn.present.map.coloring import PERCENT
from wdn.ui import state
from wdn.ui.network.editing import (
    apply_button,
    edit_rows,
    editor_form,
    figure_input,
    widget_key,
)

LEAD = (
    "Each hydrant in turn must give its fire flow on top of the design demand. With no flow "
    "given, fires are not checked."
)
SETS_LEAD = (
    "Hydrants with a flow of their own, such as those at a school or a mill. Name junctions as "
    "`J3, J7`, `J10-J25` or `mill*`."
)


def edit_emergencies(study: Study) -> None:
    fire, units = study.brief.fire or FireFlow(()), state.units()
    general = next((each for each in fire.hydrants if each.junctions is None), None)
    with editor_form("emergencies", study, LEAD):
        everywhere = general.flow if general else None
        figures = {
            "Fire flow at every junction with demand": (everywhere, units.flow),
            "Pressure left in a fire": (fire.pressure, units.pressure),
            "Greatest velocity in a fire": (fire.max_velocity, units.velocity),
        }
        typed = []
        for place, (label, (value, unit)) in zip(st.columns(3), figures.items(), strict=True):
            with place:
                typed.append(figure_input(label, value, unit, widget_key(label, study)))
        flow, pressure, velocity = typed
        st.caption(SETS_LEAD)
        named = [each for each in fire.hydrants if each.junctions is not None]
        shown = [
            [each.name or None, id_list(each.junctions or ()), in_unit(each.flow, units.flow.in_si)]
            for each in named
        ]
        headings = ["Name", "Junctions", f"Fire flow ({units.flow.symbol})"]
        rows = edit_rows("Hydrants", [headings, *shown], study)
        with st.container(width=420):
            share = figure_input(
                "Least demand delivered in any burst",
                study.brief.min_burst_share,
                PERCENT,
                widget_key("burst-share", study),
                "For each single burst that has a way round it. Sizing cannot help the others.",
            )

        def revise() -> Study:
            sets = [] if flow is None else [replace(general or Hydrants(flow), flow=flow)]
            for number, row in enumerate(rows, 1):
                if any(cell not in (None, "") for cell in row):
                    sets += [named[shown.index(row)] if row in shown else _set(study, number, *row)]
            hydrants = fire.hydrants if set(sets) == set(fire.hydrants) else tuple(sets)
            left = FireFlow.pressure if pressure is None else pressure
            changed = FireFlow(hydrants, left, velocity)
            if not sets and changed != replace(fire, hydrants=()):
                raise InputError("The limits in a fire need a fire flow. Give one.")
            return study.revised(fire=changed if sets else None, min_burst_share=share)

        apply_button(revise)


def _set(study: Study, row: int, name: str | None, ids: str | None, flow: float | None) -> Hydrants:
    if not ids or flow is None:
        raise InputError(f"Hydrants, row {row}: give both the junctions and their fire flow.")
    flow *= state.units().flow.in_si
    return Hydrants(flow, junctions_in(ids, study.network), (name or "").strip())
