"""A design that the final check rejects is never reported as feasible."""

import re
from dataclasses import replace

import numpy as np
import pytest

import wdn
from tests.day import CASES, bores, edited, study_of
from wdn.evaluation.exported import exported_standings
from wdn.io.inp.exported_run import run_exported
from wdn.model.run import Milestone
from wdn.model.scores import Column, Scores
from wdn.search.confirmation import confirmed


def with_impostor(run):
    """As if the search had called the smallest pipes feasible."""
    design = np.zeros_like(run.designs[0])
    row = run.scores.table[0].copy()
    row[Column.COST] = cost = run.study.cost(design)
    kept = slice(0) if run.objective == "cost" else slice(None)
    return replace(
        run,
        designs=np.vstack([design, run.designs[kept]]),
        scores=Scores(np.vstack([row, run.scores.table[kept]])),
        history=(*run.history, Milestone(run.evaluations, run.seconds, cost, 0.0, design)),
    )


@pytest.mark.parametrize("objective", ["cost", "fri"])
def test_a_rejected_design_is_dropped_and_the_next_offered(objective):
    honest = wdn.optimize(wdn.load_study("two-loop"), objective, max_evaluations=2000)
    run = confirmed(with_impostor(honest), workers=1)
    assert np.array_equal(run.designs, honest.designs)
    assert run.compromise == honest.compromise
    assert run.history[-1].cost == honest.history[-1].cost
    assert "rejected one design" in run.warnings[-1]


def test_with_no_design_left_nothing_is_feasible():
    study = wdn.load_study("two-loop", min_pressure=60)
    faked = with_impostor(wdn.optimize(study, "cost", max_evaluations=200))
    faked.scores.table[:, Column.VIOLATION] = 0
    assert faked.feasible
    assert not confirmed(faked, workers=1).feasible


def test_the_users_own_text_is_run_too():
    """A model that was misread passes every check that shares the reading."""
    study = study_of("day_pattern", hour="all")
    file = study.file_network.file
    longer = replace(file, content=file.content.replace(b"1800", b"9000"))
    misread = wdn.Study(replace(study.file_network, file=longer), study.brief)
    result = wdn.simulate(misread, {"P1": 0.15})
    assert result.feasible
    assert any(standing.excess.any() for standing in exported_standings(result))
    run = wdn.optimize(misread, "cost", max_evaluations=100)
    assert not run.feasible or run.scores.cost[0] > result.cost
    assert any("given the exported file" in warning for warning in run.warnings)


@pytest.mark.parametrize(("own", "offered"), [(200, False), (150, True)])
def test_an_export_must_balance_if_the_model_as_it_came_does(monkeypatch, tmp_path, own, offered):
    def unbalanced_at_150_mm(content, seconds, **options):
        ran = run_exported(content, seconds, **options)
        fails = bool(re.search(rb"1800\s+150", content)) & (ran.seconds == 3600)
        return replace(ran, converged=~fails)

    monkeypatch.setattr("wdn.evaluation.exported.run_exported", unbalanced_at_150_mm)
    study = edited("day_pattern", tmp_path, ("1800 150", f"1800 {own}"), hour="all")
    run = wdn.optimize(study, "cost", max_evaluations=100)
    assert run.feasible
    assert bores(run) == {"P1": 150 if offered else 200}
    assert any("does not balance at 1:00" in each for each in run.warnings) != offered


def test_a_junction_that_must_have_pressure_is_connected():
    study = wdn.load_study(CASES.parent / "answers" / "unbuilt.toml")
    assert wdn.optimize(study, "cost", max_evaluations=200).scores.cost[0] == 4000
