"""What a whole run asks of a design, and what is said before the search."""

import numpy as np
import pytest

import wdn
from tests.day import cheapest, edited, study_of, week_of
from wdn.evaluation.run_plan import WEEK, run_plan
from wdn.whatif.feasibility import supply_warnings
from wdn.whatif.whole_day import design_warnings

LARGE_TANK = ("T 45 3 0 5 8 0", "T 45 3 0 5 30 0")
"""It alone meets the demand of two days, and not of three."""
THIN_FEED = {"FEED": 0.05, "INLET": 0.15, "OUT": 0.15}


def broken(result):
    return {violation.limit for violation in result.violations}


def test_a_design_that_lasts_the_models_duration_but_no_week_fails(tmp_path):
    study = edited("tank_day", tmp_path, LARGE_TANK, hour="all")
    result = wdn.simulate(study, THIN_FEED)
    assert (result.run.plan.duration, result.run.plan.horizon) == (48 * 3600, WEEK)
    assert broken(result) == {"min_level", "end_level", "min_pressure"}
    dry = next(each for each in result.violations if each.cut_off)
    assert dry.since > 48 * 3600


def test_a_model_that_lasts_no_week_is_held_to_its_duration_and_to_what_it_achieves(tmp_path):
    thin = ("FEED R A 2500 150", "FEED R A 2500 50")
    study = edited("tank_day", tmp_path, LARGE_TANK, thin, hour="all")
    assert run_plan(study).horizon == 48 * 3600
    assert wdn.simulate(study).feasible
    assert "may not go on" in design_warnings(study, None)[0]


def test_a_stated_reserve_is_kept_and_costs_money(tmp_path):
    hungry = ("B 10 10 DAY", "B 10 16 DAY")
    usual = cheapest(edited("tank_day", tmp_path, hungry, hour="all"))
    cautious = cheapest(edited("tank_day", tmp_path, hungry, hour="all", tank_reserve=2.95))
    assert week_of(usual).pressure["T"].min() < 2.95 <= week_of(cautious).pressure["T"].min()
    assert cautious.scores.cost[0] > usual.scores.cost[0]


def test_the_rules_on_tanks_can_be_stated_or_lifted(tmp_path):
    sinking = THIN_FEED | {"FEED": 0.1}

    def verdict(**options):
        study = edited("tank_day", tmp_path, LARGE_TANK, hour="all", **options)
        return broken(wdn.simulate(study, sinking))

    assert verdict() == {"end_level"}
    assert verdict(tank_end_level=0.6) == verdict(lift="end_level") == set()


def test_a_pump_too_small_for_the_day_is_named_before_the_search(tmp_path):
    study = edited("rule_pump", tmp_path, ("C1 20 50", "C1 4 50"), hour="all")
    own, largest = supply_warnings(study)
    assert own.startswith("The model fails with its own sizes: tank T is empty at")
    assert "the pumping (PU) is too small for the day" in largest
    assert "uses 10.0 L/s" in largest


def test_a_run_of_too_many_steps_is_refused(tmp_path):
    fine = ("Duration 24", "Duration 8760\nHydraulic Timestep 0:01")
    with pytest.raises(wdn.InputError, match="525,600 steps; the most is 20,000"):
        edited("day_pattern", tmp_path, fine, hour="all")


def test_reliability_is_measured_at_the_peak():
    whole, peak = (wdn.simulate(study_of("day_pattern", hour=hour)) for hour in ("all", 9))
    assert whole.metrics == pytest.approx(peak.metrics, abs=1e-4)


def test_the_gradient_method_solves_the_peak_step_if_it_is_named():
    study = study_of("tank_day", hour="all")
    usual, named = wdn.simulate(study), wdn.simulate(study, solver="gradient")
    assert (usual.solver, named.solver) == ("epanet", "gradient")
    assert named.solution.head == pytest.approx(usual.solution.head, abs=0.005)


def test_a_change_of_limits_does_not_run_the_model_again_and_one_of_the_model_does(tmp_path):
    first, second = (study_of("tank_day", hour="all", min_pressure=each) for each in (17, 18))
    other = edited("tank_day", tmp_path, ("1.2 1.6", "1.2 1.7"), hour="all")
    assert wdn.simulate(first).period is wdn.simulate(second).period
    assert wdn.simulate(other).period.requested.max() == pytest.approx(0.017)


def test_nothing_that_a_simulation_hands_out_can_be_written_to():
    study = study_of("tank_day", hour="all")
    result = wdn.simulate(study, THIN_FEED)
    step, run = result.at_step(3), result.run
    holders = [result, step, run, run.period, run.state, run.plan.bounds, result.fri_factors]
    holders += [each.solution for each in (result, step)] + [result.state, step.state]
    holders += [result.bounds, *run.standings.values(), *result.standings.values()]
    arrays = [each for holder in holders for each in vars(holder).values()]
    arrays = [each for each in arrays if isinstance(each, np.ndarray)]
    assert len(arrays) > 50
    assert not any(each.flags.writeable for each in arrays)
    nodes, metrics = result.nodes, result.metrics
    nodes["head"], metrics["fri"] = 0.0, 9
    again = wdn.simulate(study, THIN_FEED)
    assert again.nodes["head"].min() > 0 and again.metrics["fri"] != 9


def test_a_tank_that_may_run_empty_is_named_when_it_does(tmp_path):
    # The reservoir alone serves B, while the tank drains into a lower reservoir.
    spill = (
        ("R 70", "R 70\nLOW 20"),
        ("INLET A T 100", "INLET A B 100"),
        ("OUT T B 500", "OUT T LOW 500"),
    )
    study = edited("tank_day", tmp_path, *spill, hour="all")
    assert wdn.simulate(study).feasible
    [warning] = (each for each in design_warnings(study, None) if each.startswith("Tank T"))
    # 151 m³ at about 53 L/s.
    assert "runs empty at 0:4" in warning and "own sizes run it empty too" in warning
    assert design_warnings(study_of("tank_day", hour="all"), None) == []
    allowed = edited("tank_day", tmp_path, *spill, hour="all", lift="min_level")
    assert "as the study allows it" in " ".join(design_warnings(allowed, None))
