"""Runs batches on this machine, in worker processes that are replaced if they die."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from wdn.experiments.batch import Batch, Finished
from wdn.experiments.trial import Trial
from wdn.model.errors import InputError

ATTEMPTS = 3
POLL_SECONDS = 0.2


def run_in_processes(
    batches: Sequence[Batch], workers: int, cancel: threading.Event
) -> Generator[Finished, None, None]:
    """Batches as they finish. No process outlives the generator."""
    pool = [_Worker() for _ in range(min(workers, len(batches)))]
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
    for worker in pool:
        idle.put(worker)
    finished: queue.SimpleQueue[Future[Finished]] = queue.SimpleQueue()

    def run(batch: Batch) -> Finished:
        worker = idle.get()
        try:
            return batch, worker.run(batch)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(pool))
    try:
        for batch in batches:
            threads.submit(run, batch).add_done_callback(finished.put)
        waiting = len(batches)
        while waiting and not cancel.is_set():
            with suppress(queue.Empty):
                yield finished.get(timeout=POLL_SECONDS).result()
                waiting -= 1
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in pool:
            worker.dismiss()
        threads.shutdown()


class _Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False
        self._lock = threading.Lock()

    def run(self, batch: Batch) -> list[Trial]:
        label, request = batch.configuration.label, pickle.dumps(batch)
        for _ in range(ATTEMPTS):
            try:
                reply = self._exchange(request)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self._end_process()
                continue
            if isinstance(reply, InputError):
                raise InputError(f"A run of {label} failed in its worker. {reply}")
            if isinstance(reply, Exception):
                raise reply
            return reply
        raise InputError(
            f"A worker died {ATTEMPTS} times on a run of {label}; it may be short of memory. "
            "The finished runs are kept."
        )

    def dismiss(self) -> None:
        self._dismissed = True
        self._end_process()

    def _exchange(self, request: bytes) -> list[Trial] | Exception:
        with self._lock:
            if self._dismissed:
                raise EOFError
            process = self._process = self._process or _start_process()
        assert process.stdin and process.stdout
        # Wrapped twice, so that a class which the worker cannot import is a reply, not a death.
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)

    def _end_process(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _start_process() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "wdn.experiments.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # out of reach of the terminal's Ctrl-C while it is still loading
    )
