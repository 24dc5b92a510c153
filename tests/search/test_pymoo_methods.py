import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.es import ES
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from tests.generated import grid_study
from wdn import load_study
from wdn.evaluation.evaluator import Evaluator
from wdn.model.errors import InputError
from wdn.model.run import Budget, Ending
from wdn.model.scores import Objective
from wdn.search.published.pymoo.adapter import Pymoo
from wdn.search.published.pymoo.nsga2 import Nsga2
from wdn.search.published.pymoo.variables import Variables, variable_bounds
from wdn.search.runner import run_search

STEPS = 201
DIRECTIONS = np.linspace([0, 1], [1, 0], 20)


def kursawe(grid):
    x = 10 * grid / (STEPS - 1) - 5
    first = -10 * np.exp(-0.2 * np.hypot(x[:, :-1], x[:, 1:])).sum(axis=1)
    second = (np.abs(x) ** 0.8 + 5 * np.sin(x**3)).sum(axis=1)
    return np.column_stack([first, second]), np.zeros((len(x), 1))


def tanaka(grid):
    x, y = np.pi * grid.T / (STEPS - 1)
    wave = 1 + 0.1 * np.cos(16 * np.arctan2(x, y)) - x**2 - y**2
    circle = (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5
    return np.column_stack([x, y]), np.maximum(wave, circle)[:, None]


class OnGrid(Problem):
    def __init__(self, function, variables):
        super().__init__(n_obj=2, n_ieq_constr=1, **variable_bounds(np.full(variables, STEPS)))
        self.function = function

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], out["G"] = self.function(x)


@pytest.mark.parametrize(
    ("function", "variables", "around_the_front"), [(kursawe, 3, (60, 110)), (tanaka, 2, (0, 100))]
)
def test_nsga2_finds_the_enumerated_fronts_of_hazeris_test_functions(
    function, variables, around_the_front
):
    axes = np.meshgrid(*[np.arange(*around_the_front)] * variables)
    values, violation = function(np.column_stack([axis.ravel() for axis in axes]))
    exact = moocore.filter_dominated(values[violation[:, 0] <= 0])
    algorithm = Nsga2(population=60, crossover="sbx", mutation="polynomial").algorithm()
    found = minimize(OnGrid(function, variables), algorithm, ("n_gen", 60), seed=1).F

    corner = exact.max(axis=0) + 0.1 * np.ptp(exact, axis=0)
    ratio = moocore.hypervolume(found, ref=corner) / moocore.hypervolume(exact, ref=corner)
    assert 0.97 < ratio <= 1 + 1e-9


def test_the_zero_deficit_end_is_the_least_cost_design():
    study, budget = load_study("two-loop"), Budget(evaluations=2000)
    front = run_search(study, Nsga2(population=40), Objective.DEFICIT, budget=budget)
    alone = run_search(study, Nsga2(population=40), Objective.COST, budget=budget)
    deficit = front.scores.measure(Objective.DEFICIT)
    assert deficit[0] > 0
    assert deficit[front.chosen] == 0
    assert alone.scores.cost.tolist() == [front.scores.cost[front.chosen]]


@pytest.mark.parametrize("crossover", ["uniform", "one-point", "two-point", "sbx"])
@pytest.mark.parametrize("mutation", ["step", "random", "polynomial"])
def test_every_pair_of_operators_improves_on_the_first_generation(crossover, mutation):
    optimizer = Nsga2(population=20, crossover=crossover, mutation=mutation)
    run = run_search(load_study("two-loop"), optimizer, Objective.FRI, budget=Budget(None, 400))
    assert run.feasible
    assert run.history[-1].evaluations > 20


@pytest.mark.parametrize("crossover", ["uniform", "two-point", "sbx"])
def test_nsga2_ends_when_it_has_tried_every_design(crossover):
    study = grid_study(2, seed=1)
    study = study.revised(rules=(type(study.brief.rules[0])(pipes=("P1",)),))
    optimizer = Nsga2(population=12, crossover=crossover)
    run = run_search(study, optimizer, Objective.FRI, budget=Budget(evaluations=1000))
    assert (run.ending, run.evaluations) == (Ending.FINISHED, 10)


@pytest.mark.parametrize(
    ("algorithm", "objective"),
    [(SMSEMOA(pop_size=20), Objective.FRI), (ES(n_offsprings=70), Objective.COST)],
)
def test_any_pymoo_algorithm_runs_and_can_run_again(algorithm, objective):
    optimizer, study = Pymoo(algorithm), load_study("two-loop")
    first, second = (
        run_search(study, optimizer, objective, budget=Budget(evaluations=500)) for _ in range(2)
    )
    assert first.feasible
    assert first.evaluations == 500
    assert np.array_equal(first.designs, second.designs)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:pymoo")
def test_an_algorithm_that_paces_itself_is_told_the_budget():
    optimizer, budget = Pymoo(RVEA(DIRECTIONS)), Budget(evaluations=500)
    run = run_search(load_study("two-loop"), optimizer, Objective.FRI, budget=budget)
    assert 500 - len(DIRECTIONS) <= run.evaluations <= 500


def test_an_algorithm_that_does_not_suit_the_problem_is_explained():
    study, budget = load_study("two-loop"), Budget(evaluations=100)
    with pytest.raises(InputError, match=r"MOEAD failed .* not support any constraints"):
        run_search(study, Pymoo(MOEAD(DIRECTIONS)), Objective.FRI, budget=budget)
    penalized = Pymoo(MOEAD(DIRECTIONS), penalty="additive")
    assert run_search(study, penalized, Objective.FRI, budget=budget).evaluations == 100


@pytest.mark.parametrize(
    ("owner", "name"), [(Evaluator, "evaluate"), (Variables, "designs"), (Variables, "__init__")]
)
def test_a_fault_of_ours_is_not_blamed_on_the_algorithm(monkeypatch, owner, name):
    study, budget = load_study("two-loop"), Budget(evaluations=40)
    run_search(study, Pymoo(SMSEMOA(pop_size=20)), Objective.FRI, budget=budget)
    monkeypatch.setattr(owner, name, lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run_search(study, Pymoo(SMSEMOA(pop_size=20)), Objective.FRI, budget=budget)


@pytest.mark.parametrize(("coding", "expected"), [("binary", [6, 1, 3]), ("gray", [4, 1, 2])])
def test_bits_are_read_most_significant_first(coding, expected):
    variables = Variables(np.array([8, 2, 4]), coding)
    assert variables.counts.tolist() == [2] * 6
    assert variables.designs(np.array([[1, 1, 0, 1, 1, 1]])).tolist() == [expected]


def test_a_penalty_out_of_range_is_named():
    with pytest.raises(InputError, match="theta is -1; it must be a number from"):
        Pymoo(SMSEMOA(), theta=-1)
