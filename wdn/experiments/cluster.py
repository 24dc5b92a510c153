"""Runs batches on a Dask cluster, which hands a dead worker's batches to the others."""

import queue
import threading
import time
from collections.abc import Generator, Sequence
from typing import Any

from wdn.experiments.batch import Batch, Finished, run_batch
from wdn.model.errors import InputError

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 60
"""How long a cluster may be without any worker."""
POLL_SECONDS = 0.5


def run_on_cluster(
    batches: Sequence[Batch], address: str, cancel: threading.Event
) -> Generator[Finished, None, None]:
    """Batches as they finish. Closing the client withdraws those that have not started."""
    with _connect(address) as client:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting = dict(zip(client.map(run_batch, batches, pure=False), batches, strict=True))
        for future in waiting:
            future.add_done_callback(finished.put)
        staffed = time.monotonic()
        while waiting and not cancel.is_set():
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                staffed = _last_staffed(client, address, staffed)
                continue
            if trials := _result(future, address):
                yield waiting.pop(future), trials
            else:
                finished.put(future)
                staffed = _last_staffed(client, address, staffed)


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


def _result(future: Any, address: str) -> Any:
    """None while a result that died with its worker is being computed again."""
    try:
        return future.result(timeout=POLL_SECONDS)
    except TimeoutError:
        return None
    except Exception as error:
        raise InputError(
            f"A run failed on the cluster at {address}: {error}. The finished runs are kept."
        ) from error


def _last_staffed(client: Any, address: str, before: float) -> float:
    try:
        if client.status == "running" and client.nthreads():
            return time.monotonic()
    except OSError:
        pass  # the client reconnects by itself if the scheduler comes back
    if time.monotonic() - before > PATIENCE_SECONDS:
        raise InputError(
            f"The cluster at {address} has had no worker for {PATIENCE_SECONDS} s. Start one "
            f"with 'dask worker {address}' and run the experiment again."
        )
    return before
