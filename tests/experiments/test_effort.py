"""The first experiment is a short one, however dear the study."""

from pathlib import Path

import pytest

from wdn import load_study
from wdn.experiments.effort import GOLZARS_PROGRAMS, SHORT_RACE, first_experiment

DAY = Path(__file__).parents[1] / "cases" / "day"


def test_golzars_programs_come_first_on_his_smallest_network():
    assert first_experiment(load_study("two-loop")) == GOLZARS_PROGRAMS


@pytest.mark.parametrize("sample", ["hanoi", "kadu", "new-york", "town"])
def test_larger_samples_get_a_race_against_the_clock(sample):
    race = first_experiment(load_study(sample))
    assert len(race.configurations) * race.runs * race.seconds <= 30


def test_three_pipes_are_dear_when_their_run_has_many_steps(tmp_path):
    model = tmp_path / "fine.inp"
    text = (DAY / "tank_day.inp").read_text(encoding="utf-8")
    model.write_text(text.replace("[TIMES]", "[TIMES]\nHydraulic Timestep 0:05"), encoding="utf-8")
    options = {"catalog": DAY / "prices.csv", "min_pressure": 20}
    assert first_experiment(load_study(model, hour=0, **options)) == GOLZARS_PROGRAMS
    assert first_experiment(load_study(model, hour="all", **options)) == SHORT_RACE
