"""Other people's models, against EPANET reading the same bytes by itself."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests.io.inp.models import epanet_heads, our_heads
from wdn.evaluation.evaluator import Evaluator
from wdn.hydraulics import gradient
from wdn.hydraulics.epanet.solver import EpanetSolver
from wdn.io.inp.export import export_inp
from wdn.io.inp.reader import read_network
from wdn.model.brief import Action, Brief, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.study import Study

MODELS = [
    "anytown",
    "dtown",
    "emitters_cfs",
    "epynet_cmh_dw",
    "etown_pda",
    "hanoi_saved_by_2.3",
    "icdm13_minimal",
    "leakage_2.3",
    "ltown",
    "marchi_rural_dw",
    "micropolis",
    "net6_plus",
    "pamapur_lpm",
    "poulakis_pda",
    "richmond",
    "uk_style_epanetjs",
    "valves_cfs",
    "van_zyl",
    "wntr_coastal_ky4",
]
BENCHMARKS = ["BIN", "EXN", "FOS", "GOY", "HAN", "MOD", "NYT", "TLN", "TRN"]
FILES = [f"models/{name}.inp" for name in MODELS] + [f"benchmarks/{c}/{c}.inp" for c in BENCHMARKS]
IDLE_JUNCTIONS = {"models/richmond.inp": 9, "models/leakage_2.3.inp": 1}
"""Between a closed link and another, or a check valve."""


def kernel_heads(network):
    """With the file's sizes, and 1 m for pipes that have none."""
    pipes = [link for link in network.links if link.length]
    unsized = Rule(tuple(pipe.id for pipe in pipes if not pipe.diameter))
    rules = (unsized, Rule(actions=(Action.LEAVE,)))
    study = Study(network, Brief(catalogs={"default": Catalog((Size(1.0, 1),))}, rules=rules))
    return Evaluator(study, workers=1).hydraulics(study.largest_design)[0][0]


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_heads_are_epanets_within_a_centimetre(shared_data, name):
    content = (shared_data / name).read_bytes()
    network = read_network(content, name)
    state, unsized = network.state, network.is_pipe & (network.state.diameter == 0)
    if unsized.any() or "GOY" in name:
        state = replace(state, diameter=np.where(unsized, 1.0, state.diameter))
        content = export_inp(Study(network, Brief()), state).content
        # EPANET 2.3 delivers 4.52 kW only if it is told less.
        content = re.sub(rb"POWER 4\.52", b"POWER 3.370564", content)
    expected = epanet_heads(content, network)
    with EpanetSolver(network) as solver:
        solutions = [solver.solve(state)]
    if not network.needs_epanet:
        solutions.append(gradient.solve(network, state))
    wet = ~solutions[0].cut_off
    assert kernel_heads(network)[wet] == pytest.approx(expected[wet], abs=0.01)
    for solution in solutions:
        # For water shut in between closed pipes, EPANET's head is round-off.
        supplied = ~solution.cut_off
        assert solution.converged
        assert solution.cut_off.sum() == IDLE_JUNCTIONS.get(name, 0)
        assert not state.demand[solution.cut_off].any()
        assert solution.head[supplied] == pytest.approx(expected[supplied], abs=0.01)


def test_goyangs_pump_delivers_its_power(shared_data):
    network = read_network((shared_data / "benchmarks/GOY/GOY.inp").read_bytes(), "GOY.inp")
    head = our_heads(network)
    lift = head[network.node_index["1"]] - head[network.node_index["30"]]
    assert 9.81 * network.state.demand.sum() * lift == pytest.approx(4.52, rel=1e-3)
