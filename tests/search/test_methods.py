"""What holds for every published method."""

from typing import get_args

import numpy as np
import pytest

from tests.generated import grid_study
from wdn.evaluation.evaluator import Evaluator
from wdn.io.studies.load import load_study
from wdn.model.errors import InputError
from wdn.model.run import Budget
from wdn.model.scores import Objective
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


@pytest.mark.parametrize("name", METHODS)
def test_only_the_seed_decides_a_run(two_loop, name):
    def history(seed, workers):
        run = search(two_loop, name, 500, seed=seed, workers=workers)
        return [(step.evaluations, step.cost) for step in run.history]

    assert history(1, workers=1) == history(1, workers=2)
    assert (history(1, workers=1) == history(2, workers=1)) == name.startswith("cfo")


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


def test_every_preset_suits_a_network_that_no_paper_saw():
    study = grid_study(60, seed=1)
    for preset in PRESETS.values():
        setup = preset.apply(study)
        assert setup.objective in setup.optimizer.objectives
        assert setup.budget.evaluations >= 1_250
