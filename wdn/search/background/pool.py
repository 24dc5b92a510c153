"""Worker processes that are kept warm between searches, and replaced if they die."""

import math
import pickle
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from wdn.model.errors import InputError
from wdn.model.run import Run
from wdn.search.background.messages import CHECKING, STOP, Failure, Progress, Reply, Request, Stage
from wdn.search.background.pipes import send, start_worker

MOST_IDLE = 4
POLL_SECONDS = 0.1
SECONDS_TO_STOP = 120.0
"""A search that is told to stop still checks its result. One that takes longer is stuck."""
DIED = "The search's process ended before the search did; memory may be short. Try again."
STUCK = "The search did not stop when it was told to, so its process was ended."

Listener = Callable[[Stage | Progress], None]


class Worker:
    def __init__(self) -> None:
        self.process = start_worker("wdn.search.background.worker")
        self.low_priority = False
        """A process cannot take back the priority that it gave up."""
        self._replies: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        threading.Thread(target=self._read, name="wdn-worker", daemon=True).start()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def search(
        self, request: Request, listener: Listener, cancel: threading.Event
    ) -> Run | Failure:
        self.low_priority |= request.low_priority
        self._send(request.packed())
        told_to_stop: float | None = None
        time_is_up = math.inf
        while True:
            if told_to_stop is None and cancel.is_set():
                told_to_stop = time.monotonic()
                self._send(STOP)
            if told_to_stop is not None and time.monotonic() > told_to_stop + SECONDS_TO_STOP:
                raise InputError(STUCK)
            try:
                reply = self._replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if time.monotonic() > time_is_up:
                    listener(CHECKING)
                continue
            if isinstance(reply, Progress) and request.budget.seconds:
                time_is_up = time.monotonic() + request.budget.seconds - reply.seconds
            match reply:
                case None:
                    raise InputError(DIED)
                case Failure():
                    return reply
                case Run():
                    return replace(reply, study=request.study)
                case Progress(snapshot=Run() as snapshot):
                    listener(replace(reply, snapshot=replace(snapshot, study=request.study)))
                case _:
                    listener(reply)

    def end(self) -> None:
        self.process.kill()
        self.process.wait()

    def _send(self, message: object) -> None:
        assert self.process.stdin
        with suppress(OSError, ValueError):  # the reader reports a death
            send(self.process.stdin, message)

    def _read(self) -> None:
        assert self.process.stdout
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError), self.process:
                while True:
                    self._replies.put(pickle.load(self.process.stdout))
        finally:
            self._replies.put(None)


class WorkerPool:
    """Gives each search a process of its own. The caller bounds how many run at once."""

    def __init__(self) -> None:
        self.workers: list[Worker] = []
        self._idle: list[Worker] = []
        self._lock = threading.Lock()

    def warm_up(self) -> None:
        """Start a worker, unless there is one, so that the first search need not wait for it."""
        with self._lock:
            if not self.workers:
                self._idle.append(self._start())

    def search(self, request: Request, listener: Listener, cancel: threading.Event) -> Run:
        """As `optimize`, but in a worker. Any failure is an `InputError` that says what it was."""
        worker = self._take(request.low_priority)
        try:
            outcome = worker.search(request, listener, cancel)
        except BaseException:
            worker.end()
            raise
        finally:
            self._give_back(worker)
        if isinstance(outcome, Failure):
            raise InputError(*outcome.problems)
        return outcome

    def _take(self, low_priority: bool) -> Worker:
        with self._lock:
            for worker in reversed(self._idle):
                if worker.alive and (low_priority or not worker.low_priority):
                    self._idle.remove(worker)
                    return worker
            return self._start()

    def _give_back(self, worker: Worker) -> None:
        with self._lock:
            self._idle = [each for each in (*self._idle, worker) if each.alive]
            if len(self._idle) > MOST_IDLE:
                self._idle.pop(0).end()
            self.workers = [each for each in self.workers if each.alive]

    def _start(self) -> Worker:
        self.workers.append(Worker())
        return self.workers[-1]


POOL = WorkerPool()
