import pytest
from pymoo.algorithms.moo.sms import SMSEMOA

import wdn
from wdn.whatif.feasibility import supply_warnings


@pytest.fixture(scope="module")
def study():
    return wdn.load_study("two-loop")


@pytest.mark.parametrize(("algorithm", "objective"), [(None, "fri"), ("ga", "cost")])
def test_the_usual_objective_suits_the_algorithm(study, algorithm, objective):
    assert wdn.optimize(study, algorithm=algorithm, max_evaluations=100).objective == objective


def test_a_preset_sets_method_budget_and_tolerance(study):
    run = wdn.optimize(study, preset="golzar-7", settings={"elites": 2})
    assert (run.algorithm, run.objective, run.evaluations) == ("ga", "cost", 20 * 250)
    assert (run.settings["penalty"], run.settings["elites"]) == ("dynamic", 2)
    assert run.study.brief.pressure_tolerance == 0.05
    assert run.warnings == ()


def test_a_setting_without_effect_is_a_warning(study):
    run = wdn.optimize(study, algorithm="ga", settings={"k": 5}, max_evaluations=100)
    assert run.warnings == ("The setting k has no effect unless penalty is proportional.",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "ga", "preset": "golzar-1"}, "not both"),
        ({"algorithm": SMSEMOA()}, "wdn.Pymoo"),
        ({"objective": "beauty"}, "no objective 'beauty'; there are: cost"),
    ],
)
def test_a_request_that_makes_no_sense_is_explained(study, options, message):
    with pytest.raises(wdn.InputError, match=message):
        wdn.optimize(study, **options)


def test_a_least_pressure_that_applies_nowhere_is_not_called_missing(tmp_path):
    model = tmp_path / "dry.inp"
    text = "[JUNCTIONS]\nA 0 0\n[RESERVOIRS]\nR 50\n[PIPES]\nP R A 100 200 130\n"
    model.write_text(text, encoding="utf-8")
    [unset] = supply_warnings(wdn.load_study(model))
    [idle] = supply_warnings(wdn.load_study(model, min_pressure=30))
    assert unset.startswith("No least pressure is set")
    assert idle.startswith("No junction draws water")
