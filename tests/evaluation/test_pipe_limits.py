"""Head loss for each km, pressure ratings, and heads that no network can have."""

import pytest

import wdn
from tests.day import CASES, bores, cheapest, edited, study_of
from wdn.model.limits import Limits, NodeLimits
from wdn.whatif.feasibility import supply_warnings

PRICES = CASES.parent / "prices"


def loss_per_km(flow, diameter, c):
    return 1000 * 10.667 * (flow / c) ** 1.852 / diameter**4.871


def test_head_loss_is_limited_at_the_worst_step():
    study = study_of("day_pattern", hour="all", max_head_loss=5)
    [violation] = wdn.simulate(study, {"P1": 0.15}).violations
    assert violation.value == pytest.approx(loss_per_km(0.0216, 0.15, 140), rel=1e-3)
    assert (violation.limit, violation.seconds) == ("max_head_loss", 9 * 3600)
    assert bores(cheapest(study)) == {"P1": 200}


def test_a_rating_holds_at_rest():
    study = wdn.load_study(
        PRICES / "high_head.inp", catalog=PRICES / "pn_classes.csv", min_pressure=20
    )
    ten_bar = wdn.simulate(study, {"P1": 0.1016})
    [violation] = ten_bar.violations
    assert ten_bar.nodes["pressure"]["A"] < 102
    assert (violation.limit, violation.value) == ("rating", pytest.approx(140))
    assert bores(cheapest(study)) == {"P1": 97}


def test_at_rest_a_pump_stands_at_its_shutoff_head():
    study = study_of("suction", catalog=PRICES / "pn_classes.csv")
    result = wdn.simulate(study, {"SUCTION": 0.1506, "MAIN": 0.1476})
    [violation] = result.violations
    assert (violation.place, violation.value) == ("MAIN", pytest.approx(2 + 85 * 4 / 3, abs=0.01))


def test_a_roughness_of_another_formula_gets_the_blame(tmp_path):
    study = edited("day_pattern", tmp_path, ("H-W", "C-M"), ("150 140", "150 100"))
    for said in (wdn.simulate(study).notes, supply_warnings(study)):
        assert "Manning's n of pipe P1 is 100" in " ".join(said)
        assert "too small" not in " ".join(said)


def test_accepting_less_pressure_tightens_no_exception():
    limits = Limits(min_pressure=30, nodes={"6": NodeLimits(min_pressure=5)})
    study = wdn.load_study("two-loop").revised(limits=limits)
    relaxed = wdn.simulate(study, None, wdn.Scenario(accepted_pressure=25)).nodes["min_pressure"]
    replaced = wdn.simulate(study, None, wdn.Scenario(min_pressure=25)).nodes["min_pressure"]
    assert (relaxed["6"], relaxed["7"], replaced["6"]) == (5, 25, 25)


def test_a_pressure_that_no_class_bears_is_named_before_the_search(tmp_path):
    (tmp_path / "weak.csv").write_text("PN,Bore (mm),Price/m\n6,150,9\n10,147,12")
    options = {"catalog": tmp_path / "weak.csv", "min_pressure": 20}
    [warning] = supply_warnings(wdn.load_study(PRICES / "high_head.inp", **options))
    assert "140.0 m in P1, where the highest rating is 102.0 m" in warning
    options["catalog"] = PRICES / "pn_classes.csv"
    assert supply_warnings(wdn.load_study(PRICES / "high_head.inp", **options)) == []


@pytest.mark.parametrize(("largest", "is_told"), [(100, True), (145, False)])
def test_a_price_list_too_short_for_a_working_model_is_named(tmp_path, largest, is_told):
    (tmp_path / "short.csv").write_text(f"diameter_mm,cost_per_m\n80,9\n{largest},12")
    said = " ".join(
        supply_warnings(study_of("day_pattern", hour="all", catalog=tmp_path / "short.csv"))
    )
    assert ("has none as large as pipe P1" in said) == is_told
