"""Times the kernel beside EPANET, on one thread and on two, and on networks of growing size.

python -m benchmarks.kernel [--data FOLDER]
"""

import argparse
import os
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import epanet
import numpy as np

from benchmarks.problems import load_problem
from tests.generated import grid_study, random_designs
from wdn.evaluation.evaluator import Evaluator
from wdn.hydraulics.epanet.project import FIRST_ERROR, LinkValue, NodeValue, Option
from wdn.hydraulics.epanet.solver import solver_text
from wdn.hydraulics.kernel.topology import reduce_network
from wdn.io.studies.load import load_study
from wdn.model.arrays import Designs
from wdn.model.study import Study
from wdn.model.units import unit_system
from wdn.search.compiling import compile_all

TARGETS = {"hanoi": 25, "BIN": 15, "MOD": 8, "FOS": 8}
LINKS_TIMED = 1_000_000
REPEATS = 3
EPANET_USUAL_ACCURACY = 1e-3


def best_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def kernel_microseconds(study: Study, designs: Designs, workers: int) -> float:
    """Solving and scoring, with the check of the designs."""
    evaluator = Evaluator(study, workers)
    return 1e6 * best_seconds(lambda: evaluator.evaluate(designs)) / len(designs)


def epanet_microseconds(study: Study, designs: Designs) -> float:
    """EPANET at its quickest: bare bulk calls, usual accuracy, warm starts and no scoring."""
    unit = unit_system(study.network.flow_units).diameter.in_si
    diameters = [(study.state(design).diameter / unit).tolist() for design in designs]
    _, project = epanet.EN_createproject()
    epanet.EN_openfrombuffer(project, solver_text(study.network), "", os.devnull, "")
    epanet.EN_setreport(project, "MESSAGES NO")
    epanet.EN_setoption(project, Option.ACCURACY, EPANET_USUAL_ACCURACY)
    epanet.EN_openH(project)
    diameter, head, flow = int(LinkValue.DIAMETER), int(NodeValue.HEAD), int(LinkValue.FLOW)

    def solve_all() -> None:
        for row in diameters:
            refused = epanet.EN_setlinkvalues(project, diameter, row)[0]
            epanet.EN_initH(project, 0)
            if refused or epanet.EN_runH(project)[0] >= FIRST_ERROR:
                raise RuntimeError("EPANET failed on a design.")
            # The quickest getters, though they never free their arrays.
            epanet.EN_getnodevalues_NPY(project, head)
            epanet.EN_getlinkvalues_NPY(project, flow)

    seconds = best_seconds(solve_all)
    epanet.EN_closeH(project)
    epanet.EN_deleteproject(project)
    return 1e6 * seconds / len(designs)


def print_speeds(data: Path | None) -> None:
    print("| network | EPANET, µs | kernel, µs | times EPANET | target | two threads over one |")
    print("|---|---|---|---|---|---|")
    for name, target in TARGETS.items():
        if name.isupper() and data is None:
            continue
        study = load_problem(data, name) if data and name.isupper() else load_study(name)
        designs = random_designs(study, LINKS_TIMED // len(study.network.links), seed=1)
        theirs = epanet_microseconds(study, designs)
        many = np.tile(designs, (20, 1))
        # In turns, so that a slow spell of the machine falls on both alike.
        turns = [[kernel_microseconds(study, many, n) for n in (1, 2)] for _ in range(3)]
        one, two = np.min(turns, axis=0)
        print(
            f"| {study.name} | {theirs:.1f} | {one:.2f} | {theirs / one:.0f} | {target} "
            f"| {one / two:.2f} |"
        )


def print_scaling() -> None:
    print("| pipes | updates to factorise | set-up, ms | kernel, µs | EPANET, µs | memory, MB |")
    print("|---|---|---|---|---|---|")
    for pipes in (500, 5000):
        study = grid_study(pipes, seed=1)
        designs = random_designs(study, LINKS_TIMED // pipes, seed=1, smallest=3)
        set_up = best_seconds(partial(Evaluator, study))
        entries = np.diff(reduce_network(study.network).column_starts)
        tracemalloc.start()
        Evaluator(study, 1).evaluate(designs[:64])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"| {pipes:,} | {(entries * (entries + 1) // 2).sum():,} "
            f"| {1e3 * set_up:.0f} | {kernel_microseconds(study, designs, 1):.1f} "
            f"| {epanet_microseconds(study, designs):.0f} | {peak / 1e6:.1f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder that holds benchmarks/")
    data = parser.parse_args().data
    compile_all()
    print_speeds(data)
    print()
    print_scaling()


if __name__ == "__main__":
    main()
