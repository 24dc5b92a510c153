"""What the money buys, on the pages."""

from dataclasses import replace

import pyarrow as pa
import pytest

from tests.ui.driving import complete, finish, job_of, named, open_page, two_loop_run, words
from wdn import load_study, optimize
from wdn.model.scores import Objective
from wdn.search.background.pool import POOL
from wdn.ui.results import worth as worth_on_pages
from wdn.whatif.failures import pipe_failures
from wdn.whatif.fire_flow import fire_flows
from wdn.whatif.worth import Worth

BURST, FIRE = "Delivered in the worst burst", "Fire flow at the weakest hydrant"


def delivered(run, row):
    return pipe_failures(run.study, run.designs[row]).looped.worst_served


@pytest.mark.parametrize("page", ["overview", "trade_offs"])
def test_the_selected_design_is_set_beside_the_cheapest_in_plain_terms(page):
    run = two_loop_run()
    app = open_page(page, run)
    own, base = (f"{delivered(run, row):.0%}" for row in (run.chosen, run.cheapest))
    assert named(app.metric, BURST).value.replace("\\", "") == own
    assert f"the cheapest design: {base}" in words(app.caption)
    said = words([*app.header, *app.markdown])
    assert f"keeps {own} of the water flowing in the worst burst, instead of {base}" in said


def test_a_model_with_no_ground_levels_shows_no_fire_flow():
    app = open_page("overview", optimize(load_study("hanoi"), max_evaluations=2_000))
    assert FIRE not in [metric.label for metric in app.metric]
    assert named(app.metric, BURST)


def test_a_dearer_design_that_is_no_better_says_so_and_one_click_searches_for_bursts(monkeypatch):
    monkeypatch.setattr(worth_on_pages, "_known", {})
    monkeypatch.setattr(
        worth_on_pages, "worth", lambda study, design, **_: Worth(float(study.cost(design)), 0.5)
    )
    monkeypatch.setattr(POOL, "search", lambda request, *_: two_loop_run(str(request.objective)))
    app = open_page("overview", replace(two_loop_run(), settled=True))
    assert "buys next to nothing" in words(app.header)
    assert "otherwise the cheapest" in words(app.markdown)
    finish(named(app.button, "Search for designs that survive a burst").click().run())
    assert job_of(app).result.objective == Objective.BURST
    assert not [button for button in app.button if "survive" in button.label]


@pytest.mark.slow
def test_a_front_can_be_plotted_against_the_weakest_hydrant():
    run = two_loop_run()
    app = open_page("trade_offs", run)
    complete(named(app.selectbox, "Plot cost against").set_value(FIRE).run())
    chart = app.get("vega_lite_chart")[0].proto
    drawn = pa.ipc.open_stream(chart.data.data).read_pandas().set_index("name").value
    assert drawn["As it stands"] > drawn["Compromise"]
    assert drawn["Cheapest"] == pytest.approx(
        1000 * fire_flows(run.study, run.designs[0]).table.flow.min(), rel=0.01
    )
    assert drawn.notna().all()
    assert f"{FIRE} (L/s)" in chart.spec
