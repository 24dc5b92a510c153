import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.fri_fronts import fri_front
from wdn.io.studies.load import load_study
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.search.hypervolume import hypervolume_ratio, non_dominated
from wdn.search.registry import make_optimizer
from wdn.search.runner import run_search

REFERENCE = [(100, 0.0), (150, 0.8), (200, 1.0)]


def test_areas_worked_by_hand():
    whole = 0.5 * 0.1 + 0.5 * 0.9 + 0.1 * 1.1
    assert hypervolume_ratio([(150, 0.8)], REFERENCE) == pytest.approx(0.6 * 0.9 / whole)
    assert hypervolume_ratio([(500, 2.0)], REFERENCE) == 0
    assert hypervolume_ratio([], REFERENCE) == 0


def test_a_reference_of_one_point():
    assert hypervolume_ratio([(100, 0.5)], [(100, 0.5)]) == 1
    assert 0 < hypervolume_ratio([(110, 0.5)], [(100, 0.5)]) < 1


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=30))
def test_non_dominated_agrees_with_the_definition(points):
    expected = {
        a for a in points if not any(b != a and b[0] <= a[0] and b[1] >= a[1] for b in points)
    }
    assert [points[row] for row in non_dominated(points)] == sorted(expected)


@pytest.mark.parametrize(
    ("algorithm", "evaluations", "least"), [("nsga2", 25_000, 0.99), ("mohbmo", 1_000_000, 0.98)]
)
@pytest.mark.slow
def test_front_methods_come_close_to_the_exact_two_loop_front(algorithm, evaluations, least):
    optimizer, budget = make_optimizer(algorithm), Budget(evaluations=evaluations)
    scores = run_search(load_study("two-loop"), optimizer, Objective.FRI, budget=budget).scores
    front = list(zip(scores.cost, scores.measure("fri"), strict=True))
    assert least <= hypervolume_ratio(front, fri_front("two-loop")) <= 1.0001
