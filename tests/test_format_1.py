"""Files of format version 1 must open for ever. Never write these fixtures again."""

import shutil
from pathlib import Path

import pytest

import wdn

FOLDER = Path(__file__).parent / "fixtures" / "format-1"
DOUBLED_COST = 1000 * 40 + (400 + 600) * 18 + 500 * 10


@pytest.fixture(scope="module")
def study():
    return wdn.load_study(FOLDER / "study.toml")


def test_the_study_file_keeps_its_meaning(study):
    assert [decision.name for decision in study.decisions] == ["=1+1", "=group", "<i>y</i>"]
    assert [option.cost for option in study.decisions[0].options[:2]] == [0, 7 * 1000]
    assert study.cost(study.references["Doubled"]) == DOUBLED_COST
    assert (study.brief.pressure_tolerance, study.network.hazen_williams) == (0.05, 10.7)

    usual, fire = wdn.simulate(study, study.references["Doubled"]).cases
    assert usual.nodes["min_pressure"].dropna().to_dict() == {"<b>x</b>": 25, "=2+2": 25, "گره": 28}
    assert usual.bounds.max_velocity[:2].tolist() == [2.5, 2.0]
    assert fire.nodes["demand"].tolist() == pytest.approx([0.01, 0.0275, 0.002, -0.0395])
    assert (fire.nodes["head"]["R"], fire.nodes["min_pressure"]["=2+2"]) == (58, 14)
    assert not fire.links["open"]["<i>y</i>"]
    assert fire.links["roughness"]["=1+1"] == pytest.approx(0.9 * 80)


def test_the_saved_run_keeps_its_meaning(study):
    saved = wdn.open_run(FOLDER / "run.wdn")
    run = saved.run
    assert (saved.name, run.study, run.objective) == ("Kept for ever", study, "fri")
    assert (run.algorithm, run.settings["population"], run.seed) == ("nsga2", 20, 5)
    assert (run.budget.evaluations, run.check.designs) == (200, len(run.designs))
    assert study.cost(saved.shortlist["Doubled"]) == DOUBLED_COST
    solved_now = [wdn.simulate(study, design).metrics["fri"] for design in run.designs]
    assert run.scores.measure("fri") == pytest.approx(solved_now, rel=1e-3)
    assert saved.scenarios["Everything"] == wdn.Scenario(
        demand_factor=1.2,
        node_factors={"=2+2": 2.0},
        extra_demands={"گره": 0.01},
        closed=("*a*",),
        source_heads={"R": 55.0},
        roughness_factor=0.8,
        min_pressure=10.0,
        diameters={"<i>y</i>": 0.25},
        price_factor=1.1,
        pressure_driven=True,
    )
    assert "Format 1" in wdn.report_html(run, shortlist=saved.shortlist)


@pytest.mark.parametrize("name", ["study.zip", "study.xlsx"])
def test_the_archive_and_the_workbook_hold_the_same_study(study, name):
    opened = wdn.load_study(FOLDER / name)
    assert [each.name for each in opened.decisions] == [each.name for each in study.decisions]
    assert [case.name for case in opened.load_cases] == ["Design demand", "Fire"]
    assert opened.cost(opened.references["Doubled"]) == DOUBLED_COST
    design = study.references["Doubled"]
    pairs = zip(wdn.simulate(opened, design).cases, wdn.simulate(study, design).cases, strict=True)
    for now, expected in pairs:
        for column in ("pressure", "min_pressure", "max_pressure", "demand"):
            assert now.nodes[column].to_dict() == pytest.approx(
                expected.nodes[column].to_dict(), nan_ok=True
            )


def test_a_study_of_one_hour_stays_one_hour():
    nodes = wdn.simulate(wdn.load_study(FOLDER / "zone.toml")).nodes
    assert nodes["demand"][["B", "D"]].tolist() == pytest.approx([0.0128, 0.0064], rel=1e-4)
    assert (nodes["head"]["T"], nodes["pressure"]["C"]) == pytest.approx((53, 25), abs=1e-3)


@pytest.mark.parametrize(
    ("source", "methods", "stored"),
    [
        (FOLDER / "study.toml", ["ga", "auto"], 4),
        (FOLDER / "zone.toml", ["auto"], 2),
        ("two-loop", ["ga", "cfonet"], 3),
        ("hanoi", ["nsga2"], 2),
    ],
)
def test_the_experiment_store_resumes_every_run(tmp_path, source, methods, stored):
    store = shutil.copy(FOLDER / "experiments.sqlite", tmp_path)
    plan = wdn.plan_experiment(wdn.load_study(source), methods, runs=2, max_evaluations=300)
    results = wdn.run_experiment(plan, store=store, workers=1)
    assert (results.resumed, len(wdn.runs_table(results))) == (stored, stored)
