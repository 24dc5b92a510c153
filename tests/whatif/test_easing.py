"""No dead ends: limits that no sizing can meet."""

import pytest

import wdn
from tests.cli.running import wdn as command
from tests.day import CASES, bores, cheapest, edited
from wdn.whatif.easing import would_help
from wdn.whatif.feasibility import supply_warnings

HILL = (
    ("A 10 12 DAY", "A 10 12 DAY\nHILL 45 1"),
    ("P1 R A 1800 150 140", "P1 R A 1800 80 140\nP2 A HILL 200 80 140"),
)


@pytest.mark.parametrize("hour", [9, "all"])
def test_only_the_junction_that_cannot_reach_its_limit_is_eased(tmp_path, hour):
    study = edited("day_pattern", tmp_path, *HILL, hour=hour, ease_limits=True)
    reached = wdn.simulate(study, study.largest_design).nodes["pressure"]["HILL"]
    assert study.brief.eased == {"HILL": pytest.approx(reached - 0.55, abs=0.05)}
    run = cheapest(study)
    assert run.feasible
    assert bores(run)["P2"] < 100
    assert any(f"HILL ({study.brief.eased['HILL']:g} m)" in each for each in run.warnings)


def test_a_junction_above_every_source_is_eased_with_a_plain_warning(tmp_path):
    study = edited("day_pattern", tmp_path, *HILL, ("HILL 45", "HILL 63"), ease_limits=True)
    run = cheapest(study)
    assert run.feasible
    assert any("below zero at junction HILL" in each for each in run.warnings)


def test_a_junction_that_only_just_escapes_easing_is_named(tmp_path):
    study = edited("day_pattern", tmp_path, *HILL, ("A 10 12", "A 39.7 12"), ease_limits=True)
    assert list(study.brief.eased) == ["HILL"]
    assert any(each.startswith("At junction A the least") for each in supply_warnings(study))


def test_a_search_that_fails_points_to_easing_and_not_to_the_whole_run(tmp_path):
    edited("day_pattern", tmp_path, *HILL)
    words = "--catalog", CASES / "prices.csv", "--min-pressure", 20, "--max-evaluations", 100
    warnings = command("optimize", tmp_path / "edited.inp", *words, "--json").json["warnings"]
    assert any("--ease-limits" in each for each in warnings)
    assert not any("fails in EPANET's run" in each for each in warnings)


def test_limits_that_can_be_met_stay():
    assert wdn.load_study("hanoi", ease_limits=True) == wdn.load_study("hanoi")


def test_a_network_that_gives_nearly_all_it_can_needs_no_works(tmp_path):
    ample = ("P1 R A 1800 80", "P1 R A 1800 290")
    options = {"hour": "all", "ease_limits": True, "actions": "leave,parallel,lay"}
    assert cheapest(edited("day_pattern", tmp_path, *HILL, ample, **options)).scores.cost[0] == 0


def test_with_nothing_feasible_a_cheap_near_miss_is_shown(tmp_path):
    study = edited("day_pattern", tmp_path, *HILL, hour=9)
    run = wdn.optimize(study, "cost", max_evaluations=500)
    largest = wdn.simulate(study, study.largest_design)
    assert not run.feasible
    assert run.scores.cost[0] < 0.95 * largest.cost
    assert run.scores.violation[0] < 1.15 * largest.violations[0].excess


def test_easing_is_not_suggested_for_a_pump_that_is_too_small_for_the_day(tmp_path):
    result = wdn.simulate(edited("rule_pump", tmp_path, ("C1 20 50", "C1 4 50"), hour="all"))
    assert result.violations[0].limit == "min_pressure"
    assert not would_help(result)
