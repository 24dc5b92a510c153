"""Times the kernel beside EPANET on one thread, and on networks of growing size.

python -m benchmarks.kernel [--data FOLDER] [--only WORD ...]

Set NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES=+avx2,+fma to hold the kernel to AVX2.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np

import wdn
from benchmarks.epanet_baseline import epanet_solving
from benchmarks.problems import load_problem
from tests.generated import grid_study, random_designs
from wdn.evaluation.compiled.scorer import KernelScorer
from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.guards import rounded_up
from wdn.evaluation.run_plan import designs_within, solves_a_design
from wdn.hydraulics.kernel.lanes import LANES
from wdn.model.arrays import Design, Designs
from wdn.model.measures import Column
from wdn.model.network import DemandModel
from wdn.model.study import Study

ROOT = Path(__file__).parents[1]
MAINS, TOWN = ROOT / "tests/cases/day/mains.csv", ROOT / "sample_networks/town"
LINK_SOLVES_TIMED = 300_000
LINK_SOLVES_SEARCHED = 10_000_000
MOST_STEPS_A_PERIOD = 3
CHATTERING = "chattering designs too"
REPEATS = 5
SCALING_PIPES = (500, 2_000, 5_000, 20_000)


def problems(data: Path | None) -> Iterator[tuple[str, str, Callable[[], Study]]]:
    def model(name: str, hour: float | Literal["all"]) -> Study:
        assert data
        return wdn.load_study(
            data / f"models/{name}.inp", catalog=MAINS, min_pressure=14, hour=hour
        )

    def town(hour: float | Literal["all"]) -> Study:
        catalog = TOWN / "catalog.csv"
        return wdn.load_study(TOWN / "network.inp", catalog=catalog, min_pressure=25, hour=hour)

    yield "a moment", "Hanoi", partial(wdn.load_study, "hanoi")
    yield "pressure-driven", "Hanoi", lambda: pressure_driven(wdn.load_study("hanoi"), 30)
    yield "pressure-driven", "town", lambda: pressure_driven(town(7), 25)
    yield "the whole run", "town", partial(town, "all")
    if data:
        for code in ("BIN", "MOD", "FOS"):
            yield "a moment", code, partial(load_problem, data, code)
        yield "with valves", "EXN", partial(load_problem, data, "EXN")
        for name in ("ltown", "dtown"):
            yield "with valves", name, partial(model, name, 0)
        for name in ("van_zyl", "wntr_coastal_ky4", "dtown"):
            yield "the whole run", name, partial(model, name, "all")
        yield "the whole run", f"van_zyl, {CHATTERING}", partial(model, "van_zyl", "all")


def pressure_driven(study: Study, required: float) -> Study:
    network = replace(study.file_network, demand_model=DemandModel(0, required), needs_epanet=())
    return Study(network, study.brief)


def workable_designs(study: Study, chatter: bool = False) -> Designs:
    """A short search's design, or for a run the model's own, each pipe up to two sizes larger.

    A run that empties a tank is cut short, so tanks are not watched: every run is a whole one.
    """
    count = LANES * max(designs_within(study, LINK_SOLVES_TIMED) // LANES, 1)
    base = rounded_up(study) if study.brief.whole_run else searched_design(study)
    steps = np.random.default_rng(1).integers(3, size=(4 * count, len(base)))
    designs = np.minimum(base + steps, study.largest_design).astype(np.int16)
    designs = designs[Evaluator(study, workers=1).evaluate(designs).converged]
    kept = (each for each in designs if chatter or not chatters(study, each))
    return np.array(list(islice(kept, count)))


def chatters(study: Study, design: Design) -> bool:
    """Two full tanks can open and shut each other every second, in EPANET too."""
    most = MOST_STEPS_A_PERIOD * solves_a_design(study)
    trace = Evaluator(study, workers=1).traced(design, most)[2] if study.brief.whole_run else None
    return trace is not None and len(trace.seconds) == most


def searched_design(study: Study) -> Design:
    budget = max(designs_within(study, LINK_SOLVES_SEARCHED), 500)
    return wdn.optimize(study, "cost", max_evaluations=budget, workers=1).designs[0]


def least_seconds(*works: Callable[[], object]) -> list[float]:
    """Of processor time. They take turns, so that a slow spell of the machine falls on all."""
    times = np.zeros((REPEATS, len(works)))
    for turn, number in np.ndindex(times.shape):
        started = time.thread_time()
        works[number]()
        times[turn, number] = time.thread_time() - started
    return times.min(axis=0).tolist()


def microseconds(study: Study, designs: Designs) -> list[float]:
    """For one design: EPANET's, and the kernel's with all its scoring."""
    evaluator = Evaluator(study, workers=1)
    with epanet_solving(study, designs) as solve_all:
        seconds = least_seconds(solve_all, lambda: evaluator.evaluate_here(designs))
    return [1e6 * each / len(designs) for each in seconds]


def print_speeds(data: Path | None, only: list[str]) -> None:
    print("| work | model | links | EPANET, µs | kernel, µs | times EPANET |")
    print("|---|---|---|---|---|---|")
    for work, name, load in sorted(problems(data), key=lambda each: each[0]):
        if not only or any(word in f"{work} {name}" for word in only):
            study = load()
            if study.brief.whole_run:
                study = study.revised(lifted=("min_level",))
            theirs, ours = microseconds(study, workable_designs(study, CHATTERING in name))
            figures = f"{theirs:,.1f} | {ours:,.2f} | {theirs / ours:.1f}"
            print(f"| {work} | {name} | {len(study.network.links):,} | {figures} |", flush=True)


def print_scaling() -> None:
    print("| pipes | updates | set-up, ms | memory, MB | EPANET, µs | kernel, µs | times EPANET |")
    print("|---|---|---|---|---|---|---|")
    for pipes in SCALING_PIPES:
        study = grid_study(pipes, seed=1)
        designs = random_designs(study, LANES * max(LINK_SOLVES_TIMED // pipes // LANES, 1), 1, 3)
        theirs, ours = microseconds(study, designs)
        [set_up] = least_seconds(partial(KernelScorer, study))
        tracemalloc.start()
        scorer = KernelScorer(study)
        scorer.score(designs, 1.0, np.empty((len(designs), len(Column))))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"| {pipes:,} | {len(scorer.kernel.topology.fill_entries):,} | {1e3 * set_up:,.0f} "
            f"| {peak / 1e6:.1f} | {theirs:,.0f} | {ours:,.1f} | {theirs / ours:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder that holds benchmarks/ and models/")
    parser.add_argument("--only", nargs="+", default=[], help="words of a row, or 'scaling'")
    arguments = parser.parse_args()
    print_speeds(arguments.data, arguments.only)
    if not arguments.only or "scaling" in arguments.only:
        print()
        print_scaling()


if __name__ == "__main__":
    main()
