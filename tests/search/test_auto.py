import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.fri_fronts import fri_front
from benchmarks.problems import load_problem
from tests.generated import CATALOG, grid_study
from wdn.evaluation.evaluator import Evaluator
from wdn.io.studies.load import load_study
from wdn.model.brief import Action, Rule
from wdn.model.catalog import Catalog
from wdn.model.errors import InputError
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.network import HeadLossLaw
from wdn.model.parts import Pump
from wdn.model.run import Ending
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.hypervolume import hypervolume_ratio
from wdn.search.optimization import optimize


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "best_known"),
    [("two-loop", 419_000), ("second", 310_388), ("new-york", 38_643_523), ("hanoi", 6_081_128)],
)
@pytest.mark.slow
def test_it_finds_the_best_known_cost(sample, best_known):
    run = optimize(load_study(sample), "cost", max_evaluations=2_500_000)
    assert round(run.scores.cost[0]) == best_known
    assert run.feasible
    assert run.check.disagreements == ()


def test_it_finds_the_exact_two_loop_front_and_youngs_choice():
    run = optimize(load_study("two-loop"), "fri", max_evaluations=2_000_000)
    front = np.column_stack([run.scores.cost, run.scores.measure("fri")])
    assert hypervolume_ratio(front, fri_front("two-loop")) > 0.9999
    assert run.scores.cost[run.compromise] == 1_090_000
    assert run.check.designs == len(run.designs)


@pytest.mark.slow
def test_it_sizes_balerma_within_two_percent_of_the_record(shared_data):
    run = optimize(load_problem(shared_data, "BIN"), "cost", max_evaluations=40_000)
    assert run.feasible
    assert run.scores.cost[0] < 1.02 * 1_920_500
    assert run.check.disagreements == ()


@settings(max_examples=8)
@given(
    seed=st.integers(0, 1000),
    law=st.sampled_from(HeadLossLaw),
    pump=st.sampled_from([None, Pump(power=12)]),
)
def test_it_matches_exhaustive_search_on_small_networks(seed, law, pump):
    study = grid_study(6, seed, law, loop_share=0.2, pump=pump)
    study = study.revised(
        catalogs={"default": Catalog(CATALOG.sizes[:5])}, limits=Limits(min_pressure=42)
    )
    everything = Evaluator(study).evaluate(
        list(itertools.product(*map(range, study.tables.counts)))
    )
    best = np.lexsort((everything.cost, everything.violation))[0]
    run = optimize(study, "cost", max_evaluations=100_000)
    assert run.scores.cost[0] == pytest.approx(everything.cost[best])


@pytest.mark.parametrize("evaluations", [1, 777, 300_001])
@pytest.mark.slow
def test_a_budget_is_met_exactly_and_workers_change_nothing(evaluations):
    study = load_study("hanoi")
    one, three = (optimize(study, max_evaluations=evaluations, workers=n) for n in (1, 3))
    assert one.evaluations == three.evaluations == evaluations
    assert np.array_equal(one.designs, three.designs)


@pytest.mark.slow
def test_a_cancelled_run_keeps_its_front_and_can_be_repeated_by_its_evaluations():
    study, stop = load_study("hanoi"), threading.Event()

    def stop_later(run):
        if run.evaluations > 50_000:
            stop.set()

    run = optimize(study, time_limit=600, on_progress=stop_later, cancel=stop, workers=2)
    assert run.ending == Ending.CANCELLED
    assert len(run.designs) > 10
    assert np.array_equal(optimize(study, max_evaluations=run.evaluations).designs, run.designs)


def test_with_nothing_feasible_it_reports_a_cheap_design_that_comes_near():
    study = load_study("two-loop").revised(limits=Limits(min_pressure=50))
    run = optimize(study, max_evaluations=100_000)
    largest = Evaluator(study).evaluate(study.largest_design)
    assert (run.feasible, len(run.designs), run.compromise) == (False, 1, None)
    assert run.scores.violation[0] <= 1.1 * largest.violation[0] + 0.05
    assert run.scores.cost[0] < 0.7 * largest.cost[0]
    assert run.warnings


def test_the_deficit_front_ends_at_the_least_cost_design():
    run = optimize(load_study("two-loop"), "deficit", max_evaluations=600_000)
    assert run.scores.cost[run.cheapest] == run.scores.cost[-1] == 419_000
    assert (np.diff(run.scores.measure("deficit")) < 0).all()
    assert len(run.designs) > 5


@pytest.mark.parametrize("needs_epanet", [(), ("a valve",)])
@pytest.mark.parametrize("objective", Objective)
@pytest.mark.slow
def test_groups_rehabilitation_and_load_cases_need_no_special_handling(objective, needs_epanet):
    plain = grid_study(30, seed=5, sources=2, check_valves=True)
    rules = (
        Rule(("P0", "P1", "P2"), group="trunk"),
        Rule(("P3", "P4"), tuple(Action), reline_roughness=140, reline_cost=20),
        Rule(),
    )
    cases = LoadCase(), LoadCase("fire", extra_demands={"J7": 0.04})
    network = replace(plain.network, needs_epanet=needs_epanet)
    study = Study(network, replace(plain.brief, rules=rules, load_cases=cases))
    run = optimize(study, objective, max_evaluations=400 if needs_epanet else 30_000)
    assert run.feasible
    assert run.scores.cost[run.cheapest] < 0.2 * study.cost(study.largest_design)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"objective": "speed"}, "no objective 'speed'"),
        ({"seed": -1}, "seed is -1"),
        ({"time_limit": 0}, "time limit is 0"),
        ({"workers": 0}, "workers is 0"),
    ],
)
def test_a_bad_request_is_named(request_, message):
    with pytest.raises(InputError, match=message):
        optimize(load_study("two-loop"), **request_)


def test_a_run_says_whether_its_recommendation_has_settled():
    study = load_study("two-loop")
    assert not optimize(study, max_evaluations=2000).settled
    long = optimize(study, max_evaluations=600_000)
    assert long.settled
    assert long.scores.cost[long.compromise] == pytest.approx(1_090_000, rel=0.03)
