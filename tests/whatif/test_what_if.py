from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from scipy.stats import lognorm

from tests.generated import grid_study
from wdn.evaluation.simulation import simulate
from wdn.io.studies.load import load_study
from wdn.model.brief import Brief, Rule
from wdn.model.errors import InputError
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.network import Link, Network, Node, NodeKind
from wdn.model.scenario import Scenario
from wdn.model.study import Study
from wdn.model.units import INCH
from wdn.whatif.failures import pipe_failures
from wdn.whatif.feasibility import supply_warnings
from wdn.whatif.fire_flow import fire_flows
from wdn.whatif.growth import demand_growth
from wdn.whatif.monte_carlo import monte_carlo
from wdn.whatif.profile import head_profile
from wdn.whatif.scenarios import edited_design, with_load_case

SWEEPS = [pipe_failures, fire_flows, demand_growth, monte_carlo]
DEMAND = 0.04


def capacity(head_loss):
    """What the pipe of `one_pipe` carries, by Hazen-Williams."""
    return (head_loss * 100**1.852 * 0.2**4.871 / (10.6668 * 1000)) ** (1 / 1.852)


@pytest.fixture(scope="module")
def one_pipe():
    nodes = (Node("R", NodeKind.RESERVOIR, 50.0, head=50.0), Node("A", demand=DEMAND))
    network = Network(nodes, (Link("1", "R", "A", 1000.0, 0.2, 100.0),))
    return Study(network, Brief(limits=Limits(min_pressure=30)))


@pytest.fixture(scope="module")
def study():
    return load_study("two-loop")


@pytest.fixture(scope="module")
def design(study):
    return study.references["Ghajarnia's compromise (C)"]


def test_failures_match_epanet_and_set_the_only_route_apart(study):
    cheapest = study.references["Least cost (A)"]
    failures = pipe_failures(study, cheapest)
    for pipe, served in failures.looped.table["served"].items():
        burst = Scenario(closed=(pipe,), pressure_driven=True)
        check = simulate(study, cheapest, burst, solver="epanet")
        assert served == pytest.approx(check.served, abs=1e-4)
    assert failures.table["lost"].is_monotonic_decreasing
    assert failures.table.query("only_route")["cut_off"].to_dict() == {"1": 6}
    assert (failures.worst_pipe, failures.worst_served) == ("1", 0)
    assert failures.looped.worst_pipe == "3"


def test_fire_flow_of_one_pipe(one_pipe):
    assert fire_flows(one_pipe).table["flow"]["A"] == pytest.approx(capacity(36) - DEMAND, rel=3e-3)
    assert fire_flows(one_pipe, residual_pressure=45).table["flow"]["A"] == 0


def test_each_fire_flow_leaves_the_residual_pressure(study, design):
    for node, row in fire_flows(study, design, residual_pressure=20).table.iterrows():
        fire = Scenario(extra_demands={node: row["flow"]})
        pressure = simulate(study, design, fire, solver="epanet").nodes["pressure"].drop("1")
        assert pressure.min() == pytest.approx(20, abs=0.1)
        assert pressure.idxmin() == row["limited_by"]


def test_growth_of_one_pipe(one_pipe):
    growth = demand_growth(one_pipe)
    assert growth.headroom == pytest.approx(capacity(20) / DEMAND - 1, abs=1e-4)
    assert growth.nodes["A"] == pytest.approx(growth.headroom, abs=1e-3)
    assert (growth.first_broken.limit, growth.first_broken.place) == ("min_pressure", "A")


def test_growth_heeds_velocity_and_every_load_case_but_leaves_fires_alone(one_pipe):
    fire = LoadCase("Fire", extra_demands={"A": 0.01})
    study = one_pipe.revised(limits=Limits(max_velocity=2), load_cases=(LoadCase(), fire))
    growth = demand_growth(study)
    assert growth.headroom == pytest.approx((2 * np.pi * 0.1**2 - 0.01) / DEMAND - 1, abs=1e-4)
    assert growth.first_broken.case == "Fire"


def test_growth_with_no_room_and_with_no_end(one_pipe):
    assert demand_growth(one_pipe, scenario=Scenario(demand_factor=2)).headroom == 0
    assert demand_growth(one_pipe, scenario=Scenario(demand_factor=0.01)).headroom == np.inf


def test_monte_carlo_finds_the_chance_that_is_known_exactly(one_pipe):
    risk = monte_carlo(one_pipe, samples=2000, demand_spread=0.3, roughness_spread=0)
    sigma = np.sqrt(np.log(1 + 0.3**2))
    exact = lognorm(sigma, scale=np.exp(-(sigma**2) / 2)).cdf(capacity(20) / DEMAND)
    low, high = risk.interval
    assert low < exact < high < low + 0.05
    assert risk.nodes["A"] == pytest.approx(1 - risk.chance)


def test_monte_carlo_repeats_with_its_seed(study):
    cheapest = study.references["Least cost (A)"]
    first, again, other = (monte_carlo(study, cheapest, samples=200, seed=s) for s in (1, 1, 2))
    assert first.nodes.equals(again.nodes)
    assert not first.nodes.equals(other.nodes)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_a_sweep_reports_progress_and_stops_when_asked(sweep):
    large = grid_study(400, seed=1)
    cancel, shares = Event(), []

    def stop(share):
        shares.append(share)
        cancel.set()

    assert not sweep(large, large.largest_design, on_progress=stop, cancel=cancel).complete
    assert len(shares) == 1 and 0 < shares[0] < 1
    assert not sweep(large, large.largest_design, cancel=cancel).complete


def test_sweeps_give_the_same_on_epanet(study, design):
    on_epanet = Study(replace(study.file_network, needs_epanet=("1 rule",)), study.brief)
    for figure in (
        lambda each: pipe_failures(each, design).mean_served,
        lambda each: fire_flows(each, design).table["flow"].sum(),
        lambda each: demand_growth(each, design).headroom,
        lambda each: monte_carlo(each, design, Scenario(demand_factor=1.35), samples=100).chance,
    ):
        assert figure(on_epanet) == pytest.approx(figure(study), rel=2e-3)


def test_the_profile_follows_the_main_flow(study):
    profile = head_profile(simulate(study, study.references["Least cost (A)"]), "7")
    assert profile.index.tolist() == ["1", "2", "4", "6", "7"]
    assert profile["distance"].tolist() == pytest.approx([0, 1000, 2000, 3000, 4000])
    assert profile["head"].tolist() == pytest.approx(
        [210, 203.25, 198.45, 195.44, 190.55], abs=0.01
    )


def test_a_node_that_is_cut_off_has_no_profile(study, design):
    with pytest.raises(InputError, match="No water reaches node 7"):
        head_profile(simulate(study, design, Scenario(closed=("6", "8"))), "7")


def test_a_scenario_becomes_a_load_case(study, design):
    scenario = Scenario(
        closed=("4",), node_factors={"5": 1.2}, extra_demands={"7": 0.2}, min_pressure=14
    )
    revised = with_load_case(study, scenario, "Fire")
    usual, fire = simulate(revised, design).cases
    assert fire.pressure == pytest.approx(simulate(study, design, scenario).pressure)
    assert (usual.nodes["min_pressure"]["7"], fire.nodes["min_pressure"]["7"]) == (30, 14)
    again = with_load_case(revised, Scenario(demand_factor=2), "Fire")
    assert again.load_cases[-1].name == "Fire 2"


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario(price_factor=2), "already has"),
        (Scenario(closed=("6", "8")), "cuts off junction 7"),
    ],
)
def test_a_scenario_that_makes_no_load_case_is_refused(study, scenario, message):
    with pytest.raises(InputError, match=message):
        with_load_case(study, scenario)


def test_edited_sizes_become_a_design_if_the_study_allows_them(study, design):
    edited = edited_design(simulate(study, design, Scenario(diameters={"1": 20 * INCH})))
    assert study.cost(edited) == pytest.approx(1_090_000 + 40_000)
    assert edited_design(simulate(study, design, Scenario(diameters={"1": 21 * INCH}))) is None


def test_supply_warnings_name_the_nodes_and_the_reason(study, one_pipe):
    assert supply_warnings(study) == []
    [no_limit] = supply_warnings(study.revised(limits=Limits()))
    assert "No least pressure" in no_limit

    [high] = supply_warnings(study.revised(load_cases=(LoadCase(source_heads={"1": 194.5}),)))
    assert "junction 6" in high and "ground is too high" in high and "195.00 m" in high

    [thin] = supply_warnings(study.revised(load_cases=(LoadCase(demand_factor=3.2),)))
    assert "largest size is likely too small" in thin and "pipe 1 " in thin

    fixed = one_pipe.revised(limits=Limits(min_pressure=45), rules=(Rule(pipes=()),))
    assert "not among the decisions: pipe 1 " in supply_warnings(fixed)[0]

    out = LoadCase("Out", closed=("6", "8"))
    [dry] = supply_warnings(study.revised(load_cases=(LoadCase(), out)))
    assert dry.startswith("Load case 'Out': No water reaches junction 7")


def test_a_scenario_goes_on_top_of_a_load_case_given_by_name():
    study = with_load_case(load_study("two-loop"), Scenario(demand_factor=2), "Double")
    revised = with_load_case(study, Scenario(demand_factor=3), case="Double")
    assert revised.load_cases[-1].demand_factor == 6
