"""Fires, bursts and growth on the kernel and in plain terms, against EPANET and by hand."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import wdn
from tests.whatif.test_what_if import DEMAND, capacity
from wdn.evaluation import trials
from wdn.evaluation.evaluator import Evaluator
from wdn.model.brief import Brief, FireFlow, Hydrants
from wdn.model.limits import Limits
from wdn.model.network import DemandModel, Link, Network, Node, NodeKind
from wdn.model.scenario import Scenario
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.present.worth import FIGURES, burst_search_helps, buys_nothing, worth_headline
from wdn.whatif.fire_flow import hydrant_flows
from wdn.whatif.worth import Figure, Worth, figure_of_each, supported_figures, worth


@pytest.fixture
def on_kernel(monkeypatch):
    monkeypatch.setattr(trials, "WORTH_LOADING", 0)
    monkeypatch.setattr(trials, "WORTH_COMPILING", 0)


@pytest.fixture(scope="module")
def town():
    return wdn.load_study("town", hour=7)


def one_pipe(*hydrants, **fire):
    nodes = (Node("R", NodeKind.RESERVOIR, 50.0, head=50.0), Node("A", demand=DEMAND))
    network = Network(nodes, (Link("1", "R", "A", 1000.0, 0.2, 100.0),))
    return Study(network, Brief(limits=Limits(min_pressure=30), fire=FireFlow(hydrants, **fire)))


def in_epanet(study, scenario):
    return wdn.simulate(study, None, scenario, case=study.load_cases[0], solver="epanet")


def test_the_verdict_on_a_fire_turns_at_the_flow_that_the_pipe_carries():
    most = capacity(36) - DEMAND
    assert wdn.simulate(one_pipe(Hydrants(most * 0.9999))).feasible
    [short] = wdn.simulate(one_pipe(Hydrants(most * 1.0001))).violations
    assert (short.limit, short.place) == ("fire_flow", "A")
    assert short.value == pytest.approx(most, rel=2e-3) and short.value < short.bound


def test_a_greatest_velocity_limits_the_fire_flow():
    row = hydrant_flows(one_pipe(Hydrants(0.03), max_velocity=2.0)).table.loc["A"]
    assert row["flow"] == pytest.approx(2.0 * np.pi * 0.1**2 - DEMAND, rel=3e-3)
    assert (row["limited_by"], row["too_fast"], row["meets"]) == ("1", True, False)


def test_a_fire_gets_its_whole_flow_in_a_pressure_driven_model():
    study = one_pipe(Hydrants(0.01))
    network = replace(study.file_network, demand_model=DemandModel(0.0, 30.0, 0.5))
    flow = hydrant_flows(Study(network, study.brief)).table["flow"]["A"]
    assert flow == pytest.approx(capacity(36) - DEMAND, rel=3e-3)


def test_a_consumer_without_the_residual_pressure_fails_every_hydrant_unless_it_is_eased():
    study = one_pipe(Hydrants(0.001, ("A",)))
    nodes = (*study.file_network.nodes, Node("Hill", elevation=30.0, demand=0.001))
    links = (*study.file_network.links, Link("2", "A", "Hill", 10.0, 0.2, 100.0))
    hilly = Study(Network(nodes, links), replace(study.brief, limits=Limits(min_pressure=5)))
    row = hydrant_flows(hilly).table.loc["A"]
    assert (row["flow"], row["limited_by"]) == (0, "Hill")
    assert wdn.simulate(hilly.revised(eased={"Hill": 4.0})).feasible


def test_a_limit_on_fires_is_idle_where_nobody_draws():
    assert wdn.simulate(one_pipe(Hydrants(9.0)), None, Scenario(demand_factor=0)).feasible


def test_named_hydrants_have_their_own_flows(town):
    sets = Hydrants(0.008), Hydrants(0.5, ("J135",), "Mill")
    table = hydrant_flows(town.revised(fire=FireFlow(sets))).table
    assert len(table) == 141 and table["required"].value_counts().to_dict() == {0.008: 140, 0.5: 1}
    assert table.query("not meets").index.tolist() == ["J135"]


def test_a_limit_on_bursts_names_each_pipe_that_breaks_it():
    study = wdn.load_study("hanoi", min_burst_share=0.8)
    design = study.references["Ghajarnia's compromise (H)"]
    result, looped = wdn.simulate(study, design), wdn.pipe_failures(study, design).looped
    assert {each.place for each in result.violations} == set(
        looped.table.query("served < 0.8").index
    )
    assert not result.feasible and result.metrics["burst"] == pytest.approx(looped.worst_served)
    assert "burst" not in wdn.simulate(study.revised(min_burst_share=None), design).metrics


def test_the_worth_of_a_town_is_what_epanet_finds(town, on_kernel):
    found = worth(town)
    burst = in_epanet(town, Scenario(closed=(found.burst_pipe,), pressure_driven=True))
    assert found.burst == pytest.approx(burst.served, abs=1e-4)
    assert found.burst == pytest.approx(wdn.pipe_failures(town).looped.worst_served)
    junction, share = found.short[0]
    assert burst.nodes["demand"][junction] == pytest.approx(
        share * town.state().demand[town.network.node_index[junction]], rel=1e-3
    )
    fire = in_epanet(town, Scenario(extra_demands={found.hydrant: found.fire}))
    assert fire.pressure[fire.requested > 0].min() == pytest.approx(14, abs=0.1)
    assert found.fire == pytest.approx(hydrant_flows(town).table["flow"].min(), rel=3e-3)
    for factor, holds in ((1 + found.growth, True), (1.002 + found.growth, False)):
        assert wdn.simulate(town, None, Scenario(demand_factor=factor)).feasible == holds


@pytest.mark.parametrize("figure", Figure)
def test_a_front_gets_the_figures_that_each_design_gets_alone(town, on_kernel, figure):
    steps = np.random.default_rng(1).integers(0, 3, (4, len(town.decisions)))
    designs = np.minimum(town.file_design + steps, town.largest_design)
    alone = [worth(town, design).figure(figure) for design in designs]
    assert figure_of_each(town, designs, figure) == pytest.approx(alone, rel=3e-3)
    cancel = Event()
    cancel.set()
    assert np.isnan(figure_of_each(town, designs, figure, cancel=cancel)).all()


def test_the_kernel_sweeps_as_the_plain_solvers_do(town, monkeypatch):
    headroom = wdn.demand_growth(town).headroom

    def figures():
        risk = wdn.monte_carlo(town, None, Scenario(demand_factor=1 + headroom), samples=64)
        return [wdn.pipe_failures(town).mean_served, wdn.demand_growth(town).headroom, risk.chance]

    monkeypatch.setattr(trials, "WORTH_LOADING", np.inf)
    plain = figures()
    monkeypatch.setattr(trials, "WORTH_LOADING", 0)
    monkeypatch.setattr(trials, "WORTH_COMPILING", 0)
    assert figures() == pytest.approx(plain, rel=1e-3) and 0 < plain[2] < 1


@pytest.mark.slow
@pytest.mark.parametrize("model", ["wntr_coastal_ky4", "dtown", "richmond"])
def test_sweeps_of_other_peoples_models_match_epanet(shared_data, on_kernel, model):
    study = wdn.load_study(shared_data / "models" / f"{model}.inp", min_pressure=20)
    looped = wdn.pipe_failures(study).looped
    assert worth(study).burst == pytest.approx(looped.worst_served, abs=1e-6)
    for pipe, served in looped.table["served"].head(3).items():
        burst = in_epanet(study, Scenario(closed=(pipe,), pressure_driven=True))
        assert served == pytest.approx(burst.served, abs=5e-4)
    flows = wdn.fire_flows(study).table.query("flow > 0")
    for node, row in flows.iloc[:: len(flows) // 4].iterrows():
        low, high = (
            in_epanet(study, Scenario(extra_demands={node: factor * row["flow"]})).nodes["pressure"]
            for factor in (1.005, 0.995)
        )
        assert low[row["limited_by"]] < 14 < high[row["limited_by"]]


@pytest.mark.slow
def test_growth_in_a_whole_run_ends_where_the_tank_stops_refilling():
    study = wdn.load_study("town", hour="all")
    design = np.minimum(study.file_design + 1, study.largest_design)
    Evaluator(study).evaluate(design)  # the kernel follows the run once it is compiled
    growth = wdn.demand_growth(study, design)
    assert growth.first_broken.place == "Tank" and 0 < growth.headroom < growth.nodes.min()
    assert worth(study, design).growth == pytest.approx(growth.headroom, abs=0.011)
    for more, holds in ((0, True), (0.01, False)):
        grown = Scenario(demand_factor=1 + growth.headroom + more)
        assert wdn.simulate(study, design, grown).feasible == holds


def test_figures_that_a_model_cannot_support_are_left_out():
    assert supported_figures(wdn.load_study("new-york")) == [Figure.BURST, Figure.GROWTH]
    found = worth(one_pipe(Hydrants(0.01)))
    assert found.burst is None and found.growth == pytest.approx(
        capacity(20) / DEMAND - 1, abs=1e-3
    )


CHEAPEST = Worth(100.0, burst=0.65, fire=0.006, growth=0.0)


@pytest.mark.parametrize(
    ("changes", "words", "nothing", "offer"),
    [
        (
            {"burst": 0.77},
            "18% more keeps 77% of the water flowing in the worst burst, instead of 65%.",
            False,
            False,
        ),
        (
            {"burst": 0.66, "fire": 0.016},
            "18% more gives 16.0 L/s for a fire at the weakest hydrant, instead of 6.0 L/s. But in "
            "the worst burst it does about the same: 66% against 65%.",
            False,
            True,
        ),
        ({"burst": 0.66}, "18% more buys next to nothing", True, True),
        ({"burst": 0.5}, "18% more buys no safety", True, True),
    ],
)
def test_the_headline_says_what_the_money_buys(changes, words, nothing, offer):
    dearer = replace(CHEAPEST, cost=118.0, **changes)
    assert worth_headline(dearer, CHEAPEST, "$").startswith(words)
    assert (buys_nothing(dearer, CHEAPEST), burst_search_helps(dearer, CHEAPEST)) == (
        nothing,
        offer,
    )
    assert worth_headline(CHEAPEST, CHEAPEST, "$") is None


def test_a_share_that_leaves_somebody_short_never_reads_as_all():
    assert [FIGURES[Figure.BURST].format(each) for each in (0.9998, 1.0)] == ["99.9%", "100%"]


SUSTAINED = """
[JUNCTIONS]
A 0 10
B 0 0
C 0 30
[RESERVOIRS]
R 50
[PIPES]
wide R A 1000 300 120
narrow R A 1000 100 120
tail B C 100 200 120
[VALVES]
V A B 200 PSV 45
[OPTIONS]
Units LPS
"""


@pytest.mark.parametrize("solver", [Solver.EPANET, Solver.KERNEL])
def test_a_burst_that_makes_a_valve_shut_still_has_a_way_round_it(tmp_path, monkeypatch, solver):
    # Without the wide pipe A has 28 m, so the valve shuts and C loses 30 of the 40 L/s.
    monkeypatch.setattr("wdn.whatif.failures.quickest_solver", lambda *_: solver)
    (tmp_path / "model.inp").write_text(SUSTAINED)
    failures = wdn.pipe_failures(wdn.load_study(tmp_path / "model.inp", min_pressure=20))
    assert failures.table.query("only_route").index.tolist() == ["tail"]
    assert failures.looped.worst_served == pytest.approx(0.25, abs=1e-3)
