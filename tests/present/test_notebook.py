"""What a notebook shows."""

import json
from html.parser import HTMLParser
from pathlib import Path

import pytest

import wdn

DAY = Path(__file__).parents[1] / "cases" / "day"
MARKUP = "</script><img/src=x>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def run():
    return wdn.optimize(wdn.load_study("two-loop"), "network_resilience", max_evaluations=3000)


def test_text_forms_are_short_and_say_what_matters(run):
    result = wdn.simulate(run.study, {"1": 0.254})
    assert "8 pipes" in repr(run.study)
    assert f"cheapest: {run.scores.cost.min():,.0f}" in repr(run)
    assert "feasible: no" in repr(result)
    assert "below the least" in result._repr_html_()
    assert max(len(repr(each)) for each in (run.study, run, result)) < 300


def test_a_design_for_one_hour_is_called_that():
    moment, day = (wdn.load_study(DAY / "day_pattern.inp", hour=hour) for hour in (0, "all"))
    assert "hour 0 alone" in repr(wdn.simulate(moment))
    whole = wdn.simulate(day)
    assert "the whole run" in repr(whole)
    assert "hour 0 of the run" in repr(whole.at_step(0))
    assert f"{whole.at_step(whole.worst_step).lowest_pressure:.2f} m" in repr(whole)


def test_the_front_as_a_table(run):
    front = run.front
    assert list(front)[:3] == ["cost", "fri", "network_resilience"]
    assert front.index[front.chosen].tolist() == [run.chosen]
    for row in (0, len(front) - 1):
        alone = wdn.simulate(run.study, run.designs[row])
        assert front.cost[row] == pytest.approx(alone.cost)
        assert front.todini[row] == pytest.approx(alone.metrics["todini"], abs=1e-4)
    front.loc[0, "cost"] = -1
    assert run.scores.cost[0] > 0


def test_the_chart_has_the_front_and_the_map_the_chosen_design(run):
    [rows] = wdn.front_chart(run).to_dict()["datasets"].values()
    assert f"${run.scores.cost.min():,.0f}" in {row["price"] for row in rows}
    pressure = wdn.simulate(run.study, run.designs[run.chosen]).nodes.pressure["6"]
    assert f"Pressure {pressure:.2f} m" in wdn.network_map(run).to_json()
    assert json.loads(wdn.network_map(run.study).to_json())["layers"]
    with pytest.raises(wdn.InputError, match="velocity"):
        wdn.network_map(run, "speed")
    with pytest.raises(wdn.InputError, match="simulate"):
        wdn.network_map(run.designs[0])


def test_the_users_text_stays_text(tmp_path):
    model = tmp_path / "model.inp"
    model.write_text(
        f"[JUNCTIONS]\n{MARKUP} 0 9\n[RESERVOIRS]\nR 50\n[PIPES]\nP R {MARKUP} 900 50 100\n"
        "[OPTIONS]\nUnits LPS"
    )
    study = wdn.load_study(model, catalog=DAY / "prices.csv", min_pressure=20)
    study = wdn.revise(study, name=MARKUP, currency=MARKUP, load_cases=[{"name": MARKUP}])
    run = wdn.optimize(study, "todini", max_evaluations=100)
    for each in (study, run, wdn.simulate(study)):
        page = Page(each._repr_html_())
        assert "img" not in page.tags
        assert MARKUP in page.text
    assert "img" not in Page(wdn.network_map(run).to_html(as_string=True)).tags
    assert "img" not in Page(wdn.front_chart(run)._repr_mimebundle_()["text/html"]).tags


def test_both_spellings_of_network_resilience(run):
    assert run.objective == "network-resilience"
    metrics = wdn.simulate(run.study, run.designs[0]).metrics
    for name in ("network-resilience", "network_resilience"):
        assert run.scores.measure(name)[0] == pytest.approx(metrics[name], abs=1e-4)
        plan = wdn.plan_experiment(run.study, ["nsga2"], objective=name, max_evaluations=100)
        assert plan.objective == run.objective
