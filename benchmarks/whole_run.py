"""Least-cost designs for a model's whole run, each export checked in EPANET for a week.

python -m benchmarks.whole_run [NAME ...] [--data FOLDER] [--seed N] [--time-factor X]
"""

import argparse
import logging
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import wdn
from benchmarks.problems import DATA
from wdn.evaluation.guards import rounded_up
from wdn.io.inp.exported_run import ExportedRun, run_exported
from wdn.model.moment import varies
from wdn.model.network import Network
from wdn.search.compiling import compile_all

ROOT = Path(__file__).parents[1]
DAY_CASES, TOWN = ROOT / "tests" / "cases" / "day", ROOT / "sample_networks" / "town"
DAY, WEEK = 86_400, 7 * 86_400
ALLOWANCE = 0.02
"""In m, as a file runs at its own accuracy."""
OUTSIDE_MODELS = {"uk_style_epanetjs": 14, "van_zyl": 20, "wntr_coastal_ky4": 20, "ltown": 20}
"""With the least pressure of each."""


@dataclass(frozen=True)
class Problem:
    name: str
    model: Path
    prices: Path
    pressure: float
    seconds: float
    target: float | None = None
    """By default, the cost of the model's own sizes rounded up to the price list."""


def problems(data: Path) -> Iterator[Problem]:
    for model in sorted(DAY_CASES.glob("*.inp")):
        yield Problem(model.stem, model, DAY_CASES / "prices.csv", 20, 2)
    yield Problem("town", TOWN / "network.inp", TOWN / "catalog.csv", 25, 30, 1_852_812)
    for name, pressure in OUTSIDE_MODELS.items():
        yield Problem(name, data / "models" / f"{name}.inp", DAY_CASES / "mains.csv", pressure, 60)


def faults(network: Network, week: ExportedRun, own: ExportedRun, least: float) -> Iterator[str]:
    """From EPANET's heads alone, with none of the product's own verdicts."""
    if week.seconds[-1] < WEEK or not week.converged.all():
        yield "unbalanced"
    pressure, before = week.head - network.elevation, own.head - network.elevation
    lowest, lowest_before = pressure.min(axis=0) + ALLOWANCE, before.min(axis=0)
    regained = pressure[week.seconds >= WEEK - DAY].max(axis=0, initial=-np.inf) + ALLOWANCE
    regained_before = before[own.seconds >= WEEK - DAY].max(axis=0, initial=-np.inf)
    for index, node in enumerate(network.nodes):
        if node.tank:
            if lowest[index] - 2 * ALLOWANCE <= node.tank.lowest < lowest_before[index] - ALLOWANCE:
                yield f"tank {node.id} runs empty"
            if regained[index] < min(pressure[0, index], regained_before[index]):
                yield f"tank {node.id} does not refill"
        elif not network.is_source[index]:
            draws = (own.demand[:, index] > 0).any()
            if lowest[index] < (least if draws else min(lowest_before[index], 0)):
                yield f"junction {node.id} falls to {lowest[index] - ALLOWANCE:.2f} m"


def week_of(content: bytes, network: Network) -> ExportedRun:
    return run_exported(content, WEEK).in_order_of(network)


def report(problem: Problem, seed: int, time_factor: float) -> str:
    started = time.perf_counter()
    study = wdn.load_study(problem.model, catalog=problem.prices, min_pressure=problem.pressure)
    study = study.revised(whole_run=varies(study.network))
    run = wdn.optimize(study, "cost", seed=seed, time_limit=problem.seconds * time_factor)
    seconds, network = time.perf_counter() - started, study.network
    with tempfile.TemporaryDirectory() as folder:
        wdn.export(run, path := Path(folder) / "sized.inp")
        week, own = (week_of(each.read_bytes(), network) for each in (path, problem.model))
    found = list(faults(network, week, own, problem.pressure))
    verdict = f"FAILS: {'; '.join(found[:3])}" if found else "works"
    cost, target = run.scores.cost[run.chosen], problem.target or study.cost(rounded_up(study))
    cells = (
        f"{problem.name} | {problem.seconds * time_factor:g} | {seconds:.1f} | {run.evaluations:,}",
        f"{cost:,.0f} | {target:,.0f} | {cost / target - 1:+.1%}",
        verdict if run.feasible else "NONE FEASIBLE",
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="default: all")
    parser.add_argument("--data", type=Path, default=DATA, help="folder with models/")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-factor", type=float, default=1.0, help="scales each time limit")
    args = parser.parse_args()
    logging.getLogger("wdn").setLevel(logging.ERROR)
    compile_all()
    print("| model | search, s | in all, s | designs | cost | target | against it | EPANET week |")
    print("|---" * 8 + "|")
    for problem in problems(args.data):
        if args.names and problem.name not in args.names:
            continue
        if problem.model.exists():
            print(report(problem, args.seed, args.time_factor), flush=True)
        else:
            print(f"| {problem.name} | skipped: no {problem.model} |")


if __name__ == "__main__":
    main()
