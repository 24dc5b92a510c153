"""The benchmark problems load as published, and the tables beside them read as they were saved."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.problems import CODES, MAJOR_ROAD, load_problem, reference_front
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.simulation import simulate
from wdn.io.tables.catalogs import read_catalog
from wdn.io.tables.node_tables import read_node_table, read_pipe_list
from wdn.model.brief import DEFAULT_CATALOG, Action, Choice
from wdn.model.study import Study

DECISIONS = dict(zip(CODES, [8, 8, 21, 34, 30, 58, 317, 454, 567], strict=True))


def saved(folder, code, pattern):
    (path,) = (folder / "benchmarks" / code).glob(pattern)
    return path.read_bytes(), path.name


@pytest.mark.parametrize("code", CODES)
def test_each_problem_and_its_price_list(shared_data, code):
    study = load_problem(shared_data, code)
    assert len(study.decisions) == DECISIONS[code]
    cost = reference_front(shared_data, code)[:, 0]
    assert study.tables.cost.min(axis=1).sum() <= cost[0] < cost[-1]
    assert cost[-1] <= round(study.tables.cost.max(axis=1).sum()) + 1

    pattern = {"TRN": "*costs.csv"}.get(
        code, "*_problem.csv" if len(study.decisions) < 50 else "*_Cost.csv"
    )
    read = read_catalog(*saved(shared_data, code, pattern), study.network.law)
    assert len(read.catalogs) == len(study.brief.catalogs)
    for ours, theirs in zip(read.catalogs.values(), study.brief.catalogs.values(), strict=True):
        assert ours.unit == theirs.unit
        for size, stated in zip(ours.sizes, theirs.sizes, strict=True):
            misprinted = code == "FOS" and size.diameter == pytest.approx(0.0244)
            assert size.diameter == stated.diameter or misprinted
            assert size.cost == pytest.approx(stated.cost, rel=1e-4)
            assert size.roughness == stated.roughness


def test_the_optimum_of_trn(shared_data):
    """By enumeration, with the new pipes at up to 305 mm."""
    study = load_problem(shared_data, "TRN")
    cost, resilience = reference_front(shared_data, "TRN")[0]
    counts = [range(4)] * 5 + [range(count) for count in study.tables.counts[5:]]
    designs = np.array(list(product(*counts)), dtype=np.int16)
    scores = Evaluator(study, workers=1).evaluate(designs[study.cost(designs) < 1.001 * cost])
    best = scores[scores.feasible]
    assert set(best.cost.round()) == {1_750_103}
    assert best.measure("network-resilience").max() == pytest.approx(resilience, abs=1e-4)


def test_the_optimum_of_goy(shared_data):
    study = load_problem(shared_data, "GOY")
    sizes = [200, 125, 125, 100] + [80] * 26
    choices = {str(pipe): Choice(mm / 1000, Action.LAY) for pipe, mm in enumerate(sizes, start=1)}
    result = simulate(study, choices)
    assert result.cost == pytest.approx(177_010, abs=1)
    assert result.feasible
    # The published index is ours over a constant, at both ends of its front.
    published = reference_front(shared_data, "GOY")[:, 1]
    ours = [
        each.metrics["network_resilience"]
        for each in (result, simulate(study, study.largest_design))
    ]
    assert ours / published[[0, -1]] == pytest.approx(1.3934, abs=1e-4)


@pytest.mark.parametrize(
    ("code", "meaning"), [("TRN", None), ("MOD", None), ("FOS", "max_pressure")]
)
def test_tables_of_nodes_give_the_published_limits(shared_data, code, meaning):
    published = load_problem(shared_data, code)
    table = read_node_table(
        *saved(shared_data, code, "*ressure*.csv"), published.network, None, meaning
    )
    bare = replace(published.brief, limits=replace(published.brief.limits, nodes={}))
    study = Study(published.file_network, table.applied_to(bare))
    for ours, theirs in zip(study.load_cases, published.load_cases, strict=True):
        assert ours.demands == theirs.demands
        assert ours.limits.nodes == theirs.limits.nodes
    assert study.brief.limits == published.brief.limits


def test_the_major_roads_of_exeter(shared_data):
    study = load_problem(shared_data, "EXN")
    roads = read_pipe_list(*saved(shared_data, "EXN", "*Road.csv"), study.network)
    pipes = {rule.catalog: set(rule.pipes) for rule in study.brief.rules}
    assert {f"dup{road}" for road in roads} - pipes[MAJOR_ROAD] == {"dup2752"}
    assert not pipes[MAJOR_ROAD] & pipes[DEFAULT_CATALOG]
