"""Compiling, which the very first search on a machine must wait for."""

import subprocess
import sys
import threading
from itertools import islice

from wdn.evaluation.evaluator import Evaluator
from wdn.evaluation.kernel_scores import score_designs
from wdn.hydraulics.kernel.jit import is_cached
from wdn.model.brief import DEFAULT_CATALOG, Brief
from wdn.model.catalog import Catalog, Size
from wdn.model.limits import Limits
from wdn.model.network import Link, Network, Node, NodeKind
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.auto.breeding import draw_children
from wdn.search.auto.moves import lay_out
from wdn.search.auto.optimizer import run_islands
from wdn.search.search import Search

ROUNDS_TO_REACH_EVERY_STRATEGY = 4

_lock = threading.Lock()
_loaded = threading.Event()


def is_compiled() -> bool:
    return is_cached(score_designs) and is_cached(draw_children)


def compile_all() -> None:
    """Compile the kernel and the default search, or load them from disk, by a tiny search."""
    with _lock:
        if not _loaded.is_set():
            if not is_compiled():
                _compile_side_by_side()
            _try_every_strategy(_ring())
            _loaded.set()


def _compile_side_by_side() -> None:
    """Numba compiles on one thread, so a second process takes the search and caches it.

    If that process fails, the search is compiled here afterwards.
    """
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet):
        study = _ring()
        Evaluator(study, workers=1).evaluate(study.largest_design)


def _try_every_strategy(study: Study) -> None:
    search = Search(Evaluator(study, workers=1), Objective.FRI, 0, Budget())
    search.evaluate(study.largest_design)
    for _ in islice(run_islands(search, lay_out(study)), ROUNDS_TO_REACH_EVERY_STRATEGY):
        pass


def _ring(needs_epanet: tuple[str, ...] = ()) -> Study:
    nodes = Node("R", NodeKind.RESERVOIR, head=50.0), Node("A", demand=0.01), Node("B", demand=0.01)
    links = tuple(Link(a + b, a, b, length=100.0, roughness=100.0) for a, b in ("RA", "AB", "BR"))
    catalogs = {DEFAULT_CATALOG: Catalog((Size(0.1, 1.0), Size(0.2, 2.0)))}
    return Study(
        Network(nodes, links, needs_epanet=needs_epanet),
        Brief(catalogs=catalogs, limits=Limits(min_pressure=1.0)),
    )


if __name__ == "__main__":
    _try_every_strategy(_ring(needs_epanet=("no kernel in this process",)))
