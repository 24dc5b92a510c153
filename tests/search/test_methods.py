"""What holds for every published method."""

from typing import get_args

import numpy as np
import pytest

from tests.generated import grid_study
from wdn.evaluation.evaluator import Evaluator
from wdn.io.studies.load import load_study
from wdn.model.errors import InputError
from wdn.model.run import Budget
from wdn.model.scores import Column, Objective
from wdn.search.published.penalties import Penalized, Penalty
from wdn.search.published.presets import PRESETS, find_preset
from wdn.search.registry import OPTIMIZERS, make_optimizer
from wdn.search.runner import run_search

METHODS = [name for name, kind in OPTIMIZERS.items() if issubclass(kind, Penalized)]


def search(study, name, evaluations, settings=None, **options):
    optimizer = make_optimizer(name, settings)
    objective = Objective.COST if Objective.COST in optimizer.objectives else Objective.FRI
    return run_search(study, optimizer, objective, budget=Budget(None, evaluations), **options)


@pytest.fixture(scope="module")
def two_loop():
    return load_study("two-loop")


@pytest.mark.parametrize("penalty", get_args(Penalty))
@pytest.mark.parametrize("name", METHODS)
def test_every_penalty_gives_feasible_designs_at_their_true_cost(two_loop, name, penalty):
    run = search(two_loop, name, 350, {"penalty": penalty})
    assert run.evaluations == 350
    assert run.feasible
    assert run.scores.cost == pytest.approx(two_loop.cost(run.designs))


@pytest.mark.parametrize("penalty", get_args(Penalty))
@pytest.mark.parametrize("name", ["ga", "nsga2"])
def test_a_limit_without_a_column_of_its_own_steers_the_search(monkeypatch, name, penalty):
    """The least pressure is passed off as such a limit. Ignored, it lets every pipe shrink."""
    study, evaluate, tried = load_study("two-loop"), Evaluator.evaluate, []

    def as_another_limit(self, designs, exponent=1.0):
        scores = evaluate(self, designs, exponent)
        table = scores.table
        table[:, Column.OTHER_LIMITS] += table[:, Column.MIN_PRESSURE]
        table[:, [Column.MIN_PRESSURE, Column.DEFICIT]] = 0
        tried.extend(scores.feasible)
        return scores

    monkeypatch.setattr(Evaluator, "evaluate", as_another_limit)
    search(study, name, 600, {"penalty": penalty, "population": 20})
    assert np.mean(tried[-100:]) > 0.1


@pytest.mark.parametrize("name", METHODS)
def test_only_the_seed_decides_a_run(two_loop, name):
    def history(seed, workers):
        run = search(two_loop, name, 500, seed=seed, workers=workers)
        return [(step.evaluations, step.cost) for step in run.history]

    assert history(1, workers=1) == history(1, workers=2)
    assert (history(1, workers=1) == history(2, workers=1)) == OPTIMIZERS[name].deterministic


@pytest.mark.parametrize("name", [name for name in METHODS if name != "cfo"])
def test_comes_close_to_the_enumerated_optimum_of_a_small_network(name):
    study = grid_study(5, seed=3)
    study = study.revised(limits=type(study.brief.limits)(min_pressure=45))
    every = Evaluator(study).evaluate(np.indices(study.tables.counts).reshape(5, -1).T)
    optimum = every.cost[every.feasible].min()
    assert optimum > every.cost.min()
    assert search(study, name, 2000).history[-1].cost <= 1.05 * optimum


@pytest.mark.parametrize(
    ("name", "settings", "messages"),
    [
        ("ga", {"population": "1"}, ["population is 1; it must be a whole number from 2 to 2,000"]),
        ("ga", {"population": 10, "elites": 10}, ["elites is 10; it must be", "from 0 to 9"]),
        (
            "ga",
            {"mutation-rate": "nan", "coding": "morse"},
            ["mutation_rate is nan; it must be a number from 0 to 1", "gray, binary, integer"],
        ),
        ("pso", {"adaptive": "maybe"}, ["adaptive is maybe; it must be true or false"]),
        ("cfo", {"colour": "red"}, ["no setting 'colour'", "probes"]),
        ("annealing", {}, ["no algorithm 'annealing'", "nsga2"]),
    ],
)
def test_bad_settings_are_named_with_their_range(name, settings, messages):
    with pytest.raises(InputError) as error:
        make_optimizer(name, settings)
    for message in messages:
        assert message in str(error.value)


def test_settings_may_be_text():
    optimizer = make_optimizer("pso", {"population": "12", "inertia": "0.5", "adaptive": "false"})
    assert (optimizer.population, optimizer.inertia, optimizer.adaptive) == (12, 0.5, False)


@pytest.mark.parametrize(
    ("sample", "population", "generations", "mutation"),
    [
        ("two-loop", 20, 250, 0.03),
        ("second", 30, 2_500, 0.01),
        ("new-york", 40, 7_000, 0.01),
        ("hanoi", 30, 10_000, 0.01),
    ],
)
def test_golzars_presets_set_his_table(sample, population, generations, mutation):
    setup = find_preset("golzar-11").apply(load_study(sample))
    ga = setup.optimizer
    assert (ga.penalty, ga.selection, ga.crossover) == ("dynamic", "tournament", "one-point")
    assert (ga.population, ga.mutation_rate) == (population, mutation)
    assert setup.budget.evaluations == population * generations


@pytest.mark.parametrize(
    ("sample", "preset", "design"),
    [
        ("second-case-2", "golzar-1-case-2", "Golzar"),
        ("hanoi-case-2", "golzar-1-case-2", "Golzar"),
        ("new-york", "golzar-1", "Golzar, case 1"),
        ("kadu", "jabbari-cfonet", "CFOnet"),
    ],
)
def test_a_papers_design_passes_only_with_its_presets_tolerance(sample, preset, design):
    strict = load_study(sample)
    published = next(found for name, found in strict.references.items() if design in name)
    assert not Evaluator(strict).evaluate(published).feasible[0]
    assert Evaluator(PRESETS[preset].apply(strict).study).evaluate(published).feasible[0]


def test_case_2_limits_velocity(two_loop):
    bounds = PRESETS["golzar-1-case-2"].apply(two_loop).study.bounds()
    assert (set(bounds.min_velocity), set(bounds.max_velocity)) == ({0.3}, {2.0})


def test_golzar_measures_new_york_in_feet_under_any_name():
    study = load_study("new-york").revised(name="Tunnels")
    static, dynamic = (PRESETS[name].apply(study) for name in ("golzar-1", "golzar-7-case-2"))
    assert static.study.brief.pressure_tolerance == pytest.approx(0.01524)
    assert dynamic.study.brief.pressure_tolerance == pytest.approx(0.01524)
    assert static.optimizer.penalty_scale == pytest.approx(3.2808, rel=1e-4)
    assert dynamic.optimizer.penalty_scale == pytest.approx(3.2808**1.1, rel=1e-4)


@pytest.mark.parametrize(
    ("preset", "sample", "velocities", "max_pressure", "constant"),
    [
        ("hazeri-ga", "two-loop", (0.3, 2), 60, 10.6668),
        ("hazeri-nsga2", "two-loop", (0.3, 2), 60, 10.6668),
        ("hazeri-ga", "hanoi", (None, None), None, 10.6668),
        ("jabbari-cfonet", "two-loop", (0.3, 2), None, 10.6668),
        ("jabbari-cfonet", "kadu", (None, None), None, 10.6668),
        ("ghajarnia", "two-loop", (None, None), None, 10.6744),
        ("ghajarnia", "hanoi", (None, None), None, 10.5088),
        ("ghajarnia", "second", (None, None), None, 10.6668),
    ],
)
def test_a_papers_conditions_hold_on_its_own_networks_only(
    preset, sample, velocities, max_pressure, constant
):
    brief = PRESETS[preset].revise(load_study(sample)).brief
    assert (brief.limits.min_velocity, brief.limits.max_velocity) == velocities
    assert brief.limits.max_pressure == max_pressure
    assert brief.hazen_williams == pytest.approx(constant, abs=1e-4)


def test_a_study_keeps_its_own_constant(two_loop):
    own = two_loop.revised(hazen_williams=10.9)
    assert PRESETS["ghajarnia"].revise(own).brief.hazen_williams == 10.9


def test_every_preset_suits_a_network_that_no_paper_saw():
    study = grid_study(60, seed=1)
    for preset in PRESETS.values():
        setup = preset.apply(study)
        assert setup.objective in setup.optimizer.objectives
        assert setup.budget.evaluations >= 1_250
