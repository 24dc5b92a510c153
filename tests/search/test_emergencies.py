"""Searches for bursts and fires, judged by EPANET one emergency at a time."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import wdn
from tests.generated import grid_study
from wdn.evaluation.evaluator import Evaluator
from wdn.model.brief import Action, FireFlow, Hydrants, Rule
from wdn.model.errors import InputError
from wdn.model.limits import Limits
from wdn.model.measures import Objective
from wdn.model.network import Network
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.whatif.feasibility import supply_warnings

FIRE = FireFlow((Hydrants(0.15),), pressure=20)


@pytest.fixture(scope="module")
def two_loop():
    return wdn.load_study("two-loop")


def in_epanet(study, design, scenario):
    return wdn.simulate(study, design, scenario, solver="epanet", emergencies=False)


def worst_burst(study, design):
    out = (Scenario(closed=(link.id,), pressure_driven=True) for link in study.network.links)
    results = (in_epanet(study, design, scenario) for scenario in out)
    return min(result.served for result in results if not result.cut_off)


def lowest_in_a_fire(study, design, flows):
    fires = (in_epanet(study, design, Scenario(extra_demands={j: q})) for j, q in flows.items())
    return min(fire.pressure[fire.requested > 0].min() for fire in fires)


@pytest.mark.parametrize("algorithm", ["auto", "nsga2", "mohbmo"])
@pytest.mark.slow
def test_every_share_on_a_burst_front_holds_over_all_bursts(two_loop, algorithm):
    run = wdn.optimize(two_loop, "burst", algorithm, max_evaluations=3000)
    shares = run.scores.measure("burst")
    assert np.ptp(shares) > 0.25 and shares[-1] > 0.99 and (np.diff(shares) > 0).all()
    for row in np.linspace(0, len(shares) - 1, 5).astype(int):
        assert shares[row] == pytest.approx(worst_burst(two_loop, run.designs[row]), abs=2e-4)
    assert not run.check.disagreements


@pytest.mark.parametrize("algorithm", ["auto", "ga", "de"])
def test_the_cheapest_design_gives_the_fire_flow_at_every_hydrant(two_loop, algorithm):
    study = two_loop.revised(fire=FIRE)
    run = wdn.optimize(study, "cost", algorithm, max_evaluations=3000)
    assert run.feasible and 419_000 < run.scores.cost[0] < 1_000_000
    assert lowest_in_a_fire(study, run.designs[0], dict.fromkeys("234567", 0.15)) >= 20


def test_the_cheapest_design_delivers_the_stated_share_in_every_burst(two_loop):
    run = wdn.optimize(two_loop.revised(min_burst_share=0.9), "cost", max_evaluations=5000)
    assert 0.9 <= worst_burst(two_loop, run.designs[0]) < 0.93
    assert run.scores.measure("burst")[0] == pytest.approx(0.915, abs=0.015)


def test_a_limit_may_ask_for_all_of_the_demand(two_loop):
    run = wdn.optimize(two_loop.revised(min_burst_share=1.0), "cost", max_evaluations=3000)
    assert run.feasible and run.scores.cost[0] < 1_000_000 and not run.warnings
    assert worst_burst(two_loop, run.designs[0]) == pytest.approx(1, abs=1e-6)


def test_every_snapshot_and_milestone_has_passed_every_hydrant():
    study = grid_study(60, seed=2).revised(fire=FireFlow((Hydrants(0.03),)))
    seen = []
    run = wdn.optimize(study, "todini", max_evaluations=3000, on_progress=seen.append)
    claimed = [each.designs for each in (*seen, run) if each.feasible]
    claimed += [each.design[None] for each in run.history if each.violation == 0]
    assert len(run.designs) > 10
    assert Evaluator(study).evaluate(np.vstack(claimed)).feasible.all()


@pytest.mark.parametrize("objective", ["burst", "cost"])
@pytest.mark.slow
def test_the_number_of_workers_changes_no_design(objective):
    study = grid_study(60, seed=2).revised(fire=FireFlow((Hydrants(0.03),)), min_burst_share=0.7)
    one, three = (wdn.optimize(study, objective, max_evaluations=2500, workers=n) for n in (1, 3))
    assert np.array_equal(one.designs, three.designs)
    assert np.array_equal(one.scores.table, three.scores.table)


def test_a_network_that_only_epanet_models_is_searched_too(two_loop):
    network = replace(two_loop.file_network, needs_epanet=("1 oddity",))
    study = Study(network, replace(two_loop.brief, fire=FIRE))
    run = wdn.optimize(study, "burst", max_evaluations=150)
    design = run.designs[run.chosen]
    assert run.solver == "epanet"
    assert run.scores.measure("burst")[run.chosen] == pytest.approx(
        worst_burst(study, design), abs=1e-4
    )
    assert lowest_in_a_fire(study, design, dict.fromkeys("234567", 0.15)) >= 20


@pytest.mark.slow
def test_in_a_whole_run_the_kernel_and_epanet_try_the_same_moment():
    study = wdn.load_study("town", hour="all", fire_flow=0.016)
    run = wdn.optimize(study, "burst", max_evaluations=600)
    assert run.feasible and not run.check.disagreements
    for row in (0, -1):
        failures = wdn.pipe_failures(study, run.designs[row])
        assert failures.base.seconds == 7 * 3600
        served = run.scores.measure("burst")[row]
        assert served == pytest.approx(failures.looped.worst_served, abs=5e-4)
        assert wdn.simulate(study, run.designs[row], solver="epanet").feasible


def test_hydrants_that_no_sizing_serves_are_named_beforehand(two_loop):
    sets = Hydrants(0.02), Hydrants(3.0, ("6", "7"), "Mill")
    study = two_loop.revised(fire=FireFlow(sets))
    [warning] = supply_warnings(study)
    assert "2 hydrants cannot give the fire flow" in warning
    assert " 6 (" in warning and " 7 (" in warning and " 5 (" not in warning
    assert not wdn.optimize(study, "cost", max_evaluations=300).feasible
    assert supply_warnings(two_loop.revised(fire=FIRE, min_burst_share=0.95)) == []


def test_a_share_that_no_sizing_delivers_is_named_beforehand():
    [warning] = supply_warnings(wdn.load_study("hanoi", min_burst_share=0.99))
    assert "less than 99% of the demand: 97.8% at worst" in warning


def test_bursts_are_refused_as_the_objective_of_a_network_with_no_loop(two_loop):
    links = tuple(link for link in two_loop.file_network.links if link.id not in "48")
    tree = Study(
        Network(two_loop.file_network.nodes, links), replace(two_loop.brief, references=())
    )
    with pytest.raises(InputError, match="has no loop"):
        wdn.optimize(tree, Objective.BURST)
    assert "no loop" in supply_warnings(tree.revised(min_burst_share=0.5))[0]


def test_a_design_that_dodges_bursts_by_leaving_a_loop_open_says_so(two_loop):
    links = tuple(replace(link, diameter=0.0) for link in two_loop.file_network.links)
    rules = Rule(("4", "8"), (Action.LEAVE, Action.LAY)), Rule()
    brief = replace(two_loop.brief, rules=rules, min_burst_share=0.9, references=())
    study = Study(Network(two_loop.file_network.nodes, links), brief)
    run = wdn.optimize(study, "cost", max_evaluations=3000)
    assert any("is not counted in the worst burst" in each for each in run.warnings)


def test_memory_does_not_grow_with_hydrants_times_designs():
    study = grid_study(600, seed=1).revised(
        fire=FireFlow((Hydrants(0.01),)), limits=Limits(min_pressure=10)
    )
    evaluator = Evaluator(study, workers=1)
    assert len(evaluator.emergencies.hydrants) > 250
    evaluator.evaluate(study.largest_design)
    tracemalloc.start()
    evaluator.evaluate(np.tile(study.largest_design, (16, 1)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6  # the heads and flows of every trial would take 70 MB
