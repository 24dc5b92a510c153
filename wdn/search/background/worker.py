"""The worker process: it loads the compiled code, then runs one search after another."""

import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from wdn.model.errors import InputError
from wdn.model.run import Ending, Run
from wdn.model.scores import Objective
from wdn.search.background.messages import (
    CHECKING,
    PREPARING,
    STOP,
    Failure,
    Progress,
    Reply,
    Request,
    Stage,
)
from wdn.search.background.pipes import connect_to_parent, send
from wdn.search.compiling import compile_all, compiling_note, is_compiled
from wdn.search.optimization import optimize

CRASHED = "The search stopped on an unexpected error ({kind}). The server's log has the details."
FIRST_COMPILE = "Compiling the solver. That happens once on a computer, in a minute at most."
LEAST_SECONDS = 2.0
"""A small network can look settled in a blink, and nobody minds this much more to be sure."""
LOW_PRIORITY = 15
LEAST_PAUSE, MOST_PAUSE, PAUSE_SHARE = 0.5, 5.0, 0.3
"""Snapshots come at a share of the time so far, as a front changes less and less."""


def main() -> None:
    inbox: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    stop = threading.Event()

    def take(message: Any) -> None:
        nonlocal stop
        if message == STOP:
            stop.set()
        else:
            stop = threading.Event()
            inbox.put((message, stop))

    reply = partial(send, connect_to_parent(take))
    if not is_compiled():
        reply(Stage(FIRST_COMPILE))
    compile_all()
    while True:
        reply(_answer(*inbox.get(), reply))


def _answer(packed: bytes, stop: threading.Event, reply: Callable[[Reply], None]) -> Reply:
    try:
        return _without_study(_search(pickle.loads(packed), stop, reply))
    except InputError as error:
        return Failure(error.problems)
    except Exception as error:
        traceback.print_exc()
        return Failure((CRASHED.format(kind=type(error).__name__),))


def _search(request: Request, stop: threading.Event, reply: Callable[[Reply], None]) -> Run:
    if request.low_priority and sys.platform != "win32":
        os.nice(max(LOW_PRIORITY - os.nice(0), 0))
    if not is_compiled(request.study, request.objective):
        reply(Stage(compiling_note(request.study, request.objective)))
    compile_all(request.study, request.objective)
    reply(PREPARING)
    reporter, settled = _Reporter(), False

    def on_progress(run: Run) -> None:
        nonlocal settled
        reply(reporter.progress(run))
        if request.until_settled and _has_settled(run) and not stop.is_set():
            settled = True
            stop.set()
            reply(CHECKING)

    run = optimize(
        request.study,
        request.objective,
        request.optimizer,
        seed=request.seed,
        time_limit=request.budget.seconds,
        max_evaluations=request.budget.evaluations,
        workers=request.workers,
        on_progress=on_progress,
        cancel=stop,
    )
    return replace(run, ending=Ending.FINISHED, settled=True) if settled else run


def _has_settled(run: Run) -> bool:
    is_free = run.objective == Objective.COST and run.feasible and run.scores.cost[0] == 0
    return is_free or (bool(run.settled) and run.seconds >= LEAST_SECONDS)


class _Reporter:
    """Each snapshot makes a browser draw, on cores that the search could use, so they are few."""

    def __init__(self) -> None:
        self._sent: Run | None = None
        self._due = 0.0

    def progress(self, run: Run) -> Progress:
        progress = Progress(run.progress, run.evaluations, run.seconds)
        if run.seconds < self._due or not len(run.designs):
            return progress
        if self._sent and np.array_equal(self._sent.designs, run.designs):
            return progress
        self._sent = _without_study(replace(run, history=()))
        self._due = run.seconds + min(max(PAUSE_SHARE * run.seconds, LEAST_PAUSE), MOST_PAUSE)
        return replace(progress, snapshot=self._sent)


def _without_study(run: Run) -> Run:
    return replace(run, study=None)  # type: ignore[arg-type]


if __name__ == "__main__":
    main()
