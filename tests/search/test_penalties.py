import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wdn.model.scores import UNSOLVED, Column
from wdn.search.published.ga.optimizer import GeneticAlgorithm
from wdn.search.published.penalties import without_deficit

PENALTIES = ["static", "dynamic", "proportional", "additive", "per-limit", "power"]


def generation():
    """A feasible design at 500, and one at 100: junctions 1 and 3 m short, 0.5 m/s too fast."""
    table = np.zeros((2, len(Column)))
    table[:, Column.COST] = 500, 100
    table[1, [Column.MIN_PRESSURE, Column.MAX_VELOCITY, Column.VIOLATION]] = 4, 0.5, 4.5
    table[1, [Column.WORST_VIOLATION, Column.POWERED_VIOLATION]] = 3, 1 + 9 + 0.25
    return table


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"penalty": "static"}, 100 + 1000 * 3 * 0.25**0.8),
        ({"penalty": "static", "penalty_scale": 2, "penalty_growth": 0}, 100 + 2 * 1000 * 3),
        ({"penalty": "dynamic"}, 100 + 500 * 3**1.1 * 0.25**0.8),
        ({"penalty": "proportional"}, 100 * (1 + 10 * 4.5)),
        ({"penalty": "additive"}, 100 + 1e8 * 4.5),
        ({"penalty": "per-limit", "p1": 2, "p2": 3, "p3": 5, "p4": 7}, 100 + 2 * 0.5 + 7 * 4),
        ({"penalty": "power", "alpha1": 6, "alpha2": 2}, 100 + 6 * 10.25),
    ],
)
def test_penalties_follow_their_formulas(settings, expected):
    penalized = GeneticAlgorithm(**settings).penalized(generation(), 1000, 0.25)
    assert penalized == pytest.approx([500, expected])


@given(st.floats(1e-9, 1e6), st.floats(0, 1000))
def test_feasibility_first_puts_any_violation_behind_the_dearest_design(violation, cost):
    table = np.zeros((3, len(Column)))
    table[:, Column.COST] = 1000, cost, 0
    table[:, Column.VIOLATION] = 0, violation, 2 * violation
    first, second, third = GeneticAlgorithm(penalty="feasibility-first").penalized(table, 1000, 1)
    assert first < second < third


@pytest.mark.parametrize("penalty", PENALTIES)
def test_a_design_that_did_not_converge_is_last_and_finite(penalty):
    table = generation()
    columns = [Column.VIOLATION, Column.MIN_PRESSURE, Column.WORST_VIOLATION]
    table[1, [*columns, Column.POWERED_VIOLATION]] = UNSOLVED
    feasible, unsolved = GeneticAlgorithm(penalty=penalty).penalized(table, 1000, 0.001)
    assert feasible < unsolved < np.inf


def test_feasibility_first_holds_when_energy_costs_more_than_the_pipes():
    table = np.zeros((2, len(Column)))
    table[:, Column.COST], table[:, Column.ENERGY_COST] = (9000, 100), (8500, 0)
    table[1, Column.VIOLATION] = 0.01
    feasible, infeasible = GeneticAlgorithm(penalty="feasibility-first").penalized(table, 1000, 1)
    assert feasible < infeasible


def test_a_traded_deficit_leaves_only_the_other_limits():
    unsolved = np.full((1, len(Column)), UNSOLVED)
    unsolved[0, Column.DEFICIT] = np.nan
    traded = without_deficit(np.vstack([generation(), unsolved]), 2.0)
    assert traded[:, Column.VIOLATION].tolist() == [0, 0.5, UNSOLVED]
    assert traded[1, Column.POWERED_VIOLATION] == 0.25
