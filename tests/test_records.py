"""The designs that cost less than the published ones, as EPANET solves their exported files."""

import pytest

import wdn
from benchmarks.problems import RECORDS, load_problem
from tests.io.inp.models import epanet_heads
from wdn.io.inp.export import export_inp
from wdn.io.tables.designs import read_design

PUBLISHED = {"MOD": 2_539_438, "EXN": 16_272_180}


@pytest.mark.parametrize("code", PUBLISHED)
def test_epanet_confirms_a_design_below_the_published_cost(shared_data, code):
    study, file = load_problem(shared_data, code), RECORDS / f"{code}.csv"
    design = study.design(read_design(file.read_bytes(), file.name))
    result = wdn.simulate(study, design, solver="epanet")
    assert result.feasible
    assert result.cost < PUBLISHED[code]

    network, bounds = study.network, study.bounds()
    exported = export_inp(study, design).content
    pressure = epanet_heads(exported, network) - network.elevation
    junctions = ~network.is_source
    assert (pressure >= bounds.min_pressure)[junctions].all()
    assert (pressure <= bounds.max_pressure)[junctions].all()
