"""Runs batches on a Dask cluster, which hands a dead worker's batches to the others.

Any call of a Dask client can wait for ever on a scheduler that has fallen silent. So a thread
makes them all, and the experiment only watches what that thread reports.
"""

import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from wdn import __version__
from wdn.experiments.batch import Batch, Finished, run_batch
from wdn.model.errors import InputError

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 60
"""How long a scheduler may be silent, or without any worker."""
POLL_SECONDS = 0.5
CLOSING_SECONDS = 1
BATCHES_A_THREAD = 4
"""Each batch carries the whole study, so only enough are sent to keep the workers busy."""

Report = Finished | int | BaseException
"""A finished batch, the number of threads that the scheduler says it has, or a failure."""


def run_on_cluster(
    batches: Sequence[Batch], address: str, cancel: threading.Event
) -> Generator[Finished, None, None]:
    """Batches as they finish. Closing the generator withdraws the rest."""
    link = _SchedulerLink(batches, address)
    link.start()
    waiting, threads, heard, staffed = len(batches), 0, time.monotonic(), time.monotonic()
    try:
        while waiting and not cancel.is_set():
            try:
                report = link.reports.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if time.monotonic() - heard > PATIENCE_SECONDS:
                    raise _silence(address) from None
                continue
            if isinstance(report, BaseException):
                raise report
            if isinstance(report, int):
                threads = report
            else:
                waiting -= 1
                yield report
            heard = time.monotonic()
            staffed = heard if threads else staffed
            if heard - staffed > PATIENCE_SECONDS:
                raise _no_worker(address)
    finally:
        link.unwanted.set()
        link.join(CLOSING_SECONDS)


class _SchedulerLink(threading.Thread):
    def __init__(self, batches: Sequence[Batch], address: str) -> None:
        super().__init__(name="wdn-cluster", daemon=True)
        self.reports: queue.SimpleQueue[Report] = queue.SimpleQueue()
        self.unwanted = threading.Event()
        self._address = address
        self._unsent = deque(batches)
        self._sent: dict[Any, Batch] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def run(self) -> None:
        client = None
        try:
            client = _connect(self._address)
            while not self.unwanted.is_set():
                with suppress(queue.Empty, TimeoutError):
                    self._send(client)
                    self._collect()
        except (CancelledError, OSError) as error:
            self.reports.put(_lost(self._address, error))
        except BaseException as error:
            self.reports.put(error)
        if client:
            with suppress(OSError):
                client.close()

    def _send(self, client: Any) -> None:
        import cloudpickle

        if client.status != "running":  # Dask drops all its tasks with the connection
            raise ConnectionError("it closed the connection")
        threads = sum(client.nthreads(callback_timeout=CONNECT_SECONDS).values())
        self.reports.put(threads)
        while self._unsent and len(self._sent) < BATCHES_A_THREAD * threads:
            batch = self._unsent.popleft()
            future = client.submit(pickle.loads, cloudpickle.dumps(_Parcel(batch)), pure=False)
            self._sent[future] = batch
            future.add_done_callback(self._ended.put)

    def _collect(self) -> None:
        """Wait a moment for a batch to end, and take all that have."""
        future = self._ended.get(timeout=POLL_SECONDS)
        while True:
            try:
                trials = _trials(future, self._address)
            except TimeoutError:  # it died with its worker, and is being computed again
                self._ended.put(future)
                return
            self.reports.put((self._sent.pop(future), trials))
            future = self._ended.get_nowait()


@dataclass(frozen=True)
class _Parcel:
    """Unpickling it runs the batch. To Dask it is only bytes, so the scheduler needs no wdn, and
    a worker without wdn fails the task in place of dying."""

    batch: Batch

    def __reduce__(self) -> tuple[Callable[[Batch], Any], tuple[Batch]]:
        return run_batch, (self.batch,)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask: install wdn with its extra, wdn[cluster]."
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None


def _trials(future: Any, address: str) -> Any:
    from distributed import KilledWorker

    try:
        return future.result(timeout=CONNECT_SECONDS)
    except ImportError as error:
        raise InputError(
            f"A worker of the cluster at {address} lacks a package: {error}. Install "
            f"wdn[cluster] {__version__} on every worker, and start them again."
        ) from None
    except (InputError, KilledWorker) as error:
        raise InputError(
            f"A run failed on the cluster at {address}: {str(error).rstrip('.')}. "
            "The finished runs are kept."
        ) from error


def _silence(address: str) -> InputError:
    return InputError(
        f"The scheduler at {address} has not answered for {PATIENCE_SECONDS} s. "
        "The finished runs are kept."
    )


def _lost(address: str, error: BaseException) -> InputError:
    return InputError(
        f"The scheduler at {address} was lost: {str(error).rstrip('.')}. "
        "The finished runs are kept."
    )


def _no_worker(address: str) -> InputError:
    return InputError(
        f"The cluster at {address} has had no worker for {PATIENCE_SECONDS} s. Start one "
        f"with 'dask worker {address}' and run the experiment again."
    )
