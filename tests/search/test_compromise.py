from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wdn.model.errors import InputError
from wdn.search import compromise
from wdn.search.compromise import RULES, young

COST, BENEFIT = [100, 150, 300, 900], [0.1, 0.5, 0.8, 0.9]


@pytest.fixture(scope="module")
def exact_front():
    path = Path(__file__).parents[2] / "benchmarks" / "fronts" / "two-loop-fri-exact.csv"
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)


@pytest.mark.parametrize(
    ("rule", "cost"),
    [("young", 1_090_000), ("nash", 1_240_000), ("knee", 1_320_000), ("ideal", 1_120_000)],
)
def test_choices_on_the_exact_front_of_two_loop(exact_front, rule, cost):
    assert exact_front[0][RULES[rule].pick(*exact_front)] == cost


def test_more_weight_for_reliability_never_buys_less(exact_front):
    picks = [young(*exact_front, weight) for weight in np.linspace(0, 1, 21)]
    costs = exact_front[0][picks]
    assert (np.diff(costs) >= 0).all()
    assert (costs[0], costs[-1]) == (419_000, 3_980_000)


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_fronts_of_one_or_two_points(rule):
    assert rule.pick([5], [0.3]) == 0
    assert rule.pick([5], [np.nan]) == 0
    assert rule.pick([9, 5], [0.8, 0.3]) == 1


def test_the_stronger_side_wins_a_front_of_two():
    assert [young([5, 9], [0.3, 0.8], weight) for weight in (0.4, 0.6)] == [0, 1]


@given(st.permutations(range(4)), st.floats(0.01, 1e6), st.sampled_from(list(RULES.values())))
def test_order_and_currency_do_not_matter(order, rate, rule):
    picked = rule.pick(rate * np.take(COST, order), np.take(BENEFIT, order))
    assert order[picked] == rule.pick(COST, BENEFIT)


def test_budget_and_target():
    budgets, targets = (99, 100, 299, 5000), (0, 0.5, 0.51, 0.95)
    assert [compromise.best_for_budget(COST, BENEFIT, each) for each in budgets] == [None, 0, 1, 3]
    assert [compromise.cheapest_reaching(COST, BENEFIT, each) for each in targets] == [
        0,
        1,
        2,
        None,
    ]


def test_the_next_step():
    step = compromise.next_step(COST, BENEFIT, 1)
    assert (step.index, step.extra_cost) == (2, 150)
    assert compromise.next_step(COST, BENEFIT, 3) is None


def test_bad_input():
    with pytest.raises(InputError, match="at least one design"):
        young([], [])
    with pytest.raises(InputError, match="0 to 1"):
        young(COST, BENEFIT, 1.5)
