from dataclasses import replace

import numpy as np
import pytest

from tests.generated import CATALOG, random_designs
from wdn.evaluation import epanet_scores
from wdn.evaluation.epanet_check import EpanetChecker
from wdn.evaluation.evaluator import Evaluator
from wdn.io.studies.load import load_study
from wdn.model.brief import Action, Brief, Rule
from wdn.model.errors import InputError
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.network import Link, Network, Node, NodeKind
from wdn.model.scores import Column, Scores
from wdn.model.study import Study


def check_with_epanet(evaluator, designs, scores):
    checker = EpanetChecker(evaluator)
    checker.check(designs, scores)
    return checker.summary(designs)


@pytest.mark.parametrize(
    ("sample", "file"),
    [("two-loop", "two-loop-fri-exact.csv"), ("hanoi", "hanoi-fri-best-known.csv")],
)
def test_every_design_of_the_reference_fronts_has_its_cost_and_fri(sample, file, request):
    rows = np.loadtxt(
        request.config.rootpath / "benchmarks/fronts" / file, delimiter=",", skiprows=1
    )
    study = load_study(sample)
    inches = [round(size.diameter / 0.0254) for size in study.decisions[0].catalog.sizes]
    scores = Evaluator(study).evaluate(np.searchsorted(inches, rows[:, 2:]))
    assert scores.feasible.all()
    assert scores.cost == pytest.approx(rows[:, 0], abs=0.51)
    assert scores.measure("fri") == pytest.approx(rows[:, 1], abs=2e-5)


def test_threads_change_nothing():
    study = load_study("hanoi")
    designs = random_designs(study, 5000, seed=1)
    alone, shared = (Evaluator(study, workers).evaluate(designs).table for workers in (1, 3))
    assert np.array_equal(alone, shared)


def test_a_consumer_that_is_cut_off_makes_a_design_infeasible_even_with_no_limits():
    study = load_study("two-loop").revised(
        limits=Limits(), load_cases=(LoadCase(closed=("6", "8")),)
    )
    assert not Evaluator(study).evaluate(study.largest_design).feasible[0]


def test_a_design_that_cannot_be_solved_does_not_stop_its_batch():
    study = load_study("two-loop")
    catalog = study.decisions[0].catalog
    absurd = replace(catalog.sizes[0], diameter=1e-80)
    study = study.revised(catalogs={"default": replace(catalog, sizes=(absurd, *catalog.sizes))})
    with np.errstate(all="ignore"):
        scores = Evaluator(study).evaluate([study.largest_design, [0] * 8, study.largest_design])
    assert scores.converged.tolist() == scores.feasible.tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("design", "message"),
    [([0] * 7, "8 entries"), ([0] * 7 + [14], "decision 8"), ([0.5] * 8, "whole numbers")],
)
def test_a_design_that_names_no_options_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        Evaluator(load_study("two-loop")).evaluate(design)


def test_the_cache_of_epanet_scores_is_bounded(monkeypatch):
    monkeypatch.setattr(epanet_scores, "CACHE_BYTES", 5000)
    study = load_study("two-loop")
    scorer, designs = epanet_scores.EpanetScorer(study), random_designs(study, 40, 1, smallest=6)
    scorer.score(designs, 1.0, np.empty((40, len(Column))))
    assert 0 < len(scorer._cache) <= 12


def test_epanet_objects_to_a_design_wrongly_called_feasible():
    study = load_study("two-loop")
    evaluator = Evaluator(study)
    short_at_node_7 = np.array([[10, 8, 8, 1, 8, 3, 8, 6]], dtype=np.int16)
    honest = evaluator.evaluate(short_at_node_7)
    assert check_with_epanet(evaluator, short_at_node_7, honest).disagreements == ()
    claimed = honest.table.copy()
    claimed[:, Column.VIOLATION] = 0
    (finding,) = check_with_epanet(evaluator, short_at_node_7, Scores(claimed)).disagreements
    assert "418,000" in finding
    assert float(finding.split(" by ")[1].split()[0]) == pytest.approx(30 - 29.08, abs=0.005)


@pytest.mark.parametrize("demand", [0.05, 0.0, -0.05])
def test_a_node_behind_closed_pipes_neither_draws_water_nor_meets_a_least_pressure(demand):
    case = LoadCase(closed=("6", "8"), demands={"7": demand})
    limits = Limits(min_pressure=30, all_junctions=True)
    study = load_study("two-loop").revised(limits=limits, load_cases=(case,))
    evaluator, designs = Evaluator(study), study.largest_design[None]
    scores = evaluator.evaluate(designs)
    assert not scores.feasible[0]
    check = check_with_epanet(evaluator, designs, scores)
    assert check.disagreements == ()
    assert check.head_difference < 0.001


def test_epanets_rounding_is_no_disagreement_where_much_head_is_lost():
    study = load_study("two-loop")
    evaluator, designs = Evaluator(study), np.full((1, 8), 4, dtype=np.int16)
    check = check_with_epanet(evaluator, designs, evaluator.evaluate(designs))
    assert check.head_difference > 0.005
    assert check.disagreements == ()


def test_epanet_objects_to_a_head_that_is_wrong():
    study = load_study("two-loop")
    evaluator, designs = Evaluator(study), study.largest_design[None]
    head, flow = evaluator.hydraulics(designs[0])
    head[0, study.network.node_index["5"]] += 0.01
    evaluator.hydraulics = lambda design: (head, flow)
    (finding,) = check_with_epanet(evaluator, designs, evaluator.evaluate(designs)).disagreements
    assert "node 5 differs by 0.010 m" in finding


def test_an_inflow_cannot_leave_through_a_pipe_that_is_not_built():
    nodes = (
        Node("R", NodeKind.RESERVOIR, head=60),
        Node("A", demand=0.001),
        Node("Well", demand=-0.003),
    )
    links = (Link("1", "R", "A", 100, 0, 130), Link("2", "A", "Well", 100, 0, 130))
    rules = (Rule(actions=(Action.LEAVE, Action.LAY)),)
    brief = Brief(catalogs={"default": CATALOG}, rules=rules, limits=Limits(min_pressure=20))
    scores = Evaluator(Study(Network(nodes, links), brief)).evaluate([[1, 1], [0, 1]])
    assert scores.feasible.tolist() == [True, False]
