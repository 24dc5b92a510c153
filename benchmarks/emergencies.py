"""Measures the searches for bursts and fires, and the sweeps of a large model.

python -m benchmarks.emergencies [PROBLEM ...] [--seeds N] [--share OF_THE_TIME] [--data FOLDER]

Each figure of a search is the median over the seeds, with their range.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import wdn
from benchmarks.problems import DATA
from wdn.evaluation.bursts import BurstTest
from wdn.evaluation.fires import FireRule, FireTest
from wdn.evaluation.moments import Moments
from wdn.model.run import Run
from wdn.model.solution import Solver
from wdn.model.study import Study
from wdn.whatif.worth import worth

ROOT = Path(__file__).parents[1]
TOWN = ROOT / "sample_networks" / "town"
HANOI_TARGETS = {0.7775: 6_381_903, 0.851: 6_644_383, 0.90: 7_026_562}
TOWN_FIRE_TARGET = 2_030_000


def bare_town(fire_flow: float | None = None) -> Study:
    model, prices = TOWN / "network.inp", TOWN / "catalog.csv"
    return wdn.load_study(model, catalog=prices, hour=7, min_pressure=25, fire_flow=fire_flow)


def searches(study: Study, objective: str, seconds: float, given: argparse.Namespace) -> list[Run]:
    runs = [
        wdn.optimize(study, objective, seed=seed, time_limit=seconds * given.share)
        for seed in range(1, given.seeds + 1)
    ]
    disagreements = sum(len(run.check.disagreements) for run in runs if run.check)
    tried = statistics.median(run.evaluations for run in runs)
    print(f"  {tried:,.0f} designs in {seconds * given.share:g} s; {disagreements} disagreements")
    return runs


def report(what: str, values: list[float], target: str, style: str = ",.0f") -> None:
    low, middle, high = min(values), statistics.median(values), max(values)
    print(f"  {what}: {middle:{style}} ({low:{style}} to {high:{style}}); {target}", flush=True)


def hanoi_bursts(given: argparse.Namespace) -> None:
    runs = searches(wdn.load_study("hanoi"), "burst", 10, given)
    report("cheapest", [run.scores.cost[0] for run in runs], "best known 6,081,128")
    for share, target in HANOI_TARGETS.items():
        costs = [
            r.scores.cost[r.scores.measure("burst") >= share].min(initial=np.inf) for r in runs
        ]
        report(f"cost of {share:.2%}", costs, f"target {target:,}")


def town_bursts(given: argparse.Namespace) -> None:
    study = bare_town()
    runs = searches(study, "burst", 30, given)
    least = wdn.optimize(study, "cost", time_limit=10 * given.share).scores.cost[0]
    report("cheapest", [r.scores.cost[0] for r in runs], f"a least-cost search finds {least:,.0f}")
    largest = worth(study, study.largest_design).burst
    tops = [run.scores.measure("burst").max() for run in runs]
    report("best share", tops, f"the largest pipes deliver {largest:.2%}", ".2%")
    for share in (0.7, 0.9, 0.95):
        costs = [
            r.scores.cost[r.scores.measure("burst") >= share].min(initial=np.inf) for r in runs
        ]
        report(f"cost of {share:.0%}", costs, "no target")


def town_fires(given: argparse.Namespace) -> None:
    runs = searches(bare_town(fire_flow=0.016), "cost", 20, given)
    costs = [run.scores.cost[0] if run.feasible else np.inf for run in runs]
    report("least cost", costs, f"target {TOWN_FIRE_TARGET:,}")


def ky4_sweeps(given: argparse.Namespace) -> None:
    if not (model := given.data / "models" / "wntr_coastal_ky4.inp").exists():
        print(f"  skipped: there is no {model}")
        return
    study = wdn.load_study(model, min_pressure=20)
    network = study.network
    wdn.pipe_failures(study)  # compiles, the first time
    started = time.perf_counter()
    failures = wdn.pipe_failures(study)
    between = time.perf_counter()
    fires = wdn.fire_flows(study)
    seconds = between - started, time.perf_counter() - between

    looped, base = failures.looped.table, failures.base
    pipes = np.array([network.link_index[id] for id in looped.index])
    with BurstTest(network, Moments.of(base.state), base.bounds, Solver.EPANET) as bursts:
        gap = np.abs(bursts.served(np.zeros_like(pipes), pipes) - looped["served"]).max()
    print(f"  {len(failures.table):,} bursts: {seconds[0]:.2f} s, {gap:.4%} from EPANET at most")

    flows = fires.table["flow"][fires.table["flow"] > 0]
    nodes = np.array([network.node_index[id] for id in flows.index])
    with FireTest(network, Moments.of(fires.base.state), FireRule(), Solver.EPANET) as test:
        gap = np.abs(flows / test.available(np.zeros_like(nodes), nodes)[0] - 1).max()
    print(f"  {len(fires.table):,} hydrants: {seconds[1]:.2f} s, {gap:.4%} from EPANET at most")


PROBLEMS: dict[str, Callable[[argparse.Namespace], None]] = {
    "hanoi-bursts": hanoi_bursts,
    "town-bursts": town_bursts,
    "town-fires": town_fires,
    "ky4-sweeps": ky4_sweeps,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", nargs="*", default=list(PROBLEMS), help=", ".join(PROBLEMS))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--share", type=float, default=1.0, help="scales every time limit")
    parser.add_argument("--data", type=Path, default=DATA)
    given = parser.parse_args()
    for name in given.problems:
        print(name)
        PROBLEMS[name](given)


if __name__ == "__main__":
    main()
