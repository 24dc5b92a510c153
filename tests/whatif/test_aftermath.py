"""A what-if followed through the run, against mass balance."""

import math

import pytest

import wdn
from tests.cli.running import wdn as command
from tests.day import CASES, study_of


@pytest.fixture(scope="module")
def stored():
    """The m³ in the tank of `tank_day` at 7:00."""
    run = wdn.simulate(study_of("tank_day", hour="all")).run
    return math.pi / 4 * 8**2 * run.tank_levels["T"][run.step_at(7 * 3600)]


def hours_of(volume):
    """The consumer draws 12 L/s up to 9:00, and then 16 L/s."""
    return 2 + (volume - 3.6 * 2 * 12) / (3.6 * 16)


@pytest.mark.parametrize("hour", ["all", 0])
def test_after_a_burst_the_tank_lasts_as_long_as_its_volume_allows(hour, stored):
    burst = wdn.Scenario(closed=["FEED"], start_hour=7)
    followed = wdn.follow_scenario(study_of("tank_day", hour=hour), None, burst)
    assert followed.lasts == {"T": pytest.approx(hours_of(stored), abs=0.01)}
    assert followed.short_at == {"B": followed.empty_at["T"]}
    assert followed.sentences[0] == "Tank T lasts 4.5 h: it is empty at 11:30."


def test_what_is_not_delivered_is_all_later_demand_less_the_tank(stored):
    burst = wdn.Scenario(closed=["FEED"], start_hour=7)
    followed = wdn.follow_scenario(study_of("tank_day"), None, burst)
    a_week, before = 7 * 3.6 * 3 * 80, 3.6 * (6 * 4 + 12)
    assert followed.undelivered == pytest.approx(a_week - before - stored, rel=1e-3)


def test_a_harmless_change_is_called_that():
    calm = wdn.Scenario(demand_factor=0.9, start_hour=24)
    followed = wdn.follow_scenario(study_of("tank_day"), None, calm)
    assert (followed.empty_at, followed.short_at, followed.undelivered) == (
        {},
        {},
        pytest.approx(0, abs=0.01),
    )
    assert followed.sentences[0] == "No tank runs empty in the 6 days that follow."


def test_the_command_line_follows_it(stored):
    words = "simulate", CASES / "tank_day.inp", "--close", "FEED", "--start-hour", 7, "--json"
    said = command(*words, "--hour", "all").json
    assert said["aftermath"]["empty_at"]["T"] == pytest.approx(
        (7 + hours_of(stored)) * 3600, abs=30
    )
    assert "tank T is empty" in said["warnings"][0]
    assert "--hour all" in command(*words).err


def test_a_start_after_the_end_is_refused():
    with pytest.raises(wdn.InputError, match="after the run has ended at hour 168"):
        wdn.follow_scenario(study_of("tank_day"), None, wdn.Scenario(closed="OUT", start_hour=200))
