"""What the pages say about the selected design, and the ways out of a dead end."""

import re
from pathlib import Path

import pytest

from tests.ui.driving import complete, cost_shown, named, open_page, two_loop_run, words
from wdn import load_study, optimize, simulate
from wdn.search.background.pool import POOL
from wdn.ui import meanwhile
from wdn.ui.results import selection
from wdn.ui.trade_offs.locks import PIPE
from wdn.ui.workspace import Focus

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    def search(request, *_):
        return optimize(request.study, request.objective, max_evaluations=300)

    monkeypatch.setattr(POOL, "search", search)


def day_study(name, **options):
    folder = CASES / "day"
    return load_study(
        folder / f"{name}.inp", catalog=folder / "prices.csv", min_pressure=20, **options
    )


def after_first_look(app):
    assert all(job.done.wait(180) for job in app.session_state["workspace"].looks.values())
    return complete(app.run())


def select(app, design):
    app.session_state["workspace"].look_at(app.session_state["study"], Focus(None, design))
    return complete(app.run())


def open_tab(app, tab):
    app.session_state["details"] = tab
    return named(complete(app.run()).tabs, tab)


@pytest.mark.slow
def test_a_design_that_fails_later_in_the_day_leads_with_that_and_one_click_mends_it():
    run = optimize(day_study("day_pattern"), "cost", max_evaluations=100)
    app = open_page("overview", run)
    assert words(app.warning).startswith("- This design fails in EPANET's run")
    assert "--hour" not in words(app.warning)
    assert "at hour 0 alone" in words(app.header)

    assert "fails in" not in words(select(app, run.study.largest_design).warning)

    after_first_look(named(app.button, "Design for the whole run").click().run())
    assert not app.warning
    assert "all through 24 h" in words(app.caption)
    [saved] = [each for each in app.session_state["workspace"].runs.values() if each.run is not run]
    assert simulate(saved.run.study, saved.run.designs[0]).state.diameter.max() == 0.15


@pytest.mark.parametrize("page", ["overview", pytest.param("trade_offs", marks=pytest.mark.slow)])
@pytest.mark.slow
def test_one_click_eases_a_pressure_that_no_sizing_meets(page):
    app = open_page(page, two_loop_run(min_pressure=46.0))
    named(app.button, "Ease the least pressure at that junction and search again").click().run()
    after_first_look(app)
    assert list(app.session_state["study"].brief.eased) == ["6"]
    assert named(app.metric, "Limits").value == "All met"
    assert "eased at 1 junction" in words(app.caption)
    assert not [button for button in app.button if "Ease" in button.label]


@pytest.mark.slow
def test_a_locked_pipe_keeps_its_size_in_every_design_of_the_next_search():
    run = two_loop_run()
    app = open_page("trade_offs", run)
    app.session_state[PIPE] = (run.study, "8")
    named(app.run().selectbox, "Pipe 8").select_index(13).run()
    after_first_look(named(app.button, "Lock it and search the rest again").click().run())
    *_, saved = app.session_state["workspace"].runs.values()
    widths = {simulate(saved.run.study, each).links.diameter["8"] for each in saved.run.designs}
    assert list(widths) == pytest.approx([24 * 0.0254])
    named(app.button, "Unlock all").click().run()
    assert cost_shown(app) == run.scores.cost[run.chosen]


def test_a_reinforcement_reads_as_works_beside_the_model_as_it_stands():
    study = load_study("new-york")
    run = optimize(study, "cost", max_evaluations=2_000)
    app = open_page("trade_offs", run)
    [works] = open_tab(app, "Works").dataframe
    assert set(works.value["Work"]) == {"Lay a pipe beside"}
    assert works.value["Cost ($)"].sum() == pytest.approx(run.scores.cost[0])
    [table] = open_tab(app, "Compare").table
    assert table.value["As it stands"][["Cost", "Meets every limit"]].tolist() == ["\\$0", "no"]


def test_a_network_that_works_is_not_advised_to_rebuild():
    study = load_study("two-loop", actions="leave,parallel", min_pressure=20)
    run = optimize(study, "todini", max_evaluations=2_000)
    assert run.scores.cost[run.compromise] > 0
    app = open_page("overview", run)
    assert words(app.header).startswith("Nothing has to be built")
    assert cost_shown(app) == 0


def test_a_whole_run_shows_its_day_and_both_parts_of_its_cost(monkeypatch):
    monkeypatch.setattr(selection, "MOST_LINK_SOLVES_AT_ONCE", 0)
    study = day_study("rule_pump", hour="all", energy_price=0.2, years=20, discount_rate=4)
    app = open_page("trade_offs", optimize(study, "cost", max_evaluations=50))
    parts = re.search(r"([\d,]+) capital \+ \D*([\d,]+) energy", words(app.caption)).groups()
    assert sum(float(part.replace(",", "")) for part in parts) == pytest.approx(
        cost_shown(app), abs=1
    )
    assert app.session_state[meanwhile.SLOTS]["solved"].result.feasible
    assert open_tab(app, "See the day").select_slider


def test_a_corrected_upload_does_not_inherit_the_drafts_run():
    draft, corrected = (
        load_study(
            CASES / "answers" / folder / "m.inp",
            catalog=CASES / "day" / "prices.csv",
            min_pressure=20,
        )
        for folder in ("draft", "corrected")
    )
    app = open_page("overview", optimize(draft, max_evaluations=100), corrected)
    after_first_look(app)
    *_, saved = app.session_state["workspace"].runs.values()
    assert (
        saved.run.study.file_network.file.content
        == (CASES / "answers/corrected/m.inp").read_bytes()
    )
