"""Overview, Optimize and Trade-offs, driven without a browser."""

import re
import threading
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from tests.ui.driving import (
    complete,
    cost_shown,
    finish,
    job_of,
    named,
    open_page,
    two_loop_run,
    words,
)
from wdn.io.runs.folder import RunStore, data_folder
from wdn.io.studies.load import load_study
from wdn.model.run import Ending, EpanetCheck
from wdn.search.background.pool import POOL
from wdn.search.registry import OPTIMIZERS


def test_the_overview_recommends_the_compromise_in_one_sentence():
    run = two_loop_run()
    app = open_page("overview", run)
    cost = run.scores.cost
    assert cost_shown(app) == cost[run.compromise]
    extra = cost[run.compromise] / cost.min() - 1
    assert words(app.header).startswith(f"{extra:.0%} more ")
    assert re.search("built-in solver.*EPANET solved .* agrees within", words(app.caption))


def test_a_disagreement_with_epanet_is_shown():
    run = replace(two_loop_run(), check=EpanetCheck(3, 0.4, ("Node 6 is 0.4 m short.",)))
    assert re.search(
        "does not agree.*Node 6 is 0.4 m short", words(open_page("overview", run).warning), re.S
    )


@pytest.mark.parametrize("page", ["overview", "trade_offs"])
def test_with_nothing_feasible_the_broken_limits_are_named(page):
    # Node 6 stands at 165 m and the reservoir at 210 m.
    app = open_page(page, two_loop_run(min_pressure=46.0))
    assert "No design that was tried meets every limit" in words(app.error)
    assert re.search(
        r"Junction 6: Pressure 4\d\.\d\d m is below the least, 46.00 m", words(app.warning)
    )


@pytest.mark.parametrize("page", ["network", "optimize", "experiments"])
def test_an_impossible_pressure_is_flagged_before_any_search(page):
    app = open_page(page, study=load_study("two-loop", min_pressure=46.0))
    assert re.search(r"\b6\b", words(app.warning))
    assert not app.session_state["workspace"].jobs


def test_a_deficit_front_does_not_call_its_dearest_design_the_cheapest():
    app = open_page("what_if", two_loop_run("deficit"))
    starts = named(app.selectbox, "Start from this design").options
    assert [name for name in starts if name.startswith("Optimised")] == [
        "Optimised: your choice",
        "Optimised: cheapest with no deficit",
    ]


def test_the_weight_slides_from_the_cheapest_to_the_most_reliable():
    run = two_loop_run()
    app = open_page("trade_offs", run)
    assert cost_shown(app.slider("weight").set_value(0).run()) == run.scores.cost[0]
    assert cost_shown(named(app.button, "More reliable").click().run()) == run.scores.cost[1]
    assert cost_shown(app.slider("weight").set_value(100).run()) == run.scores.cost[-1]
    assert "at any price" in words(app.markdown)


def test_a_budget_or_a_target_chooses_a_design():
    run = two_loop_run()
    cost, fri = run.scores.cost, run.scores.measure("fri")
    app = open_page("trade_offs", run).selectbox("rule").set_value("budget").run()
    app.number_input[0].set_value(700_000.0).run()
    assert cost_shown(app) == cost[cost <= 700_000].max()
    assert "buys no design" in words(app.number_input[0].set_value(1.0).run().caption)
    app.selectbox("rule").set_value("target").run().number_input[0].set_value(0.5).run()
    assert cost_shown(app) == cost[fri >= 0.5].min()


@pytest.mark.parametrize("objective", ["fri", "cost", "deficit", "burst"])
@pytest.mark.slow
def test_every_tab_opens_for_any_kind_of_run(objective):
    app = open_page("trade_offs", two_loop_run(objective))
    for tab, kind in {
        "Compare": "table",
        "Works": "dataframe",
        "Junctions": "dataframe",
        "Reliability explained": "vega_lite_chart",
        "Downloads": "download_button",
    }.items():
        app.session_state["details"] = tab
        assert not complete(app.run()).exception
        assert not app.error
        assert named(app.tabs, tab).get(kind)


def test_a_shortlist_is_saved_with_its_run():
    run = two_loop_run()
    app = open_page("trade_offs", run)
    app.text_input[0].set_value("=1+1")
    named(app.button, "Add to shortlist").click().run()
    shortlist = RunStore(data_folder()).load(run.id).shortlist
    assert shortlist["=1+1"].tolist() == run.designs[run.chosen].tolist()
    named(app.button, "Remove").click().run()
    assert not RunStore(data_folder()).load(run.id).shortlist


def test_every_optimisers_form_starts_at_its_defaults():
    def show_forms():
        import streamlit as st

        from wdn.search.registry import OPTIMIZERS
        from wdn.ui.forms import settings_form

        st.session_state["read"] = {
            name: settings_form(kind, "form") for name, kind in OPTIMIZERS.items()
        }

    app = AppTest.from_function(show_forms, default_timeout=90).run()
    for name, kind in OPTIMIZERS.items():
        assert kind(**app.session_state["read"][name]) == kind()
    assert all(widget.help for widget in [*app.number_input, *app.selectbox])


def test_a_preset_runs_with_the_papers_settings_and_tolerance():
    app = open_page("optimize").selectbox("preset").set_value("golzar-4").run()
    finish(named(app.button, "Run").click().run())
    [entry] = RunStore(data_folder()).list()
    run = RunStore(data_folder()).load(entry.id).run
    assert (run.algorithm, run.evaluations) == ("ga", 20 * 250)
    assert (run.settings["selection"], run.settings["mutation_rate"]) == ("tournament", 0.03)
    assert run.study.brief.pressure_tolerance == 0.05
    assert "The cheapest design found" in words(app.subheader)


@pytest.fixture
def held_search(monkeypatch):
    """Searches that go on until they are stopped; the list has one study for each."""
    started, running = [], threading.Event()

    def search(request, _, cancel):
        started.append(request.study)
        running.set()
        cancel.wait(90)
        return replace(two_loop_run(), ending=Ending.CANCELLED)

    monkeypatch.setattr(POOL, "search", search)
    app = open_page("optimize")
    named(app.button, "Run").click().run()
    assert running.wait(90)
    yield app, started
    job_of(app).cancel.set()


def test_changing_network_in_mid_run_keeps_the_result_with_its_own_study(held_search):
    app, [two_loop] = held_search
    app.selectbox("study-picker").set_value(load_study("kadu").fingerprint).run()
    assert "still running on Two-loop" in words(app.caption)
    finish(named(app.button, "Stop").click().run())
    assert words(app.subheader) == "Ready to search"
    app.selectbox("study-picker").set_value(two_loop.fingerprint).run()
    assert "% more " in words(app.subheader)
    assert "until it was stopped" in words(app.caption)


def test_a_search_that_dies_leaves_a_message_and_a_working_button(monkeypatch):
    def die(*_, **__):
        raise MemoryError

    monkeypatch.setattr(POOL, "search", die)
    app = finish(named(open_page("optimize").button, "Run").click().run())
    assert "MemoryError" in words(app.error)
    assert not app.get("progress")
    assert not named(app.button, "Run").disabled


def test_a_visitors_run_is_bounded_and_never_reaches_the_disk(monkeypatch):
    monkeypatch.setenv("WDN_HOSTED", "1")
    app = open_page("optimize").selectbox("preset").set_value("golzar-1").run()
    finish(named(app.button, "Run").click().run())
    assert job_of(app).result.budget.seconds == 60
    assert not data_folder().exists()
