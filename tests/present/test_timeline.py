import numpy as np
import pytest

from wdn import load_study, simulate
from wdn.model.units import SI, unit_system
from wdn.present import timeline

MODEL = """[JUNCTIONS]
Outlet 0 0
Town 0 10 day
[RESERVOIRS]
Works 10
[TANKS]
Tower 40 3 1 9 20 0
[PIPES]
Rising Outlet Tower 100 300 130
Out Tower Town 100 300 130
[PUMPS]
Lift Works Outlet HEAD curve
[CURVES]
curve 40 35
[PATTERNS]
day 1
[CONTROLS]
LINK Lift CLOSED AT CLOCKTIME 6 AM
LINK Lift OPEN AT CLOCKTIME 12 AM
[TIMES]
Duration 168
Hydraulic Timestep 0:05
Report Timestep 0:05
[OPTIONS]
Units LPS
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    (path := tmp_path_factory.mktemp("model") / "timer.inp").write_text(MODEL)
    return simulate(load_study(path, min_pressure=20, hour="all")).run


def test_a_pump_runs_when_its_timer_says(run):
    assert timeline.pump_spells(run) == {"Lift": [(24 * day, 24 * day + 6) for day in range(7)]}


def test_a_long_line_is_thinned_and_keeps_its_extremes(run):
    [tower] = timeline.tanks_by_risk(run)
    plot = timeline.tank_plot({"own": run}, tower, SI)
    hours, levels = plot.lines["own"]
    assert len(hours) < len(run.period.seconds) / 3
    assert (hours[0], hours[-1]) == (0, 168)
    every = run.tank_levels["Tower"]
    assert (levels.min(), levels.max()) == (every.min(), every.max())
    # With the pump off, 10 L/s leaves a tank of 20 m across for 18 h.
    fall = np.interp(6, hours, levels) - np.interp(24, hours, levels)
    assert fall == pytest.approx(0.01 * 18 * 3600 / (np.pi * 100), abs=0.02)
    assert plot.guides == {"Full": 9, "Empty": 1}


def test_pressures_are_in_the_units_of_their_title(run):
    plot = timeline.pressure_plot({"own": run}, unit_system("GPM"))
    assert plot.title == "Lowest pressure (psi)"
    assert plot.guides["Least allowed"] == pytest.approx(28.4, abs=0.1)
    assert plot.lines["own"][1][0] == pytest.approx(43 * 1.4216, abs=0.1)
