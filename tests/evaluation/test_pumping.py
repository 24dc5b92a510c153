"""The present value of pumping."""

import pytest

import wdn
from tests.day import bores, cheapest, study_of

TERMS = {"energy_price": 0.2, "years": 10, "discount_rate": 5}
ANNUITY = 7.7217
"""Of 1 a year for ten years at 5%, as interest tables give it."""


def test_a_moment_pumps_all_year():
    result = wdn.simulate(study_of("suction", **TERMS))
    lift = result.nodes["head"]["OUT"] - result.nodes["head"]["IN"]
    kilowatts = 9.81 * 0.012 * lift / 0.75
    assert result.energy_cost == pytest.approx(kilowatts * 8760 * 0.2 * ANNUITY, rel=2e-3)
    assert result.capital_cost == pytest.approx(940 * 56)
    assert result.cost == pytest.approx(result.capital_cost + result.energy_cost)


def test_a_run_pumps_its_own_duration_over_and_over():
    result = wdn.simulate(study_of("rule_pump", hour="all", **TERMS))
    assert result.energy.seconds == 24 * 3600
    assert result.energy_cost == pytest.approx(result.energy.kwh * 365 * 0.2 * ANNUITY, rel=1e-4)


def test_with_no_discount_the_years_add_up():
    one, ten = (
        wdn.simulate(study_of("suction", energy_price=0.2, years=years, discount_rate=0))
        for years in (1, 10)
    )
    assert ten.energy_cost == pytest.approx(10 * one.energy_cost)


def test_the_search_minimises_pipes_and_pumping_together():
    study = study_of("rule_pump", hour="all", energy_price=2)
    run = wdn.optimize(study, "cost", max_evaluations=300)
    assert run.scores.cost[0] == pytest.approx(wdn.simulate(study, run.designs[0]).cost, rel=1e-3)
    assert bores(run)["P1"] > bores(cheapest(study_of("rule_pump", hour="all")))["P1"]
