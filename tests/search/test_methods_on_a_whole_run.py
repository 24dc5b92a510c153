"""The published methods know nothing of time, and must still size a feed that refills its tank."""

from pathlib import Path

import pytest

import wdn
from wdn.search.published.penalties import Penalized
from wdn.search.published.presets import PRESETS
from wdn.search.registry import OPTIMIZERS

DAY = Path(__file__).parents[1] / "cases" / "day"
METHODS = [name for name, kind in OPTIMIZERS.items() if issubclass(kind, Penalized)]
PAPERS = ["golzar-1", "golzar-12", *(name for name in PRESETS if not name.startswith("golzar"))]


@pytest.fixture(scope="module")
def study():
    return wdn.load_study(
        DAY / "tank_day.inp", catalog=DAY / "prices.csv", min_pressure=20, hour="all"
    )


def assert_lasts_the_run_in_epanet(run):
    assert run.feasible
    design = run.designs[run.chosen]
    assert wdn.simulate(run.study, design, solver="epanet").feasible
    # The design hour alone is met with a 50 mm feed, which lets the tank run empty.
    assert run.study.decisions[0].options[design[0]].diameter > 0.08


@pytest.mark.parametrize("name", METHODS)
def test_every_method(study, name):
    objective = "fri" if name == "mohbmo" else "cost"
    assert_lasts_the_run_in_epanet(wdn.optimize(study, objective, name, max_evaluations=150))


@pytest.mark.parametrize("name", PAPERS)
def test_every_papers_preset(study, name):
    assert_lasts_the_run_in_epanet(wdn.optimize(study, preset=name, max_evaluations=150))


def test_runs_side_by_side_go_as_they_would_alone(study):
    experiment = wdn.plan_experiment(study, "golzar-7", runs=2, max_evaluations=90)
    together = wdn.run_experiment(experiment, workers=1).trials["golzar-7"]
    alone = wdn.plan_experiment(study, "golzar-7", runs=1, seed=2, max_evaluations=90)
    assert wdn.run_experiment(alone, workers=1).trials["golzar-7"] == together[1:]
