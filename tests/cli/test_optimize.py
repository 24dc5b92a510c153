import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from tests.cli.running import Outcome, wdn
from wdn import load_study
from wdn.cli.run_output import run_as_json
from wdn.io.studies.samples import samples_folder
from wdn.model.run import EpanetCheck
from wdn.search.optimization import optimize
from wdn.search.registry import OPTIMIZERS

QUICK = ("--max-evaluations", 3000)


def test_a_front_follows_the_contract():
    outcome = wdn("optimize", "two-loop", *QUICK, "--json")
    result = outcome.json
    assert (outcome.status, result["solver"], result["objective"]) == (0, "kernel", "fri")
    assert 0 < result["evaluations"] <= 3000
    assert result["seconds"] > 0
    costs = [design["cost"] for design in result["designs"]]
    assert costs == sorted(costs)
    chosen = result["designs"][result["compromise"]]
    assert chosen["feasible"] is True
    assert list(chosen["diameters_mm"]) == list(chosen["actions"]) == list("12345678")
    assert list(chosen["metrics"]) == ["fri", "network_resilience", "todini", "deficit"]


def test_least_cost_gives_one_design_priced_from_the_published_catalogue():
    inches = [1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
    dollars = [2, 5, 8, 11, 16, 23, 32, 50, 60, 90, 130, 170, 300, 550]
    price = {round(25.4 * size, 1): cost for size, cost in zip(inches, dollars, strict=True)}
    result = wdn("optimize", "two-loop", "--objective=cost", *QUICK, "--json").json
    [design] = result["designs"]
    assert result["compromise"] is None
    assert design["cost"] == sum(1000 * price[size] for size in design["diameters_mm"].values())


def test_a_parallel_pipe_is_keyed_by_the_old_one_and_zero_means_none():
    [design] = wdn("optimize", "new-york", "--objective=cost", *QUICK, "--json").json["designs"]
    assert list(design["diameters_mm"]) == [str(pipe) for pipe in range(1, 22)]
    laid = {(design["actions"][pipe], size > 0) for pipe, size in design["diameters_mm"].items()}
    assert laid == {("leave", False), ("parallel", True)}


@pytest.mark.parametrize("algorithm", OPTIMIZERS)
def test_every_algorithm_runs_with_no_other_option_and_lists_its_settings(algorithm):
    outcome = wdn("optimize", "two-loop", "--algorithm", algorithm, "--max-evaluations", 500)
    assert outcome.status == 0
    assert "agrees within" in outcome.out
    listed = wdn("optimize", "--settings-of", algorithm).out
    assert all(name in listed for name in OPTIMIZERS[algorithm].model_fields)


def test_a_preset_brings_its_papers_settings_and_budget_and_set_overrides_them():
    result = wdn("optimize", "two-loop", "--preset=golzar-4", "--set=elites=3", "--json").json
    assert (result["algorithm"], result["objective"], result["evaluations"]) == ("ga", "cost", 5000)
    assert {"population": 20, "selection": "tournament", "elites": 3}.items() <= result[
        "settings"
    ].items()


def test_the_seed_decides_the_designs_whatever_the_workers():
    def designs(*words):
        return wdn("optimize", "hanoi", *QUICK, *words, "--json").json["designs"]

    assert designs("--workers=1") == designs("--workers=2") != designs("--seed=2")


def test_nothing_feasible_shows_the_nearest_design_and_what_it_breaks(tmp_path):
    words = ["optimize", "two-loop", "--min-pressure", 46, *QUICK, "--export", tmp_path / "a.inp"]
    outcome = wdn(*words)
    assert outcome.status == 1
    assert "The least violating design" in outcome.out
    assert "Junction 6: Pressure" in outcome.out
    assert outcome.err.index("ground is too high") < outcome.err.index("No feasible design")
    assert not (tmp_path / "a.inp").exists()
    result = wdn(*words, "--json").json
    assert [design["feasible"] for design in result["designs"]] == [False]
    assert result["violations"][0]["place"] == "6"


def test_a_disagreement_with_epanet_is_shown(monkeypatch):
    def doubted(*args, **kwargs):
        return replace(optimize(*args, **kwargs), check=EpanetCheck(1, 0.5, ("Node 3 differs.",)))

    monkeypatch.setattr("wdn.cli.optimize.optimize", doubted)
    outcome = wdn("optimize", "two-loop", *QUICK)
    assert "Node 3 differs." in outcome.err
    assert "does not agree" in outcome.out


@pytest.mark.parametrize("sample", ["two-loop", "new-york"])
@pytest.mark.slow
def test_every_export_simulates_to_the_chosen_design(sample, tmp_path):
    paths = [tmp_path / name for name in ("a.csv", "a.XLSX", "a.inp", "a.wdn")]
    result = wdn("optimize", sample, *QUICK, *(f"--export={path}" for path in paths), "--json").json
    chosen = result["designs"][result["compromise"]]
    for study, design in ((sample, paths[0]), (paths[3], paths[1])):
        again = wdn("simulate", study, "--design", design, "--json").json
        assert again["cost"] == pytest.approx(chosen["cost"])
        assert again["metrics"] == pytest.approx(chosen["metrics"], abs=1e-4)
    for id, node in wdn("simulate", paths[2], "--solver=epanet", "--json").json["nodes"].items():
        assert node["head"] == pytest.approx(again["nodes"][id]["head"], abs=0.005)


def test_a_bare_model_is_sized_from_a_plain_catalogue_and_is_never_overwritten(tmp_path):
    model, prices = tmp_path / "mine.inp", tmp_path / "prices.csv"
    original = (samples_folder() / "two-loop" / "network.inp").read_bytes()
    model.write_bytes(original)
    prices.write_text("diameter_mm,cost_per_m\n100,10\n300,50\n500,150\n", encoding="utf-8")
    words = ["optimize", model, "--catalog", prices, "--min-pressure=30", *QUICK, "--json"]
    assert set(wdn(*words).json["designs"][0]["diameters_mm"].values()) == {100, 300, 500}
    for source in (model, prices):
        assert "is an input" in wdn(*words, "--export", source).err
    assert model.read_bytes() == original


@pytest.mark.parametrize(
    ("name", "message"), [("a.pdf", "must end in"), ("missing/a.csv", "there is no folder")]
)
def test_the_export_path_is_checked_before_the_search(name, message, tmp_path, monkeypatch):
    monkeypatch.setattr("wdn.cli.optimize.optimize", lambda *_, **__: pytest.fail("it searched"))
    outcome = wdn("optimize", "hanoi", "--export", tmp_path / name)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.slow
def test_ctrl_c_prints_the_best_so_far():
    words = [sys.executable, "-m", "wdn", "optimize", "two-loop", "--time-limit=600", "--json"]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            next(line for line in child.stderr if "cheapest" in line)
            child.send_signal(signal.SIGINT)
            out, err = child.communicate(timeout=120)
        finally:
            child.kill()
    result = Outcome(child.returncode, out, err).json
    assert (child.returncode, result["ending"]) == (0, "cancelled")
    assert result["designs"][0]["feasible"]
    assert "best found so far" in err


def optimize_village(folder, demand, status):
    model, prices = folder / "village.inp", folder / "prices.csv"
    model.write_text(
        f"[JUNCTIONS]\nA 10 {demand}\nB 12 {demand}\n[RESERVOIRS]\nR 60\n[PIPES]\n"
        f"1 R A 500 200 130\n2 A B 400 200 130 0 {status}\n[OPTIONS]\nUNITS LPS\n",
        encoding="utf-8",
    )
    prices.write_text("diameter_mm,cost_per_m\n100,20\n200,50\n", encoding="utf-8")
    return wdn("optimize", model, "--catalog", prices, "--min-pressure", 20, *QUICK, "--json")


def test_a_consumer_behind_a_closed_pipe_lacks_just_its_least_pressure(tmp_path):
    outcome = optimize_village(tmp_path, 10, "Closed")
    assert outcome.status == 1
    assert outcome.json["designs"][0]["metrics"]["deficit"] == pytest.approx(20)
    assert outcome.json["epanet_check"]["disagreements"] == []


def test_a_model_with_no_demand_is_not_blamed_on_the_least_pressure(tmp_path):
    outcome = optimize_village(tmp_path, 0, "Open")
    assert outcome.status == 2
    assert "no junction of village draws water at hour 0" in outcome.err


def test_each_design_in_the_json_has_the_choices_of_the_run():
    run = optimize(load_study("new-york"), max_evaluations=3e3)
    for design, printed in zip(run.designs, run_as_json(run)["designs"], strict=True):
        choices = run.study.choices(design).items()
        assert printed["actions"] == {pipe: choice.action for pipe, choice in choices}
        sizes = {pipe: choice.diameter * 1000 for pipe, choice in choices}
        assert printed["diameters_mm"] == pytest.approx(sizes)


@pytest.mark.slow
def test_a_burst_front_gives_each_share_and_says_what_the_money_buys():
    result = wdn("optimize", "two-loop", "--objective=burst", *QUICK, "--json").json
    shares = [design["metrics"]["burst"] for design in result["designs"]]
    assert shares == sorted(shares) and shares[-1] == 1
    printed = wdn("optimize", "two-loop", "--objective=burst", *QUICK).out
    assert f"keeps {shares[result['chosen']]:.0%} of the water flowing in the worst" in printed
    assert "Fire flow at the weakest hydrant" in printed
    assert "no way round: a burst of pipe 1." in printed


def test_a_fire_limit_gives_the_flow_of_every_hydrant():
    result = wdn(
        "optimize", "two-loop", "--objective=cost", "--fire-flow=50", *QUICK, "--json"
    ).json
    assert sorted(result["hydrants"]) == list("234567")
    assert all(
        each["available"] >= each["required"] == 0.05 for each in result["hydrants"].values()
    )
