from dataclasses import replace

import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from wdn.io.studies.load import load_study
from wdn.io.studies.samples import samples_folder
from wdn.model.brief import Action, Rule
from wdn.model.limits import NodeLimits
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.network.page import TABS
from wdn.ui.workspace import Workspace

PAGE = "from wdn.ui.network.page import show_network\nshow_network()"
EDITORS = list(TABS)[2:]


class Page:
    def __init__(self, study, tab="Nodes", **session):
        self.app, self.tab = AppTest.from_string(PAGE, default_timeout=60), tab
        for key, value in {"study": study, "workspace": Workspace(), **session}.items():
            self.app.session_state[key] = value
        self.run()

    @property
    def study(self):
        return self.app.session_state["study"]

    def run(self):
        self.app.session_state["network-tab"] = self.tab
        self.app.run()
        assert not self.app.exception

    def click(self, label="Apply changes"):
        next(button for button in self.app.button if button.label == label).click()
        self.run()

    def said(self, kind):
        return " ".join(message.value for message in getattr(self.app, kind)).replace("\\", "")


@pytest.fixture
def typed(monkeypatch):
    """Rows to add to the table of each title; AppTest cannot type in one."""
    rows, editor = {}, st.data_editor

    def with_rows(frame, key, **settings):
        added = [row for title in rows if key.startswith(f"grid-{title}-") for row in rows[title]]
        shown = editor(frame, key=key, **settings)
        return pd.DataFrame([*shown.to_dict("records"), *added], columns=frame.columns)

    monkeypatch.setattr(st, "data_editor", with_rows)
    return rows


@pytest.mark.parametrize("tab", EDITORS)
@pytest.mark.parametrize("name", ["new-york", "town"])
def test_applying_no_change_changes_nothing(name, tab):
    study = load_study(name)
    page = Page(study, tab, units=state.FILE_UNITS)
    page.click()
    assert page.said("error") == ""
    assert page.app.toast
    assert page.study == study


def test_existing_pipes_are_put_in_play_as_a_group(typed):
    row = {"Pipes": "2-4, 8", "Actions": ["leave", "reline"], "Group": "old town"}
    typed["Decisions"] = [row | {"Relined roughness (C)": 140, "Relining price ($/m)": 9}]
    page = Page(load_study("two-loop"), "Decisions")
    page.click()
    assert page.study.brief.rules[1] == Rule(
        ("2", "3", "4", "8"), (Action.LEAVE, Action.RELINE), "default", "old town", None, 140, 9
    )
    assert len(page.study.decisions) == 5


def test_a_fire_case_with_its_own_limit(typed):
    typed["Load cases"] = [{"Load case": "Fire", "Node": "7", "Extra demand (L/s)": 25}]
    typed["Limits of load cases"] = [{"Load case": "Fire", "Least pressure (m)": 14}]
    page = Page(load_study("two-loop"), "Load cases")
    page.click()
    _, fire = page.study.load_cases
    assert (fire.extra_demands, fire.limits.min_pressure) == ({"7": 0.025}, 14)


def test_limits_are_typed_in_the_display_units_and_warned_about(typed):
    typed["Exceptions"] = [{"Node": "19", "Least head (ft)": 1000}]
    page = Page(load_study("new-york"), "Limits", units=state.FILE_UNITS)
    next(each for each in page.app.number_input if "Greatest velocity" in each.label).set_value(10)
    page.click()
    assert page.study.brief.limits.max_velocity == pytest.approx(3.048)
    assert page.study.brief.limits.nodes["19"] == NodeLimits(min_head=304.8)
    assert "node 19" in page.said("warning")


def test_a_bad_edit_is_refused_with_its_row(typed):
    typed["Exceptions"] = [{"Node": "<b>x</b>", "Least pressure (m)": 5}]
    page = Page(study := load_study("two-loop"), "Limits")
    page.click()
    assert page.said("error") == "Exceptions, row 1: the network has no junction <b>x</b>."
    assert page.study == study


def test_a_model_with_no_prices_gets_them_typed_in(typed):
    page = Page(load_study(samples_folder() / "two-loop" / "network.inp"), "Sizes and prices")
    assert "no sizes or prices yet" in page.said("info")
    typed["Sizes and prices"] = [{"Diameter (mm)": 500, "Price (per m)": 120}]
    page.click()
    assert page.study.cost(page.study.largest_design) == 8 * 1000 * 120


def test_the_peak_hour_is_offered():
    page = Page(load_study("town", hour=0))
    page.click("Use the peak")
    assert page.study == load_study("town")


def test_the_page_says_why_epanet_will_solve():
    study = load_study("two-loop")
    network = replace(study.network, needs_epanet=("3 control valves",), notes=("Mended a line.",))
    page = Page(Study(network, study.brief), "Pipes")
    assert "EPANET solves each design, because the model has 3 control valves" in page.said(
        "markdown"
    )
    assert "Mended a line." in page.said("caption")
