"""The kernel, the gradient method and EPANET judge a design alike."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.fitted import fitted_study
from tests.generated import grid_study, random_designs
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.simulation import simulate
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.network import HeadLossLaw
from wdn.model.parts import Pump, ValveKind
from wdn.model.scores import Column

SEEDS = st.integers(0, 10_000)
VALVES = st.lists(st.sampled_from(ValveKind), max_size=3)
EXCESSES = [
    Column.VIOLATION,
    *(Column.MIN_PRESSURE, Column.MAX_PRESSURE, Column.MIN_VELOCITY, Column.MAX_VELOCITY),
    *(Column.OTHER_LIMITS, Column.WORST_VIOLATION, Column.POWERED_VIOLATION, Column.DEFICIT),
]
INDICES = [Column.COST, Column.FRI, Column.NETWORK_RESILIENCE, Column.TODINI]


@given(
    seed=SEEDS,
    law=st.sampled_from(HeadLossLaw),
    pump=st.sampled_from([None, Pump(power=25)]),
    exponent=st.sampled_from([1.0, 1.7]),
)
def test_every_score_of_the_kernel_is_that_of_plain_numpy(seed, law, pump, exponent):
    fire = LoadCase("fire", extra_demands={"J3": 0.03}, limits=Limits(min_pressure=14))
    velocities = {"min_velocity": 0.1, "max_velocity": 0.8, "max_head_loss": 1.0}
    study = grid_study(25, seed, law, sources=2, pump=pump).revised(
        limits=Limits(min_pressure=48, max_pressure=57, **velocities),
        pressure_tolerance=0.05,
        velocity_tolerance=0.01,
        load_cases=(LoadCase(), fire),
    )
    designs = random_designs(study, 3, seed, smallest=3)
    ours = Evaluator(study).evaluate(designs, exponent).table
    plain = np.array([simulate(study, design).scored(exponent) for design in designs])
    # FRI is often under a thousandth here, so the indices get no absolute allowance.
    assert ours[:, INDICES] == pytest.approx(plain[:, INDICES], rel=1e-3, abs=0)
    assert ours[:, EXCESSES] == pytest.approx(plain[:, EXCESSES], rel=1e-3, abs=1e-3)


@settings(max_examples=60)
@given(seed=SEEDS, valves=VALVES, tank=st.booleans(), check_valves=st.booleans())
def test_all_solvers_give_one_verdict(seed, valves, tank, check_valves):
    shape = {"check_valves": check_valves, "loop_share": 0.3}
    study = fitted_study(seed, valves, tank, unbuilt=True, **shape)
    designs = random_designs(study, 4, seed)
    solvers = ["epanet"] if study.network.needs_epanet else ["epanet", "gradient"]
    for design, feasible in zip(designs, Evaluator(study).evaluate(designs).feasible, strict=True):
        for result in (simulate(study, design, solver=solver) for solver in solvers):
            assert result.feasible == feasible or not result.converged


@pytest.mark.parametrize("kind", ValveKind)
@settings(max_examples=10)
@given(seed=SEEDS, others=VALVES, tank=st.booleans(), leaks=st.booleans(), pda=st.booleans())
def test_with_valves_heads_are_epanets_within_a_centimetre(kind, seed, others, tank, leaks, pda):
    study = fitted_study(seed, [kind, *others], tank, leaks, pda, loop_share=0.3, sources=2)
    [design], evaluator = random_designs(study, 1, seed, smallest=2), Evaluator(study)
    expected = simulate(study, design, solver="epanet")
    assume(expected.feasible)
    draws = expected.state.demand > 0
    head = evaluator.hydraulics(design)[0][0]
    assert head[draws] == pytest.approx(expected.solution.head[draws], abs=0.01)
    scores = evaluator.evaluate(design).table[0]
    assert scores[INDICES] == pytest.approx(expected.scores[INDICES], rel=2e-3, abs=0)


@given(seed=SEEDS, valves=VALVES)
def test_with_valves_a_design_gets_the_same_bits_in_any_batch(seed, valves):
    study = fitted_study(seed, valves, True, True, True, unbuilt=True, check_valves=True)
    evaluate, designs = Evaluator(study).evaluate, random_designs(study, 20, seed)
    together = evaluate(designs).table
    assert np.array_equal(evaluate(designs[::-1]).table, together[::-1], equal_nan=True)
    assert np.array_equal(evaluate(designs[7]).table, together[7:8], equal_nan=True)
