from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.generated import CATALOG, grid_study, random_designs
from wdn.evaluation.evaluator import Evaluator
from wdn.hydraulics import gradient
from wdn.hydraulics.epanet.solver import EpanetSolver
from wdn.hydraulics.kernel.topology import reduce_network
from wdn.io.studies.load import load_study
from wdn.model.brief import Brief
from wdn.model.load_case import LoadCase
from wdn.model.network import HeadLossLaw, Link, Network, Node, NodeKind
from wdn.model.parts import Pump
from wdn.model.study import Study

PUMPS = [
    None,
    Pump(power=40),
    Pump(curve=((0.15, 45),)),
    Pump(curve=((0, 60), (0.15, 48), (0.3, 25)), speed=0.95),
    Pump(curve=((0, 58), (0.1, 54), (0.2, 43), (0.4, 10))),
]


def solve(study, designs, case=0):
    """Heads, flows and whether each design converged."""
    evaluator = Evaluator(study, workers=1)
    heads, flows = zip(*map(evaluator.hydraulics, designs), strict=True)
    return np.array(heads)[:, case], np.array(flows)[:, case], evaluator.evaluate(designs).converged


def holds_a_check_valve_shut(network, solution):
    """EPANET opens one only beyond 0.15 mm of head, which in a wide pipe is 0.5 L/s."""
    push = (solution.head[network.start] - solution.head[network.end]) * network.direction
    return ((push > 0) & (solution.flow == 0)).any()


def assert_agrees_with_epanet(study, designs, case=0):
    heads, flows, converged = solve(study, designs, case)
    assert converged.all()
    with EpanetSolver(study.network) as epanet:
        for design, head, flow in zip(designs, heads, flows, strict=True):
            state = study.state(design, study.load_cases[case])
            expected = epanet.solve(state)
            assert expected.converged
            assert head == pytest.approx(expected.head, abs=0.01)
            assert flow == pytest.approx(gradient.solve(study.network, state).flow, abs=2e-5)
            if not holds_a_check_valve_shut(study.network, expected):
                assert flow == pytest.approx(expected.flow, rel=1e-3, abs=1e-4)


@given(
    pipes=st.integers(4, 80),
    seed=st.integers(0, 10_000),
    law=st.sampled_from(HeadLossLaw),
    sources=st.integers(1, 3),
    loop_share=st.sampled_from([0, 0.1, 0.4]),
    minor_losses=st.booleans(),
    pump=st.sampled_from(PUMPS),
    check_valves=st.booleans(),
)
def test_generated_networks_agree_with_epanet(**shape):
    study = grid_study(**shape)
    assert_agrees_with_epanet(study, random_designs(study, 3, shape["seed"], smallest=4))


@pytest.mark.parametrize("name", ["two-loop", "second", "new-york", "hanoi", "kadu"])
def test_published_designs_agree_with_epanet(name):
    study = load_study(name)
    assert_agrees_with_epanet(study, np.stack([*study.references.values(), study.largest_design]))


def test_a_load_case_closes_ages_and_draws_as_in_epanet():
    study = load_study("two-loop")
    case = LoadCase(
        "hard", 1.2, {"3": 0.01}, {"7": 0.03}, ("4",), {"1": 215.0}, roughness_factor=0.8
    )
    study = study.revised(load_cases=(LoadCase(), case))
    assert_agrees_with_epanet(study, random_designs(study, 5, 1, smallest=8), case=1)


def test_one_pipe_loses_what_hazen_williams_says():
    nodes = Node("R", NodeKind.RESERVOIR, head=100.0), Node("J", demand=0.05)
    network = Network(nodes, (Link("P", "J", "R", length=1000, roughness=120),))
    study = Study(network, Brief(catalogs={"default": CATALOG}, hazen_williams=10.5088))
    head, flow, _ = solve(study, np.array([[3]], dtype=np.int16))
    loss = 10.5088 * 1000 * (0.05 / 120) ** 1.852 / 0.2**4.871
    assert head[0] == pytest.approx([100, 100 - loss], abs=1e-6)
    assert flow[0] == pytest.approx([-0.05])


def test_a_design_gets_the_same_bits_in_any_batch():
    study = grid_study(60, seed=3, law=HeadLossLaw.DARCY_WEISBACH, sources=2, check_valves=True)
    evaluate, designs = Evaluator(study).evaluate, random_designs(study, 50, seed=1)
    together = evaluate(designs).table
    assert np.array_equal(evaluate(designs[::-1]).table, together[::-1])
    assert np.array_equal(evaluate(designs[7]).table, together[7:8])


def test_the_most_unequal_sizes_converge():
    study = load_study("two-loop")
    one_or_24_inch = (np.arange(256)[:, None] >> np.arange(8) & 1) * 13
    _, flow, converged = solve(study, one_or_24_inch.astype(np.int16))
    assert converged.all()
    assert flow[:, 0] == pytest.approx(1120 / 3600)


@pytest.mark.parametrize("law", HeadLossLaw)
def test_with_no_demand_the_water_stands_level(law):
    study = grid_study(40, seed=2, law=law)
    study = study.revised(load_cases=(replace(LoadCase(), demand_factor=0),))
    head, flow, converged = solve(study, random_designs(study, 20, seed=1))
    assert converged.all()
    assert head == pytest.approx(study.network.nodes[-1].head, abs=1e-6)
    assert flow == pytest.approx(0, abs=1e-6)


def test_the_factor_of_a_large_network_stays_sparse():
    assert len(reduce_network(grid_study(3000, seed=1).network).entry_node) < 2 * 3000
