import numpy as np
import pytest

from wdn.io.studies.load import load_study
from wdn.model.run import Budget, Ending
from wdn.model.scores import Objective
from wdn.search.published.bees.hbmo import Hbmo
from wdn.search.published.bees.hive import mating_flight
from wdn.search.published.bees.mohbmo import Mohbmo
from wdn.search.published.bees.workers import Workers
from wdn.search.runner import run_search


def test_the_queen_stores_drones_with_the_annealing_probability():
    settings = Hbmo(speed=1, speed_decay=1, energy=2000, spermatheca=2000)
    gaps = np.repeat([0.0, 50.0, 100.0], 600)
    stored = mating_flight(gaps, settings, np.random.default_rng(1))
    assert np.bincount(stored // 600) / 600 == pytest.approx(np.exp([0, -1, -2]), abs=0.05)


@pytest.mark.parametrize(("settings", "stored"), [({"spermatheca": 5}, 5), ({"energy": 3}, 3)])
def test_a_flight_ends_with_a_full_store_or_no_energy(settings, stored):
    assert len(mating_flight(np.zeros(50), Hbmo(**settings), np.random.default_rng(1))) == stored


def test_a_worker_that_helps_is_chosen_more_often():
    workers = Workers(np.full(6, 10), np.random.default_rng(1))
    broods = np.full((200, 6), 5, dtype=np.int16)
    for _ in range(5):
        tended, chosen = workers.tend(broods)
        workers.credit(chosen, chosen == 0)
    assert np.mean(chosen == 0) > 0.9
    assert (tended[chosen == 0].sum(axis=1) == 29).all()


def test_merging_runs_only_adds_to_the_front():
    short = {"cost_warm_up": 5, "reliability_warm_up": 5, "swaps": 2, "broods": 20}
    study = load_study("two-loop")
    one, three = (
        run_search(study, Mohbmo(runs=runs, **short), Objective.FRI, budget=Budget(seconds=600))
        for runs in (1, 3)
    )
    assert three.ending == Ending.FINISHED
    assert three.evaluations == Mohbmo(runs=3, **short).planned_evaluations(study)
    assert three.scores.feasible.all()
    best_fri = three.scores.measure("fri")[
        np.searchsorted(three.scores.cost, one.scores.cost, side="right") - 1
    ]
    assert (best_fri >= one.scores.measure("fri")).all()
    assert (best_fri > one.scores.measure("fri")).any()
