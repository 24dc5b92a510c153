from dataclasses import replace

import numpy as np
import pytest

from wdn.evaluation.metrics import membership
from wdn.evaluation.simulation import simulate
from wdn.io.studies.load import load_study
from wdn.model.brief import Choice
from wdn.model.errors import InputError
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.model.units import FOOT, INCH

LEAST_COST = "18 10 16 4 16 10 10 1"
PRESSURES = [53.25, 30.46, 43.45, 33.80, 30.44, 30.55]
JUNCTIONS = list("234567")


@pytest.fixture(scope="module")
def study():
    return load_study("two-loop")


def inches(sizes):
    return {str(pipe): Choice(int(size) * INCH) for pipe, size in enumerate(sizes.split(), 1)}


@pytest.mark.parametrize(
    ("sizes", "cost", "pressures", "fri"),
    [
        (LEAST_COST, 419_000, PRESSURES, 0.0235),
        ("18 20 20 14 18 18 20 18", 1_090_000, [53.25, 42.41, 47.19, 51.88, 36.55, 41.55], 0.9749),
        ("18 24 24 24 24 24 24 24", 3_980_000, [53.25, 42.93, 47.78, 52.74, 37.64, 42.64], 1.2055),
        ("18 14 14 2 14 4 14 10", 418_000, [53.25, 37.19, 43.56, 43.02, 30.88, 29.08], 0.0104),
    ],
)
def test_published_designs_of_two_loop(study, sizes, cost, pressures, fri):
    result = simulate(study, inches(sizes))
    assert result.cost == pytest.approx(cost)
    assert result.nodes["pressure"][JUNCTIONS].tolist() == pytest.approx(pressures, abs=0.01)
    assert result.metrics["fri"] == pytest.approx(fri, abs=2e-4)
    assert result.feasible == (min(pressures) >= 30)


def test_resilience_and_velocities_of_the_least_cost_design(study):
    result = simulate(study, inches(LEAST_COST))
    assert result.metrics["network_resilience"] == pytest.approx(0.1535, abs=1e-4)
    assert result.metrics["todini"] == pytest.approx(0.2103, abs=2e-4)
    assert result.velocity == pytest.approx([1.9, 1.85, 1.46, 1.12, 1.14, 1.1, 1.3, 0.31], abs=0.01)


def test_the_membership_curve_passes_through_its_corners():
    pressures = np.array([-2000, -1000, -485, 30, 37.5, 45, 60, 280, 500, 900])
    expected = [0, 0, 0.005, 0.01, 0.505, 1, 0.01, 0.005, 0, 0]
    assert membership(pressures, 30.0, 60.0) == pytest.approx(expected)


def test_a_violation_names_its_place_and_a_tolerance_forgives_it(study):
    design = inches("18 14 14 2 14 4 14 10")
    [violation] = simulate(study, design).violations
    assert (violation.limit, violation.place, violation.bound) == ("min_pressure", "7", 30)
    tolerant = simulate(study.revised(pressure_tolerance=1.0), design)
    assert tolerant.feasible
    assert tolerant.metrics["deficit"] == pytest.approx(0.92, abs=0.01)


def test_the_verdict_covers_every_load_case(study):
    both = study.revised(load_cases=(LoadCase(), LoadCase("Peak", demand_factor=1.2)))
    result = simulate(both, inches(LEAST_COST))
    assert [case.feasible for case in result.cases] == [True, False]
    assert not result.feasible
    assert {violation.case for violation in result.violations} == {"Peak"}
    assert simulate(both, inches(LEAST_COST), case="Design demand").feasible


def test_changes_of_demand_combine(study):
    scenario = Scenario(demand_factor=1.5, node_factors={"2": 2}, extra_demands={"2": 0.1})
    demand = simulate(study, inches(LEAST_COST), scenario).nodes["demand"] * 3600
    assert demand[["2", "3"]].tolist() == pytest.approx([100 * 1.5 * 2 + 360, 150])


def test_ageing_and_a_lower_source_cost_pressure(study):
    scenario = Scenario(roughness_factor=0.8, source_heads={"1": 205.0})
    pressure = simulate(study, inches(LEAST_COST), scenario).nodes["pressure"]["2"]
    assert pressure == pytest.approx(55 - (60 - 53.25) / 0.8**1.852, abs=0.01)


def test_an_edited_size_is_priced_if_the_catalogue_has_it(study):
    def cost(size):
        scenario = Scenario(diameters={"1": size}, price_factor=1.1)
        return simulate(study, inches(LEAST_COST), scenario).cost

    assert cost(20 * INCH) == pytest.approx(1.1 * (419_000 + 1000 * (170 - 130)))
    assert cost(21 * INCH) is None


def test_an_edited_parallel_pipe_is_priced_alone():
    tunnels = load_study("new-york")
    [twin] = [link.id for link in tunnels.network.links if link.parallel_to == "7"]
    result = simulate(
        tunnels, tunnels.references["Best known"], Scenario(diameters={twin: 132 * INCH})
    )
    assert result.cost == pytest.approx(38_130_883, abs=2)
    assert result.nodes["head"]["19"] == pytest.approx(255 * FOOT - 0.005, abs=0.002)


def test_a_closure_names_the_nodes_that_it_cuts_off_even_with_no_limits(study):
    unlimited = study.revised(limits=Limits())
    result = simulate(unlimited, inches(LEAST_COST), Scenario(closed=("6", "8")))
    assert result.cut_off == ["7"]
    assert result.served == pytest.approx(1 - 200 / 1120)
    assert [(each.place, each.cut_off) for each in result.violations] == [("7", True)]
    assert result.metrics["fri"] is None


def test_pressure_driven_demand_replaces_absurd_pressures(study):
    burst = Scenario(closed=("3",))
    assert simulate(study, inches(LEAST_COST), burst).pressure.min() < -1000
    result = simulate(study, inches(LEAST_COST), replace(burst, pressure_driven=True))
    check = simulate(study, inches(LEAST_COST), result.scenario, solver="epanet")
    assert result.pressure.min() > -20
    assert result.served == pytest.approx(check.served, abs=1e-4)
    assert result.served < 0.6


def test_a_model_that_is_not_sized_says_what_to_do(study):
    links = tuple(replace(link, diameter=0.0) for link in study.network.links)
    unsized = Study(replace(study.file_network, links=links), study.brief)
    with pytest.raises(InputError, match=r"not sized yet.*Give a design.*Least cost \(A\)"):
        simulate(unsized)


def test_with_no_catalogue_diameters_apply_as_they_are(study):
    result = simulate(study.revised(catalogs={}), inches(LEAST_COST))
    assert result.cost is None
    assert result.nodes["pressure"][JUNCTIONS].tolist() == pytest.approx(PRESSURES, abs=0.01)


def test_a_bad_scenario_gets_all_its_problems_at_once(study):
    scenario = Scenario(
        closed=("x",), demand_factor=-1, diameters={"y": 0.1}, node_factors={"z": 2}
    )
    with pytest.raises(InputError) as caught:
        simulate(study, inches(LEAST_COST), scenario)
    assert len(caught.value.problems) == 4


def test_fri_says_why_it_is_zero(study):
    others = dict.fromkeys(JUNCTIONS[1:], 0.0)
    result = simulate(study, inches(LEAST_COST), Scenario(node_factors=others))
    assert result.metrics["fri"] == 0
    assert "junction 2 has all the demand" in result.fri_factors.why_zero(study.network)
