import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wdn.io.studies.load import load_study
from wdn.search.published.cfo.motion import accelerations, reposition, rescale
from wdn.search.published.cfo.space import DiameterSpace, first_tape, second_tape


def test_only_heavier_probes_pull():
    positions = np.array([[0.0, 0.0], [3.0, 4.0], [0.0, 2.0], [0.0, 2.0]])
    pull = accelerations(positions, np.array([-5.0, -3.0, -4.0, -9.0]), 2.0, 2.0)
    assert pull[0] == pytest.approx(2**2 * np.array([3, 4]) / 25 + 1**2 * np.array([0, 2]) / 4)
    assert pull[1].tolist() == [0, 0]
    assert np.isfinite(pull).all()


def test_a_probe_that_leaves_the_box_goes_between_the_bound_and_where_it_was():
    moved = reposition(np.array([-50.0, 7.0, 99.0]), np.array([4.0, 4.0, 4.0]), 0.0, 10.0, 0.25)
    assert moved.tolist() == [1.0, 7.0, 8.5]


def test_rescaling_keeps_signs_and_zeros():
    assert rescale(np.array([-1.0, 0.0, 3.0, 5.0]), 100, 125).tolist() == [-100, 0, 112.5, 125]


def test_probes_round_to_the_nearest_catalogue_size():
    space = DiameterSpace(load_study("two-loop"))
    inches = np.array([[0, 1.4, 1.6, 4.9, 5.1, 22.9, 24, 99]])
    assert space.nearest(25.4 * inches).tolist() == [[0, 0, 1, 3, 4, 12, 13, 13]]


@pytest.mark.parametrize("tape", [first_tape, second_tape])
@given(st.lists(st.integers(1, 20), min_size=1, max_size=100))
def test_new_probes_are_valid_and_cover_the_catalogue(tape, counts):
    probes = tape(np.array(counts)).cut(400)
    assert (probes.min(axis=0) == 0).all()
    assert (probes.max(axis=0) == np.array(counts) - 1).all()
