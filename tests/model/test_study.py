import math

import pytest

from wdn.model.brief import Action, Brief, Choice, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import InputError
from wdn.model.limits import Limits, NodeLimits
from wdn.model.load_case import LoadCase
from wdn.model.network import Link, Network, Node, NodeKind
from wdn.model.study import Study

NODES = (
    Node("R", NodeKind.RESERVOIR, head=60),
    Node("A", elevation=10),
    Node("B", elevation=20, demand=0.01),
)
LINKS = (Link("1", "R", "A", 100, 0.2, 80), Link("2", "A", "B", 300, 0.1, 80))
CATALOG = Catalog((Size(0.2, 30, 130, reline_cost=8), Size(0.1, 10, 130)))


def study_with(nodes=NODES, links=LINKS, **brief):
    return Study(Network(nodes, links), Brief(catalogs={"default": CATALOG}, **brief))


def test_options_are_priced_and_ordered_by_capacity():
    study = study_with(rules=(Rule(("1",), tuple(Action), reline_roughness=120),))
    (decision,) = study.decisions
    assert [(decision.label(i), option.cost) for i, option in enumerate(decision.options)] == [
        ("100 mm", 1000),
        ("leave as it is", 0),
        ("parallel 100 mm", 1000),
        ("reline", 800),
        ("200 mm", 3000),
        ("parallel 200 mm", 3000),
    ]
    state = study.state(study.design({"1": Choice(0.1, Action.PARALLEL)}))
    assert state.diameter.tolist() == [0.2, 0.1, 0.1]
    assert state.roughness.tolist() == [80, 80, 130]


def test_an_unsized_pipe_beside_an_existing_one_serves_as_its_parallel():
    links = (*LINKS, Link("spare", "A", "R", 100, 0, 120))
    study = study_with(links=links, rules=(Rule(), Rule(("1",), (Action.LEAVE, Action.PARALLEL))))
    assert [decision.links for decision in study.decisions] == [("1", "spare"), ("2",)]


def test_a_group_is_one_decision_with_one_size():
    study = study_with(rules=(Rule(group="all"),))
    assert study.cost(study.design({"2": Choice(0.2)})) == 400 * 30
    with pytest.raises(InputError, match="group all must share one size"):
        study.design({"1": Choice(0.1), "2": Choice(0.2)})


def test_pressure_limits_hold_where_there_is_demand_and_cases_override_them():
    fire = LoadCase("fire", extra_demands={"A": 0.02}, limits=Limits(min_pressure=14))
    limits = Limits(min_pressure=30, nodes={"B": NodeLimits(min_head=55)})
    study = study_with(limits=limits, load_cases=(LoadCase(), fire))
    assert study.bounds().min_pressure.tolist() == [-math.inf, -math.inf, 35]
    assert study.bounds(fire).min_pressure.tolist() == [-math.inf, 14, 14]
    assert study.bounds().band_top[2] == 65


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"limits": Limits(min_pressure=50, max_pressure=40)}, r"\(50 m\) is above .* junction B"),
        ({"limits": Limits(min_velocity=math.nan)}, "min_velocity of the network is not a number"),
        ({"nodes": (*NODES, Node("lost"))}, "Junction lost has no path"),
        ({"rules": (Rule(("9",)),)}, "not in the network: 9"),
        ({"rules": (Rule(("1",)), Rule(("1",)))}, "Pipe 1 is in more than one decision"),
        ({"rules": (Rule(("2",), (Action.RELINE,), reline_roughness=120),)}, "no price .* pipe 2"),
        ({"load_cases": (LoadCase(closed=("x",)),)}, "no link x"),
    ],
)
def test_a_study_that_makes_no_sense_is_refused_with_the_place(changes, message):
    with pytest.raises(InputError, match=message):
        study_with(**changes)


def test_a_size_that_is_not_sold_is_named():
    with pytest.raises(InputError, match="Pipe 2: 150 mm is not in the catalogue"):
        study_with().design({"2": Choice(0.15)})


def test_studies_are_equal_by_content():
    assert study_with() == study_with()
    assert study_with() != study_with().revised(pressure_tolerance=0.05)


@pytest.mark.parametrize(
    ("pipes", "cases", "message"),
    [(5001, 1, "1,000,200 options in all"), (1000, 101, "come to 20,200,000")],
)
def test_a_study_with_too_many_options_is_refused(pipes, cases, message):
    links = (LINKS[0], *(Link(f"P{i}", "A", "B", 300, 0.1, 80) for i in range(pipes - 1)))
    brief = Brief(
        catalogs={"default": Catalog(tuple(Size(0.05 + i / 100, i) for i in range(200)))},
        load_cases=tuple(LoadCase(f"case {i}") for i in range(cases)),
    )
    with pytest.raises(InputError, match=message):
        Study(Network(NODES, links), brief)
