"""Compiling, which the very first search on a machine must wait for."""

import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from itertools import islice

from wdn.evaluation.compiled.moments import score_fitted, score_plain
from wdn.evaluation.compiled.runs import score_runs
from wdn.evaluation.compiled.scorer import kernel_scorer
from wdn.evaluation.compiled.trials import solve_trials
from wdn.evaluation.evaluator import Evaluator
from wdn.hydraulics.kernel.jit import is_cached, is_loaded
from wdn.model.brief import DEFAULT_CATALOG, Brief, FireFlow, Hydrants
from wdn.model.catalog import Catalog, Size
from wdn.model.limits import Limits
from wdn.model.network import Direction, Link, Network, Node, NodeKind
from wdn.model.run import Budget
from wdn.model.scores import Objective
from wdn.model.study import Study
from wdn.search.auto.breeding import draw_children
from wdn.search.auto.crew import Crew
from wdn.search.auto.moves import lay_out
from wdn.search.auto.probes import probe
from wdn.search.auto.rosters import Roster, roster_for
from wdn.search.search import Search

ROUNDS_TO_REACH_EVERY_STRATEGY = 4
ROLES_HERE, ROLES_ALONGSIDE = ("anneal",), ("along", "breed", "evolve")
"""The first take as long to compile, with the kernel, as the second do alone."""

PARTS: dict[Callable[..., None], str] = {
    score_plain: "pipes",
    score_fitted: "pumps, valves and tanks",
    score_runs: "whole runs",
    solve_trials: "fires and bursts",
    probe: "fires and bursts",
}

_lock = threading.Lock()
_search_is_loaded = threading.Event()


def is_compiled(study: Study | None = None, objective: Objective | None = None) -> bool:
    """Whether a search of this study, by default one of plain pipes, can start at once."""
    needed = _entry_points(study or _ring(), objective)
    return is_cached(draw_children) and all(map(is_cached, needed))


def compiling_note(study: Study, objective: Objective | None = None) -> str:
    """What to tell a user who has to wait."""
    needed = _entry_points(study, objective)
    missing = dict.fromkeys(PARTS[each] for each in needed if not is_cached(each))
    what = f"the solver for {' and for '.join(missing)}" if missing else "the search"
    return f"Compiling {what}. That happens once on a computer and takes about a minute at most."


def compile_all(study: Study | None = None, objective: Objective | None = None) -> None:
    """Compile the default search and the study's part of the kernel, or load them from disk."""
    study = study or _ring()
    needed = _entry_points(study, objective)
    if _search_is_loaded.is_set() and all(map(is_loaded, needed)):
        return
    with _lock, _search_compiled_alongside():
        ring = _ring(check_valve=score_plain not in needed)
        Evaluator(ring, workers=1).evaluate(ring.largest_design)
        Evaluator(study, 1, objective).evaluate(study.largest_design)
        if not _search_is_loaded.is_set():
            _try_strategies(ring, ROLES_HERE)
    with _lock:
        if not _search_is_loaded.is_set():
            _try_strategies(ring)
            _search_is_loaded.set()
        if solve_trials in needed and not is_loaded(probe):
            _try_strategies(ring.revised(fire=FireFlow((Hydrants(0.01),))))


def _entry_points(study: Study, objective: Objective | None) -> list[Callable[..., None]]:
    if not study.network.suits_kernel:
        return [score_plain]
    has_emergencies = study.brief.limits_emergencies or objective == Objective.BURST
    for_emergencies: list[Callable[..., None]] = [solve_trials, probe] if has_emergencies else []
    return [*kernel_scorer(study).entry_points, *for_emergencies]


def _search_compiled_alongside() -> AbstractContextManager[object]:
    """Numba compiles on one thread, so a second process takes most of the search and caches it.

    If that process fails, the search is compiled here afterwards.
    """
    if is_cached(draw_children):
        return nullcontext()
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__]
    return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)


def _try_strategies(study: Study, roles: tuple[str, ...] = ()) -> None:
    search = Search(Evaluator(study, workers=1), Objective.FRI, 0, Budget())
    search.evaluate(study.largest_design)
    roster = Roster(roles, roles) if roles else roster_for(search.evaluator, search.objective)
    for _ in islice(Crew(search, lay_out(study)).work(roster), ROUNDS_TO_REACH_EVERY_STRATEGY):
        pass


def _ring(needs_epanet: tuple[str, ...] = (), *, check_valve: bool = False) -> Study:
    nodes = Node("R", NodeKind.RESERVOIR, head=50.0), Node("A", demand=0.01), Node("B", demand=0.01)
    way = Direction.FORWARD if check_valve else Direction.BOTH
    links = tuple(
        Link(a + b, a, b, length=100.0, roughness=100.0, direction=way)
        for a, b in ("RA", "AB", "RB")
    )
    catalogs = {DEFAULT_CATALOG: Catalog((Size(0.1, 1.0), Size(0.2, 2.0)))}
    return Study(
        Network(nodes, links, needs_epanet=needs_epanet),
        Brief(catalogs=catalogs, limits=Limits(min_pressure=1.0)),
    )


if __name__ == "__main__":
    _try_strategies(_ring(needs_epanet=("no kernel in this process",)), ROLES_ALONGSIDE)
