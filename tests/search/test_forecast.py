"""What the default search foresees, against true solves, and what it makes of that."""

from pathlib import Path

import numpy as np
import pytest

import wdn
from benchmarks.problems import load_problem
from tests.generated import grid_study
from wdn.evaluation.compiled.scorer import KernelScorer
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.guards import rounded_up
from wdn.evaluation.taper import taper_excess
from wdn.model.brief import Action, Rule
from wdn.model.run import Ending
from wdn.model.scores import Column, Scores
from wdn.search.auto.conditions import conditions_of
from wdn.search.auto.island import side_by_side
from wdn.search.auto.moments import solve_moments, steps_to_trace
from wdn.search.auto.response import Response, inflows
from wdn.search.auto.tank_margins import TankWatch

ROOT = Path(__file__).parents[2]
TOWN = ROOT / "sample_networks" / "town"


def bare_town(hour):
    prices = TOWN / "catalog.csv"
    return wdn.load_study(TOWN / "network.inp", catalog=prices, min_pressure=25, hour=hour)


def effects_of(study, design, links, head, flow):
    conditions = conditions_of(study)
    option = conditions.options_of_links(design)[1]
    return Response(conditions).to(links, option, head, flow, len(study.network.nodes))


@pytest.mark.parametrize("step", [-1, 1])
def test_the_heads_after_one_change_of_size_are_foreseen(step):
    study = wdn.load_study("hanoi")
    evaluator, design = Evaluator(study), np.full(len(study.decisions), 3, np.int16)
    head, flow = evaluator.hydraulics(design)
    effects = effects_of(study, design, np.arange(len(design)), head, flow)
    for link in np.argsort(-np.abs(flow[0]))[:20]:
        changed = design.copy()
        changed[study.tables.decision_of[link]] += step
        true = evaluator.hydraulics(changed)[0][0] - head[0]
        foreseen = effects.pumped[0, link, 3 + step] * effects.effect[0, link]
        assert np.abs(foreseen - true).max() < 0.2 * np.abs(true).max()


def test_laying_a_pipe_that_is_not_there_is_foreseen():
    study = wdn.load_study("new-york")
    evaluator, design = Evaluator(study), np.zeros(len(study.decisions), np.int16)
    head, flow = evaluator.hydraulics(design)
    links = np.flatnonzero(study.tables.decision_of == 17)
    effects = effects_of(study, design, links, head, flow)
    design[17] = 2
    true = evaluator.hydraulics(design)[0][0] - head[0]
    assert true.max() > 1
    assert effects.pumped[0, :, 2] @ effects.effect[0] == pytest.approx(true, abs=0.3 * true.max())


def test_what_a_smaller_main_does_to_a_tank_over_a_week_is_foreseen():
    study = bare_town("all")
    evaluator, conditions, watch = Evaluator(study), conditions_of(study), TankWatch(study)

    def margins(design):
        moments = solve_moments(evaluator, conditions, design)
        solved = conditions.options_of_links(design)[1], moments.head, moments.flow
        exchange = Response(conditions).between_tanks(watch.nodes, *solved)
        return moments, watch.margins(moments.steps, exchange)

    design = np.maximum(rounded_up(study) - 1, 0).astype(np.int16)
    moments, before = margins(design)
    links = np.flatnonzero(study.network.is_pipe)
    effects = effects_of(study, design, links, moments.head, moments.flow)
    smaller = np.maximum(design[study.tables.decision_of[links]] - 1, 0)
    inflow = effects.pumped[:, np.arange(len(links)), smaller, None] * inflows(effects, watch.nodes)
    foreseen = np.einsum("mlt,mt->l", inflow, before.gain[1])
    worst = np.argsort(foreseen)[2]
    design[study.tables.decision_of[links[worst]]] = smaller[worst]
    true = margins(design)[1].spare[1] - before.spare[1]
    assert true < -0.02
    assert foreseen[worst] == pytest.approx(true, rel=0.4)


def test_the_runs_kept_from_a_batch_are_those_that_each_design_has_alone(monkeypatch):
    study = wdn.load_study("town")
    alone, steps = Evaluator(study), steps_to_trace(study)
    designs = np.maximum(rounded_up(study) + np.arange(-2, 2)[:, None], 0)
    designs = np.minimum(designs, study.largest_design).astype(np.int16)
    expected = [alone.traced(design, steps) for design in designs]
    assert len({len(trace.seconds) for *_, trace in expected}) > 1

    keeping = alone.tracing(steps)
    keeping.evaluate_here(designs[::-1].copy())
    assert np.array_equal(keeping.evaluate_here(designs).cost, alone.evaluate(designs).cost)
    monkeypatch.delattr(KernelScorer, "trace")
    for design, (head, flow, trace) in zip(designs, expected, strict=True):
        *kept, kept_trace = keeping.traced(design, steps)
        for found, wanted in zip([*kept, *kept_trace], [head, flow, *trace], strict=True):
            assert np.array_equal(found, wanted, equal_nan=True)


def test_strategies_side_by_side_each_get_their_own_scores_and_repairs():
    seen = {}

    def strategy(name, count):
        while True:
            designs = np.zeros((count, 1), np.int16)
            scores = yield designs
            seen[name] = designs[:, 0].tolist(), scores.cost.tolist()

    both = side_by_side([strategy("one", 1), strategy("two", 2)])
    next(both)[:, 0] = 7, 8, 9
    both.send(Scores(np.tile([[10.0], [20.0], [30.0]], len(Column))))
    assert seen == {"one": ([7], [10]), "two": ([8, 9], [20, 30])}


def test_a_few_designs_are_all_scored_and_the_run_ends():
    study = wdn.load_study(ROOT / "tests" / "cases" / "answers" / "unbuilt.toml")
    run = wdn.optimize(study, "cost", max_evaluations=100)
    assert (run.scores.cost[0], run.evaluations) == (4000, np.prod(study.tables.counts))
    assert (run.ending, run.settled) == (Ending.FINISHED, True)


def test_reinforcing_a_network_that_works_costs_nothing_at_once():
    study = bare_town("all").revised(rules=(Rule(actions=(Action.LEAVE, Action.PARALLEL)),))
    run = wdn.optimize(study, "cost", time_limit=600)
    assert (run.scores.cost[0], run.feasible, run.settled) == (0, True, True)
    assert run.evaluations <= 16


def test_the_taper_rule_is_kept_and_costs_little():
    study = grid_study(120, seed=3)
    free = wdn.optimize(study, "cost", max_evaluations=15_000)
    study = study.revised(taper=True)
    tapered = wdn.optimize(study, "cost", max_evaluations=15_000)
    assert tapered.feasible
    assert not taper_excess(study, tapered.designs).any()
    assert tapered.scores.cost[0] < 1.03 * free.scores.cost[0]


@pytest.mark.parametrize(("hour", "evaluations"), [(7, 5_000), ("all", 300)])
@pytest.mark.slow
def test_workers_change_nothing_in_walks(hour, evaluations):
    study = bare_town(hour)
    one, three = (wdn.optimize(study, max_evaluations=evaluations, workers=n) for n in (1, 3))
    assert len(one.designs) > 5
    assert np.array_equal(one.designs, three.designs)


@pytest.mark.slow
def test_a_whole_run_design_of_the_town_beats_a_long_plain_annealing():
    run = wdn.optimize(bare_town("all"), "cost", max_evaluations=14_000)
    assert run.feasible
    assert run.scores.cost[0] < 1_852_812


@pytest.mark.slow
def test_exeter_is_made_feasible_below_its_published_cost(shared_data):
    run = wdn.optimize(load_problem(shared_data, "EXN"), "cost", max_evaluations=25_000)
    assert run.feasible
    assert run.scores.cost[0] < 16.27e6
