import re
import shlex
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from tests.awkward import awkward_run
from tests.cli.running import wdn
from tests.village import VILLAGE
from wdn.evaluation.simulation import simulate
from wdn.io.runs.folder import save_run
from wdn.io.runs.run_file import SavedRun
from wdn.io.studies.load import load_study
from wdn.model.brief import FireFlow, Hydrants
from wdn.model.scenario import Scenario
from wdn.model.units import unit_system
from wdn.present.report.confirmation import confirm
from wdn.present.report.front_figure import Axis
from wdn.present.report.render import report_html
from wdn.present.report.repeat import how_to_repeat
from wdn.search.optimization import optimize


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.words = [], set(), []
        self.feed(html)
        self.text = " ".join(" ".join(self.words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.words.append(data)


@pytest.fixture(scope="module")
def run():
    settings = {"population": 40}
    return optimize(load_study("two-loop"), "fri", "nsga2", settings=settings, max_evaluations=1200)


def published(run, cost):
    return next(each for each in run.study.references.values() if run.study.cost(each) == cost)


def test_the_report_gives_the_published_figures_of_its_design(run):
    page = Page(report_html(run, published(run, 419_000), {"Dear": published(run, 1_090_000)}))
    for expected in (
        "This design costs $419,000 and meets every limit.",
        "Dear",
        "+$671,000",
        "0.975",
        "36.55 m",
        "New pipe 10 in 3 3,000 m 32.00 $96,000",
        "Total 8 8,000 m $419,000",
        "Least pressure junction 6 30.44 m 30.00 m Met",
        "solved this design independently and agrees",
    ):
        assert expected in page.text
    assert page.tags.count("svg") == 4


def test_the_report_needs_no_script_and_no_other_file_and_keeps_names_as_text():
    run = awkward_run()
    html = report_html(run, shortlist={"<em>mine</em>": run.designs[0]})
    page = Page(html)
    assert not {"script", "link", "img", "b", "i", "u", "em"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert "://" not in html
    for name in (run.study.name, "<b>x</b>", "<i>y</i>", "<u>night</u>", "<em>mine</em>", "=1+1"):
        assert name in page.text


def test_with_nothing_feasible_the_report_says_so_and_names_the_nodes():
    study = load_study("two-loop", min_pressure=50)
    text = Page(report_html(optimize(study, "cost", "ga", max_evaluations=200))).text
    assert "should not be built" in text
    assert "Junction 6: Pressure" in text


def test_the_report_follows_the_units_of_the_file():
    run = optimize(load_study("new-york"), "cost", "ga", max_evaluations=200)
    best = min(run.study.references.values(), key=lambda d: abs(run.study.cost(d) - 38_643_523))
    text = Page(report_html(run, best, units=unit_system("CFS"))).text
    assert "Parallel pipe 144 in 1 9,600 ft" in text


def village_run(tmp_path, **options):
    (model := tmp_path / "village.inp").write_bytes(VILLAGE)
    (prices := tmp_path / "prices.csv").write_text(
        "DN,Inner diameter (mm),Price (EUR/m)\n63,51.4,20\n110,90,35\n250,204.6,120\n"
    )
    return optimize(load_study(model, catalog=prices, **options), "cost", max_evaluations=2000)


def test_a_reinforcement_reads_as_works_beside_the_model_as_it_stands(tmp_path):
    options = {"min_pressure": 39, "hour": "all", "actions": "leave,parallel", "ease_limits": True}
    run = replace(village_run(tmp_path, **options), settled=False)
    text = Page(report_html(run)).text
    order = ["eased at 1 junction", "had not settled", "This design costs", "As it stands", "EUR 0"]
    order += ["The works on the map", "Through the day", "Eased limits", "Hill: 2", "List of works"]
    positions = [text.rindex(words) if "Eased" in words else text.index(words) for words in order]
    assert positions == sorted(positions)
    assert re.search(r"P\d \w+ \w+ Parallel \d+ mm DN \d+ [\d,]+ m EUR", text)


def test_the_warnings_are_those_of_the_design_in_the_report(tmp_path):
    run = village_run(tmp_path, min_pressure=20, hour=0)
    cheapest, largest = (Page(report_html(run, d)).text for d in (None, run.study.largest_design))
    assert cheapest.index("fails in EPANET's run") < cheapest.index("every limit at hour 0 alone")
    assert "fails in EPANET's run" not in largest


def euros(text):
    return [int(amount.replace(",", "")) for amount in re.findall(r"€([\d,]+)", text)]


def test_the_report_names_the_burst_that_binds_and_every_hydrant(run):
    study = run.study.revised(fire=FireFlow((Hydrants(0.06),)))
    design = published(run, 419_000)
    text = Page(report_html(replace(run, study=study), design)).text
    served = {
        pipe: simulate(study, design, Scenario(closed=pipe, pressure_driven=True), solver="epanet")
        for pipe in "2345678"
    }
    pipe, worst = min(served.items(), key=lambda item: item[1].served)
    assert f"The worst burst: pipe {pipe}" in text
    assert f"Pipe {pipe} {worst.served:.1%}" in text
    assert "There is no way round 1 pipe" in text
    listed = dict(re.findall(r"(\d): ([\d.,]+) L/s", text[text.index("at each hydrant") :]))
    assert sorted(listed) == list("234567")
    for junction, flow in listed.items():
        fire = Scenario(extra_demands={junction: float(flow.replace(",", "")) / 1000})
        left = simulate(run.study, design, fire, solver="epanet").lowest_pressure
        assert left == pytest.approx(14, abs=0.5)


def test_building_and_pumping_add_up_to_the_cost():
    study = load_study("town", hour="all", energy_price=0.2, years=10, discount_rate=0)
    run = optimize(study, "cost", "ga", settings={"population": 4}, max_evaluations=4)
    text = Page(report_html(run, study.largest_design)).text
    rows = re.search("Cost (.*?) To build (.*?) To pump for 10 years (.*?) Against", text).groups()
    # The largest design is the dearest to build.
    total, capital, energy = max(zip(*map(euros, rows), strict=True), key=lambda parts: parts[1])
    assert (capital, total) == pytest.approx(
        (study.cost(study.largest_design), capital + energy), abs=1
    )
    kwh_a_day = int(re.search(r"Pump [\d.]+ ([\d,]+) €", text)[1].replace(",", ""))
    assert energy == pytest.approx(kwh_a_day * 0.2 * 3650, rel=0.01)
    assert "Level of tank Tank" in text and "The model as it came" in text


def test_epanet_is_heard_when_it_disagrees(run):
    ours = simulate(run.study, run.designs[0])
    wrong = replace(ours, solution=replace(ours.solution, head=ours.solution.head + 0.02))
    assert confirm(ours).disagreements == ()
    assert "differs by 0.02" in confirm(wrong).disagreements[0]


@pytest.mark.parametrize("own_study", [False, True])
def test_the_printed_command_repeats_the_run(run, own_study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if own_study:
        study = load_study("two-loop", min_pressure=33)
        run = optimize(study, "todini", "nsga2", seed=7, max_evaluations=600)
        save_run(SavedRun(run), how_to_repeat(run).run_file)
    repeat = how_to_repeat(run)
    again = wdn(*shlex.split(repeat.command)[1:], "--json").json
    assert repeat.exact
    assert [design["cost"] for design in again["designs"]] == run.scores.cost.tolist()


@pytest.mark.parametrize(
    ("values", "labels"),
    [([0.02, 1.2], ["0.0", "0.2", "0.4", "0.6", "0.8", "1.0", "1.2"]), ([5000, 5000], ["4,700"])],
)
def test_an_axis_has_round_labels(values, labels):
    ticks = Axis.around("", np.array(values, dtype=float), 0, 100).ticks
    assert [label for _, label in ticks][: len(labels)] == labels
