"""Searches in worker processes. Each test ends the processes that it started."""

import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest

from wdn import load_study, optimize
from wdn.model.errors import InputError
from wdn.model.run import Budget, Ending
from wdn.model.scores import Objective
from wdn.search.background.messages import Progress, Request
from wdn.search.background.pool import WorkerPool

pytestmark = pytest.mark.slow
HOUR = Budget(seconds=3600)


@pytest.fixture(scope="module")
def pool():
    pool = WorkerPool()
    yield pool
    for worker in pool.workers:
        worker.end()


def search(pool, budget, on_snapshot=None, cancel=None, **options):
    def listen(news):
        if on_snapshot and isinstance(news, Progress) and news.snapshot:
            on_snapshot(news.snapshot)

    request = Request(load_study("two-loop"), Objective.FRI, "auto", budget, **options)
    return pool.search(request, listen, cancel or threading.Event())


def test_a_worker_finds_the_same_designs_as_its_parent_and_is_used_again(pool):
    run = search(pool, Budget(evaluations=5_000), seed=3)
    own = optimize(load_study("two-loop"), seed=3, max_evaluations=5_000)
    assert np.array_equal(run.designs, own.designs)
    assert run.study == own.study
    search(pool, Budget(evaluations=100))
    assert len(pool.workers) == 1


def test_stop_keeps_what_was_found_and_does_not_reach_the_next_search(pool):
    cancel = threading.Event()
    run = search(pool, HOUR, lambda _: cancel.set(), cancel)
    assert (run.ending, run.feasible) == (Ending.CANCELLED, True)
    assert search(pool, Budget(evaluations=5_000)).ending == Ending.BUDGET


def test_a_search_can_end_as_soon_as_it_has_settled(pool):
    run = search(pool, HOUR, until_settled=True)
    assert (run.ending, run.settled) == (Ending.FINISHED, True)


def test_a_refusal_arrives_as_its_message(pool):
    with pytest.raises(InputError, match="The seed is -1"):
        search(pool, HOUR, seed=-1)


def test_a_killed_worker_is_reported_and_replaced(pool):
    with pytest.raises(InputError, match="ended before the search did"):
        search(pool, HOUR, lambda _: [worker.process.kill() for worker in pool.workers])
    assert search(pool, Budget(evaluations=5_000)).feasible


def test_a_worker_in_mid_search_does_not_outlive_a_killed_parent():
    script = (
        "from tests.search.test_background import *; pool = WorkerPool(); "
        "search(pool, HOUR, lambda _: print(pool.workers[0].process.pid, flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    _, alive = psutil.wait_procs([worker], timeout=10)
    orphaned = bool(alive) and worker.status() != psutil.STATUS_ZOMBIE
    if orphaned:
        worker.kill()
    assert not orphaned
