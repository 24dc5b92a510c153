import pytest
from streamlit.testing.v1 import AppTest

from wdn.experiments.runner import Results
from wdn.experiments.trial import trial_of
from wdn.io.studies.load import load_study
from wdn.search.published.ga.optimizer import GeneticAlgorithm
from wdn.ui import hosting
from wdn.ui.experiments import page
from wdn.ui.experiments.penalty_chart import penalty_curves


def experiments_page():
    from wdn.ui.experiments.page import show_experiments

    show_experiments()


def opened(monkeypatch, *, local):
    monkeypatch.setattr(hosting, "is_local", lambda: local)
    app = AppTest.from_function(experiments_page, default_timeout=60)
    app.session_state["study"] = load_study("two-loop")
    return app.run()


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize("local", [True, False])
def test_only_the_local_user_names_a_scheduler_or_a_large_budget(monkeypatch, tmp_path, local):
    app = opened(monkeypatch, local=local)
    assert bool(app.text_input) == local
    assert (app.number_input(key="experiment-runs").max > 100) == local
    assert (app.number_input(key="experiment-evaluations-5000").max > 1e6) == local
    assert bool(list(tmp_path.rglob("*.sqlite"))) == local


def test_a_tuned_method_is_compared_on_fronts(monkeypatch):
    app = opened(monkeypatch, local=False)
    app.multiselect[0].set_value(["mohbmo"]).run()
    app.selectbox(key="experiment-method").set_value("nsga2").run()
    app.number_input(key="experiment-nsga2-population").set_value(20).run()
    press(app, "Add to the comparison")
    app.number_input(key="experiment-runs").set_value(2)
    app.number_input(key="experiment-evaluations-10000").set_value(300).run()
    press(app, "Run experiment")
    assert app.session_state["workspace"].jobs["experiment"].done.wait(60)
    app.run()
    assert not app.exception
    assert "NSGA-II (population=20)" in app.dataframe[0].value["Configuration"].tolist()
    assert "Merged fronts" in [heading.value for heading in app.subheader]


def test_the_penalty_chart_draws_the_formula():
    curves = penalty_curves(GeneticAlgorithm(penalty="static"), load_study("two-loop"))
    at_the_end = curves[curves["curve"] == "At the end"]
    assert at_the_end["penalty"].tolist() == pytest.approx(4_400_000 * at_the_end["violation"])


def test_a_repeated_run_is_the_run_of_the_experiment(monkeypatch):
    app = opened(monkeypatch, local=False)
    app.multiselect[0].set_value(["ga"]).run()
    app.number_input(key="experiment-runs").set_value(3).run()
    press(app, "Run experiment")
    jobs = app.session_state["workspace"].jobs
    assert jobs["experiment"].done.wait(60)
    app.run()
    charts = len(app.get("vega_lite_chart"))
    press(app, "Repeat this run")
    assert app.session_state["workspace"].jobs["replay"].done.wait(60)
    app.run()
    cheapest = min(jobs["experiment"].result.trials["ga"], key=lambda trial: trial.cost)
    assert trial_of(app.session_state["workspace"].jobs["replay"].result) == cheapest
    assert len(app.get("vega_lite_chart")) == charts + 2


def test_a_large_network_opens_with_a_short_race_and_a_paper_brings_its_budget(monkeypatch):
    app = opened(monkeypatch, local=True)
    app.session_state["study"] = load_study("town")
    app.run()
    seconds, runs = (app.number_input(key=f"experiment-{key}").value for key in ("seconds", "runs"))
    assert len(app.multiselect[0].value) * runs * seconds <= 30
    assert not app.info
    press(app, "Golzar's 12")
    assert app.selectbox(key="experiment-budget").value == "Evaluations"
    assert "long experiment" in app.info[0].value


def test_a_long_experiment_is_announced(monkeypatch):
    app = opened(monkeypatch, local=True)
    assert not app.info
    app.number_input(key="experiment-evaluations-5000").set_value(10**8).run()
    assert "long experiment" in app.info[0].value


@pytest.mark.parametrize(("seconds", "stopped"), [(1.5, True), (2.0, False)])
def test_only_the_opening_race_is_stopped_when_its_runs_overrun(monkeypatch, seconds, stopped):
    def overrunning(experiment, cancel, **_):
        cancel.wait(60 if stopped else 0.3)
        return Results(experiment, {})

    monkeypatch.setattr(page, "run_experiment", overrunning)
    monkeypatch.setattr(page, "is_compiled", lambda study: True)
    monkeypatch.setattr(page, "RACE_DEADLINE_SECONDS", 0.01)
    app = opened(monkeypatch, local=True)
    app.session_state["study"] = load_study("hanoi")
    app.run().number_input(key="experiment-seconds").set_value(seconds).run()
    press(app, "Run experiment")
    job = app.session_state["workspace"].jobs["experiment"]
    assert job.done.wait(30)
    assert job.cancel.is_set() == stopped
    assert any("No run ended within" in error.value for error in app.run().error) == stopped
