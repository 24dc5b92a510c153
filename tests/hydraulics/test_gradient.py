from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.hydraulics.random_networks import PUMPS, random_network
from wdn.hydraulics import gradient
from wdn.hydraulics.epanet.solver import EpanetSolver
from wdn.model.network import Direction, HeadLossLaw, Link, LinkKind, Network, Node, NodeKind
from wdn.model.parts import Pump
from wdn.model.solution import PressureDriven
from wdn.model.units import INCH

SOURCE = Node("R", NodeKind.RESERVOIR, elevation=50.0, head=50.0)
seeds, laws = st.integers(0, 10_000), st.sampled_from(HeadLossLaw)
pumps = st.sampled_from([None, *PUMPS])


def pipe(name, start, end, diameter=0.2, **more):
    return Link(name, start, end, length=1000.0, diameter=diameter, roughness=100.0, **more)


def hazen_williams(flow, diameter=0.2):
    return 10.6668 * 1000 * flow**1.852 / (100**1.852 * diameter**4.871)


def solved(nodes, links, pressure_driven=None):
    network = Network((SOURCE, *nodes), tuple(links))
    solution = gradient.solve(network, network.state, pressure_driven)
    assert solution.converged
    return solution


def service(network, pressure):
    return PressureDriven(np.full(len(network.nodes), pressure))


def test_a_tree_follows_hazen_williams():
    nodes = [Node("A", demand=0.01), Node("B", demand=0.02)]
    solution = solved(nodes, [pipe("1", "R", "A"), pipe("2", "B", "A")])
    first = 50 - hazen_williams(0.03)
    assert solution.head == pytest.approx([50, first, first - hazen_williams(0.02)], abs=1e-4)
    assert solution.flow == pytest.approx([0.03, -0.02])
    assert solution.demand == pytest.approx([-0.03, 0.01, 0.02])


@pytest.mark.parametrize("law", HeadLossLaw)
def test_still_water_is_level(law):
    network = random_network(3, law)
    level = replace(
        network.state,
        demand=np.zeros(len(network.nodes)),
        source_head=np.full(len(network.nodes), 65.0),
    )
    solution = gradient.solve(network, level)
    assert solution.converged
    assert solution.head == pytest.approx(65, abs=1e-5)
    assert solution.flow == pytest.approx(0, abs=1e-5)


def test_a_one_inch_pipe_beside_a_24_inch_one_takes_its_share():
    links = [pipe("thin", "R", "A", INCH), pipe("wide", "R", "A", 24 * INCH)]
    thin, wide = solved([Node("A", demand=0.3)], links).flow
    assert wide / thin == pytest.approx(24 ** (4.871 / 1.852), rel=1e-4)


@pytest.mark.parametrize(
    "barrier",
    [{"closed": True}, {"diameter": 0.0}, {"direction": Direction.BACKWARD}],
    ids=["closed", "unbuilt", "check valve"],
)
def test_a_node_behind_a_barrier_gets_nothing(barrier):
    nodes = [Node("A", demand=0.01), Node("B", elevation=7.0, demand=0.02)]
    solution = solved(nodes, [pipe("1", "R", "A"), pipe("2", "A", "B", **barrier)])
    assert solution.cut_off.tolist() == [False, False, True]
    assert solution.head == pytest.approx([50, 50 - hazen_williams(0.01), 7], abs=1e-4)
    assert solution.demand == pytest.approx([-0.01, 0.01, 0])


def test_an_inflow_passes_a_check_valve():
    solution = solved([Node("A", demand=-0.01)], [pipe("1", "A", "R", direction=Direction.FORWARD)])
    assert solution.head[1] == pytest.approx(50 + hazen_williams(0.01), abs=1e-4)


def test_a_pump_delivers_its_power():
    pump = Link("P", "R", "A", kind=LinkKind.PUMP, direction=Direction.FORWARD, pump=Pump(9.81))
    assert solved([Node("A", demand=0.1)], [pump]).head[1] == pytest.approx(60, abs=0.01)


def test_pressure_driven_demand_follows_the_square_root():
    nodes = [Node("low", demand=0.01), Node("mid", elevation=30, demand=0.03)]
    nodes.append(Node("high", elevation=55, demand=0.01))
    links = [pipe(node.id, "R", node.id) for node in nodes]
    solution = solved(nodes, links, PressureDriven(np.full(4, 30.0)))
    low, mid, high = solution.demand[1:]
    assert (low, high) == (0.01, 0)
    assert mid == pytest.approx(0.03 * np.sqrt((20 - hazen_williams(mid)) / 30), rel=1e-5)


def test_a_state_that_fails_leaves_the_rest_of_its_batch_alone():
    network = random_network(5)
    broken = replace(network.state, demand=network.state.demand * np.nan)
    doubled = replace(network.state, demand=network.state.demand * 2)
    first, second = gradient.solve_many(network, [broken, doubled])
    assert not first.converged
    assert second.head == pytest.approx(gradient.solve(network, doubled).head, abs=1e-9)


@given(seeds, laws, pumps)
def test_heads_agree_with_epanet(seed, law, pump):
    network = random_network(seed, law, pump=pump)
    ours = gradient.solve(network, network.state)
    with EpanetSolver(network) as epanet:
        theirs = epanet.solve(network.state)
    assert ours.converged
    assume(theirs.converged)
    assert ours.head == pytest.approx(theirs.head, abs=0.01)
    assert ours.flow == pytest.approx(theirs.flow, abs=2e-4)


@given(seeds, laws, pumps)
def test_pressure_driven_demand_agrees_with_epanet(seed, law, pump):
    network = random_network(seed, law, sizes=(0.08, 0.1, 0.15), pump=pump)
    model = service(network, 45.0)
    ours = gradient.solve(network, network.state, model)
    with EpanetSolver(network) as epanet:
        theirs = epanet.solve(network.state, model)
    assert ours.converged
    assume(theirs.converged)
    assert ours.head == pytest.approx(theirs.head, abs=0.01)
    assert ours.demand == pytest.approx(theirs.demand, abs=2e-5)


@given(seeds, laws, pumps, st.booleans())
def test_absurd_sizes_converge_and_conserve_water(seed, law, pump, pressure_driven):
    network = random_network(seed, law, sizes=(INCH, 2 * INCH, 24 * INCH), pump=pump)
    model = service(network, 30.0) if pressure_driven else None
    solution = gradient.solve(network, network.state, model)
    assert solution.converged
    inflow = np.zeros(len(network.nodes))
    np.add.at(inflow, network.end, solution.flow)
    np.add.at(inflow, network.start, -solution.flow)
    assert inflow == pytest.approx(solution.demand, abs=1e-6)
