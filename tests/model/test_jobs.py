"""Which pipes are in play, what may be done to them, and what the works cost."""

from dataclasses import replace

import pytest

from wdn.model.brief import Action, Brief, Choice, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.errors import InputError
from wdn.model.example_prices import example_prices
from wdn.model.jobs import REINFORCING, plan_job
from wdn.model.network import Link, Network, Node, NodeKind
from wdn.model.selections import pipes_by_id, pipes_by_size, pipes_by_tag, unsized_pipes
from wdn.model.study import Study
from wdn.model.works import link_costs, list_of_works

# R - A - B, where it forks to C and to D - E.
NETWORK = Network(
    (Node("R", NodeKind.RESERVOIR, head=50), *(Node(id, demand=0.001) for id in "ABCDE")),
    (
        Link("1", "R", "A", 100, 0.2, 90, tag="Main"),
        Link("2", "A", "B", 200, 0.1, 90, tag="Main"),
        Link("3", "B", "C", 300, 0.1, 140),
        Link("4", "B", "D", 400, 0.125, 90),
        Link("5", "D", "E", 500, 0.0, 90),
    ),
)
CATALOG = Catalog(
    (Size(0.1, 10, reline_cost=4), Size(0.15, 20, reline_cost=6), Size(0.2, 30, reline_cost=9))
)


def study_with(**changes):
    return Study(NETWORK, Brief(catalogs={"default": CATALOG}, **changes))


def test_selections():
    assert pipes_by_id(NETWORK, ["3", "1"]) == ("1", "3")
    assert pipes_by_tag(NETWORK, ["main"]) == ("1", "2")
    assert pipes_by_size(NETWORK, greatest=0.125) == ("2", "3", "4")
    assert unsized_pipes(NETWORK) == ("5",)
    with pytest.raises(InputError, match="The tags are: Main"):
        pipes_by_tag(NETWORK, ["old"])


def test_each_run_between_forks_is_one_decision():
    decisions = study_with(group_runs=True).decisions
    assert [each.pipes for each in decisions] == [("1", "2"), ("3",), ("4", "5")]
    assert [option.cost for option in decisions[2].options] == [9_000, 18_000, 27_000]


def test_a_lock_is_paid_for_and_may_be_below_the_least_diameter():
    study = study_with(min_diameter=0.15, locked={"2": Choice(0.1)})
    assert study.tables.counts.tolist() == [2, 1, 2, 2, 2]
    assert study.cost(study.checked([0] * 5)) == 200 * 10 + 1300 * 20


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"min_diameter": 0.3}, "largest bore in the catalogue is 200 mm"),
        ({"min_diameter": float("nan")}, "least diameter must be zero or more"),
        ({"locked": {"9": Choice(0.1)}}, "Pipe 9 is locked, but"),
        ({"locked": {"1": Choice(0.12)}}, "120 mm is not in the catalogue"),
        ({"locked": {"1": Choice(action=Action.RELINE)}}, "'reline' is not allowed"),
        ({"locked": {"1": Choice(0.1), "2": Choice(0.2)}, "group_runs": True}, "share one size"),
    ],
)
def test_bad_values_get_their_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        study_with(**changes)


def test_reinforcing_gives_a_list_of_works():
    study = study_with(rules=plan_job(NETWORK, CATALOG, actions=Action).rules)
    assert study.cost(study.file_design) == 0
    choices = {
        "1": Choice(0.15, Action.PARALLEL),
        "2": Choice(0.2, Action.LAY),
        "4": Choice(action=Action.RELINE),
        "5": Choice(0.1),
    }
    design = study.design(choices)
    assert [(w.pipe.id, w.work, w.size, w.cost) for w in list_of_works(study, design)] == [
        ("1", "parallel", "150 mm", 2_000),
        ("2", "replace", "200 mm", 6_000),
        ("4", "reline", "125 mm", 2_400),
        ("5", "lay", "100 mm", 5_000),
    ]
    assert study.state(design).roughness[:6].tolist() == [90, 130, 140, 120, 130, 130]
    with pytest.raises(InputError, match="'reline' is not allowed"):
        study.design({"3": Choice(action=Action.RELINE)})


def test_a_relined_group_is_paid_for_at_each_pipes_own_price():
    rule = Rule(("1", "2"), (Action.RELINE,), group="main", reline_roughness=120)
    assert link_costs(study_with(rules=(rule,)), [0]).tolist() == [900, 800, 0, 0, 0]


def test_relining_needs_a_price():
    unpriced = Catalog((Size(0.1, 10),))
    assert plan_job(NETWORK, unpriced, actions=REINFORCING).rules
    with pytest.raises(InputError, match="no price is known for relining"):
        plan_job(NETWORK, unpriced, actions=Action)


def test_example_prices_suit_the_model():
    assert example_prices(replace(NETWORK, flow_units="GPM")).unit == "in"
    trunk = replace(NETWORK, links=(replace(NETWORK.links[0], diameter=0.9),))
    assert example_prices(trunk).sizes[-1].diameter == pytest.approx(1.0)
