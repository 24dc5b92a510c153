import json

import pytest

from wdn.cli.main import main
from wdn.experiments.runner import Results

QUICK = ["experiment", "two-loop", "--runs", "3", "--max-evaluations", "400", "--workers", "1"]


def as_json(capsys, *words):
    assert main([*QUICK, *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_default_is_golzars_programs_beside_his_figures(capsys):
    assert main(QUICK) == 0
    printed = capsys.readouterr().out
    assert "Golzar 12: dynamic, tournament, two-point" in printed
    assert "$434,260" in printed


def test_a_second_call_resumes_unless_it_is_fresh(capsys):
    words = ["--algorithm", "ga:population=10", "--preset", "golzar-2", "--set", "elites=2"]
    first, second = as_json(capsys, *words), as_json(capsys, *words)
    fresh = as_json(capsys, *words, "--fresh")
    assert [each["resumed"] for each in (first, second, fresh)] == [0, 6, 0]
    assert first["runs"] == second["runs"]
    assert [run["cost"] for run in first["runs"]] == [run["cost"] for run in fresh["runs"]]
    settings = [each["settings"] for each in first["configurations"]]
    assert [(each["population"], each["elites"]) for each in settings] == [(10, 2), (20, 2)]


def test_fronts_are_merged_and_written(capsys, tmp_path):
    result = as_json(capsys, "--algorithm", "mohbmo", "--csv", str(tmp_path / "tables"))
    lines = (tmp_path / "tables" / "merged-front.csv").read_text("utf-8-sig").splitlines()
    assert len(lines) - 1 == len(result["merged_front"]) > 1
    assert 0 < result["configurations"][0]["hypervolume"] < 1


@pytest.mark.parametrize("algorithm", ["ga", "mohbmo"])
def test_nothing_feasible_is_status_1(capsys, algorithm):
    assert main([*QUICK, "--algorithm", algorithm, "--min-pressure", "500"]) == 1
    assert "No run found a design that meets every limit" in capsys.readouterr().out


def test_a_setting_out_of_range_is_status_2(capsys):
    assert main([*QUICK, "--set", "mutation_rate=2"]) == 2
    assert capsys.readouterr().err.count("mutation_rate is 2; it must be a number from 0 to 1") == 1


def test_a_long_experiment_is_announced_before_it_starts(capsys, monkeypatch):
    monkeypatch.setattr("wdn.cli.experiment.run_experiment", lambda plan, **_: Results(plan, {}))
    main(["experiment", "two-loop"])
    assert "long experiment" not in capsys.readouterr().err
    main(["experiment", "town"])
    said = " ".join(capsys.readouterr().err.split())
    assert "may take hours: 240 runs" in said
    assert "--algorithm hbmo --runs 5 --time-limit 1.5" in said
