"""Files of format version 2 must open for ever. Never write these fixtures again."""

from pathlib import Path

import pytest

import wdn
from wdn.model.brief import FireFlow, Hydrants, Pumping
from wdn.model.measures import Column

FOLDER = Path(__file__).parent / "fixtures" / "format-2"
IRON_COST = 1500 * 70 + (500 + 400) * 55 + (300 + 600) * 25


@pytest.mark.parametrize("name", ["study.toml", "study.zip", "study.xlsx", "run.wdn"])
def test_each_file_holds_the_whole_study(name):
    study = wdn.load_study(FOLDER / name)
    brief, limits, operation = study.brief, study.brief.limits, study.network.operation
    assert (brief.whole_run, study.network.hour, brief.crs) == (True, 6, "EPSG:27700")
    assert (len(operation.controls), len(operation.rules)) == (1, 1)
    assert (brief.lifted, brief.eased) == (("suction", "pump_lift"), {"E": 18.5})
    assert (brief.taper, brief.group_runs, brief.min_diameter) == (True, True, 0.09)
    assert (brief.pumping, brief.min_burst_share) == (Pumping(0.15, 25, 4), 0.5)
    assert brief.fire == FireFlow((Hydrants(0.012, ("E",), "School"), Hydrants(0.008)), 10, 3)
    assert (limits.max_head_loss, limits.pipes["P3"].max_head_loss) == (30, 15)
    assert (limits.min_level, limits.tanks["T"].end_level) == (0.5, 2.6)
    [locked] = next(each.options for each in study.decisions if each.name == "P3")
    assert (locked.size.name, locked.size.material, locked.rating) == ("DN 150", "DI", 400)
    assert study.cost(study.references["Iron"]) == IRON_COST


def test_a_workbook_of_tables_keeps_its_meaning():
    study = wdn.load_study(FOLDER / "tables.xlsx")
    assert study.brief.fire.hydrants[0].flow == pytest.approx(0.016)
    assert (study.brief.limits.max_head_loss, study.brief.whole_run) == (12, False)
    assert study.tables.counts.tolist() == [14] * 7 + [1]
    assert study.state().demand.sum() == pytest.approx(1120 / 3600)


def test_the_saved_run_keeps_its_meaning():
    saved = wdn.open_run(FOLDER / "run.wdn")
    run, study = saved.run, saved.run.study
    assert (saved.name, run.settled) == ("Kept for ever", False)
    assert study == wdn.load_study(FOLDER / "study.toml")
    assert study.cost(saved.shortlist["Iron"]) == IRON_COST
    burst = wdn.Scenario(closed=("P1",), start_hour=7, accepted_pressure=12)
    assert saved.scenarios == {"Burst": burst}
    solved_now = wdn.simulate(study, run.designs[0])
    assert solved_now.energy_cost > 0
    assert run.scores.table[0, [Column.COST, Column.ENERGY_COST]] == pytest.approx(
        [solved_now.cost, solved_now.energy_cost], rel=0.01
    )
