"""The moments that stand in for a long run, against EPANET's run of the file itself."""

import numpy as np
import pytest

import wdn
from tests.day import CASES, study_of, week_of
from wdn.io.inp.exported_run import run_exported
from wdn.search.auto import optimizer
from wdn.search.auto.stand_in import stand_in


@pytest.mark.parametrize("name", ["tank_day", "rule_pump", "night_user"])
def test_a_consumer_has_as_much_to_spare_as_over_the_whole_run(name):
    study = study_of(name, hour="all")
    network = study.network
    week = run_exported((CASES / f"{name}.inp").read_bytes(), 7 * 86_400).in_order_of(network)
    consumers = (week.demand > 0).any(axis=0) & ~network.is_source
    spare = (week.head - network.elevation).min(axis=0) - 20

    moments = stand_in(wdn.simulate(study, study.file_design))
    worst = wdn.simulate(moments, study.file_design, case=moments.load_cases[-1].name)
    assert not moments.brief.whole_run
    assert consumers.any()
    found = worst.pressure - worst.bounds.min_pressure
    assert found[consumers] == pytest.approx(spare[consumers], abs=0.05)


@pytest.mark.slow
def test_what_the_moments_propose_is_judged_by_the_run(monkeypatch):
    monkeypatch.setattr(optimizer, "wants_stand_in", lambda study: study.brief.whole_run)
    town = wdn.load_study("town")
    one, two = (wdn.optimize(town, "cost", max_evaluations=100, workers=n) for n in (1, 2))
    assert one.feasible
    assert one.scores.cost[0] < town.cost(town.file_design)
    assert week_of(one).pressure[next(n.id for n in town.network.nodes if n.tank)].min() > 0.04
    assert np.array_equal(one.designs, two.designs)
