import moocore
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.generated import grid_study
from wdn.io.studies.load import load_study
from wdn.model.scores import UNSOLVED, Column, Objective, Scores
from wdn.search.archive import Archive, NearMisses, find_newcomers

STUDY = load_study("two-loop")


def offer(archive, cost, fri, violation=0.0):
    table = np.zeros((len(cost), len(Column)))
    table[:, Column.COST], table[:, Column.FRI] = cost, fri
    table[:, Column.VIOLATION] = table[:, Column.MAX_VELOCITY] = violation
    archive.offer(np.zeros((len(cost), 8), dtype=np.int16), Scores(table))


@given(st.lists(st.tuples(*[st.integers(0, 12)] * 2, st.booleans()), min_size=1), st.integers(1, 9))
def test_it_holds_exactly_the_feasible_points_that_nothing_beats(points, batch):
    archive = Archive(STUDY, Objective.FRI)
    for first in range(0, len(points), batch):
        offer(archive, *np.transpose(points[first : first + batch]))
    feasible = {(cost, fri) for cost, fri, violates in points if not violates}
    unbeaten = [
        point
        for point in sorted(feasible)
        if not any(cost <= point[0] and fri >= point[1] for cost, fri in feasible - {point})
    ]
    assert list(zip(archive.scores.cost, archive.scores.measure("fri"), strict=True)) == unbeaten


def test_a_full_archive_keeps_its_ends_and_nearly_all_its_hypervolume():
    cost = np.sort(np.random.default_rng(1).random(3000)).round(6)
    archive = Archive(STUDY, Objective.FRI, capacity=100)
    offer(archive, cost, np.sqrt(cost))
    kept = archive.scores.cost
    assert (len(kept), kept[0], kept[-1]) == (100, cost[0], cost[-1])
    whole, part = (moocore.hypervolume(np.c_[c, -np.sqrt(c)], ref=[1, 0]) for c in (cost, kept))
    assert part > 0.99 * whole


def test_a_large_network_keeps_a_thinner_front():
    assert Archive(grid_study(500, seed=1), Objective.FRI).capacity > 1990
    assert Archive(grid_study(2000, seed=1), Objective.FRI).capacity == 500


@given(
    st.sampled_from([Objective.FRI, Objective.DEFICIT]),
    st.lists(
        st.tuples(
            st.sampled_from([0, 2, 45, UNSOLVED]),
            st.sampled_from([0, 0.5]),
            st.sampled_from([1, np.nan]),
        ),
        min_size=1,
    ),
)
def test_only_a_front_of_deficits_admits_a_shortfall_and_none_below_zero_pressure(objective, rows):
    shortfall, other, measure = np.transpose(rows)
    table = np.zeros((len(rows), len(Column)))
    table[:, Column.MIN_PRESSURE], table[:, Column.OTHER_LIMITS] = shortfall, other
    table[:, Column.VIOLATION] = shortfall + other
    table[:, Column.WORST_VIOLATION] = np.maximum(shortfall, other)
    table[:, Column[objective.name]] = measure
    allowed = 30 if objective == Objective.DEFICIT else 0
    admitted = np.flatnonzero((shortfall <= allowed) & (other == 0) & (measure == 1))
    assert find_newcomers(Archive(STUDY, objective).entry, table).tolist() == admitted.tolist()


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(20, 30)), min_size=1), st.integers(1, 9))
def test_the_first_near_miss_is_the_cheapest_within_a_tenth_of_the_nearest(points, batch):
    table = np.zeros((len(points), len(Column)))
    table[:, [Column.COST, Column.VIOLATION]] = points
    misses = NearMisses(STUDY)
    for first in range(0, len(points), batch):
        part = table[first : first + batch]
        misses.offer(np.zeros((len(part), 8), dtype=np.int16), Scores(part))
    nearest = min(violation for _, violation in points)
    expected = min(point for point in points if point[1] <= 1.1 * nearest + 0.05)
    assert (misses.scores.cost[0], misses.scores.violation[0]) == expected
