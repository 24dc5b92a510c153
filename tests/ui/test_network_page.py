from dataclasses import replace
from operator import attrgetter

import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from tests.village import VILLAGE, village
from wdn import load_study
from wdn.evaluation.simulation import simulate
from wdn.io.inp.reader import read_network
from wdn.io.studies.samples import samples_folder
from wdn.model.brief import Action, Brief, FireFlow, Hydrants, Pumping, Rule
from wdn.model.example_prices import EXAMPLE_CURRENCY
from wdn.model.limits import NodeLimits
from wdn.model.study import Study
from wdn.ui import state
from wdn.ui.network.first_study import first_study
from wdn.ui.network.job import Kind, scope_of
from wdn.ui.network.page import TABS
from wdn.ui.workspace import Workspace

PAGE = "from wdn.ui.network.page import show_network\nshow_network()"
EDITORS = [tab for tab in list(TABS)[4:] if tab != "Pumping"]
UNSIZED = 0.0001


class Page:
    def __init__(self, study, tab="About", **session):
        self.app, self.tab = AppTest.from_string(PAGE, default_timeout=60), tab
        self.seen = set()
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
        slots = self.app.session_state.get("meanwhile", {})
        if self.seen != (started := {job.id for job in slots.values()}):
            self.seen = started
            assert all(job.done.wait(60) for job in slots.values())
            self.run()

    def click(self, label="Apply changes"):
        next(button for button in self.app.button if button.label == label).click()
        self.run()

    def widget(self, kind, label):
        return next(each for each in reversed(getattr(self.app, kind)) if label in each.label)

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
@pytest.mark.parametrize("name", ["new-york", pytest.param("town", marks=pytest.mark.slow)])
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
    assert "junction 19" in page.said("warning")


def test_a_bad_edit_is_refused_with_its_row(typed):
    typed["Exceptions"] = [{"Node": "<b>x</b>", "Least pressure (m)": 5}]
    page = Page(study := load_study("two-loop"), "Limits")
    page.click()
    assert page.said("error") == "Exceptions, row 1: the network has no junction or tank <b>x</b>."
    assert page.study == study


def test_a_model_with_no_prices_gets_them_typed_in(typed):
    page = Page(load_study(samples_folder() / "two-loop" / "network.inp"), "Sizes and prices")
    assert "no sizes or prices yet" in page.said("info")
    typed["Sizes and prices"] = [{"Diameter (mm)": 500, "Price (per m)": 120}]
    page.click()
    assert page.study.cost(page.study.largest_design) == 8 * 1000 * 120


def test_the_whole_run_or_one_moment_is_chosen():
    page = Page(load_study("town", hour=0))
    page.widget("selectbox", "Design for").set_value("The whole run")
    page.run()
    assert page.study == load_study("town", hour="all")
    page.widget("selectbox", "Design for").set_value(3.0)
    page.run()
    assert page.study == load_study("town", hour=3)


def test_the_page_says_why_epanet_will_solve():
    study = load_study("two-loop")
    network = replace(study.network, needs_epanet=("3 control valves",), notes=("Mended a line.",))
    page = Page(Study(network, study.brief))
    assert "EPANET solves each design, because the model has 3 control valves" in page.said(
        "markdown"
    )
    assert "Mended a line." in page.said("caption")


def opened(model=VILLAGE, least=None):
    return first_study(read_network(model, "village.inp"), Brief("village"), least)[0]


def priced(model=VILLAGE, least=None, tab="About"):
    page = Page(opened(model, least), tab)
    page.click("Use example prices")
    return page


def test_a_working_town_starts_as_one_to_reinforce_at_no_cost():
    page = priced()
    study = page.study
    assert (scope_of(study).kind, study.brief.whole_run) == (Kind.REINFORCE, True)
    # The hill is 27 m below the reservoir, so the usual 30 m is out of reach.
    assert study.brief.limits.min_pressure == 20
    as_it_is = simulate(study, study.file_design)
    assert (as_it_is.feasible, as_it_is.cost) == (True, 0)
    assert "meets every limit" in page.said("markdown")
    assert study.brief.currency == EXAMPLE_CURRENCY


@pytest.mark.parametrize(
    ("diameters", "kind", "pipes"),
    [
        ((UNSIZED,) * 4, Kind.NEW, None),
        ((300, 300, 300, 300), Kind.NEW, None),
        ((200, 150, 100, UNSIZED), Kind.SOME, {"P4"}),
    ],
)
def test_a_model_that_is_not_designed_yet_starts_as_one_to_size(diameters, kind, pipes):
    page = priced(village(*diameters))
    assert (scope_of(page.study).kind, scope_of(page.study).pipes) == (kind, pipes)
    assert page.said("error") == ""


def test_one_click_eases_what_no_sizing_can_meet():
    page = priced(least=30)
    assert "falls short" in page.said("markdown")
    page.click("Ease the least pressure at that junction")
    assert not page.app.warning
    assert list(page.study.brief.eased) == ["Hill"]
    assert 20 < page.study.brief.eased["Hill"] < 27
    assert "Hill: 2" in page.said("caption")
    page.click("Restore the limits")
    assert not page.study.brief.eased


def test_pipes_are_picked_by_tag_by_size_and_by_id():
    page = priced()
    page.widget("radio", "job").set_value(Kind.SOME)
    page.run()
    page.click("Use this job")
    assert page.said("error") == "No pipe is chosen. Choose at least one."
    for group in ("Tag estate (1)", "Now 200 mm (1)"):
        page.widget("selectbox", "by tag").set_value(group)
        page.run()
    page.widget("text_input", "by id").set_value("P3, P9")
    page.run()
    assert page.said("error") == "The network has no pipe P9."
    assert page.widget("text_input", "by id").value == "P3, P9"
    page.widget("text_input", "by id").set_value("P3")
    page.run()
    page.click("Use this job")
    assert [decision.name for decision in page.study.decisions] == ["P1", "P3", "P4"]


def test_growth_is_one_load_case_however_often_it_is_changed():
    page = priced()
    for percent, factors in ((30, [1, 1.3]), (50, [1, 1.5]), (None, [1])):
        page.widget("number_input", "Growth").set_value(percent)
        page.run()
        page.click("Use this job")
        assert [case.demand_factor for case in page.study.load_cases] == factors


def test_a_pipe_is_locked_and_freed():
    page = Page(study := load_study("two-loop"), "Buildability")
    page.widget("selectbox", "Pipe to lock").set_value("4")
    page.run()
    page.widget("selectbox", "Lock pipe").set_value(3)
    page.click("Lock")
    [option] = page.study.decisions[3].options
    assert option.diameter == pytest.approx(4 * 0.0254)
    page.click("Unlock all")
    assert page.study == study


@pytest.mark.parametrize(
    ("tab", "kind", "label", "value", "field", "stored"),
    [
        ("Buildability", "checkbox", "Taper", True, "taper", True),
        ("Buildability", "checkbox", "each run", True, "group_runs", True),
        ("Buildability", "number_input", "Least bore", 100, "min_diameter", 0.1),
        ("Limits", "number_input", "head loss", 8, "limits.max_head_loss", 8),
        ("Limits", "checkbox", "negative pressure", False, "lifted", ("suction",)),
        ("Fire and bursts", "number_input", "any burst", 50, "min_burst_share", 0.5),
        ("Pumping", "number_input", "kWh", 0.2, "pumping", Pumping(0.2)),
        ("Settings", "text_input", "Coordinate", "27700", "crs", "EPSG:27700"),
    ],
)
def test_each_control_sets_its_field(tab, kind, label, value, field, stored):
    page = Page(load_study("town", hour=7), tab)
    page.widget(kind, label).set_value(value)
    page.click()
    assert attrgetter(field)(page.study.brief) == stored


@pytest.mark.parametrize(
    ("tab", "kind", "label", "value", "words"),
    [
        ("Buildability", "number_input", "Least bore", 5000, "least"),
        ("Fire and bursts", "number_input", "any burst", 150, "burst"),
        ("Fire and bursts", "number_input", "Fire flow", -5, "flow"),
        ("Fire and bursts", "number_input", "Pressure left", 10, "need a fire flow"),
        ("Pumping", "number_input", "kWh", -1, "price"),
        ("Settings", "text_input", "Coordinate", "EPSG:4326", "do not fit"),
    ],
)
def test_a_bad_value_gets_one_message_and_stays_in_its_box(tab, kind, label, value, words):
    page = Page(study := load_study("town", hour=7), tab)
    page.widget(kind, label).set_value(value)
    page.click()
    [error] = page.app.error
    assert words in page.said("error") and "\n" not in error.value
    assert (page.study, page.widget(kind, label).value) == (study, value)


def test_hydrants_are_named_with_their_own_flows(typed):
    typed["Hydrants"] = [{"Name": "School", "Junctions": "3-4", "Fire flow (L/s)": 32}]
    page = Page(load_study("two-loop"), "Fire and bursts")
    page.widget("number_input", "Fire flow").set_value(16)
    page.click()
    assert page.study.brief.fire == FireFlow(
        (Hydrants(0.016), Hydrants(0.032, ("3", "4"), "School"))
    )


def test_tank_limits_are_set_and_survive_another_edit(typed):
    study = load_study("town", hour="all")
    [tank] = [node.id for node in study.network.nodes if node.tank]
    typed["Exceptions"] = [{"Node": tank, "Tank level on the last day (m)": 2}]
    page = Page(study, "Limits")
    page.click()
    typed.clear()
    page.widget("number_input", "Least tank level").set_value(1.5)
    page.click()
    limits = page.study.brief.limits
    assert (limits.min_level, limits.tanks[tank].end_level) == (1.5, 2)
