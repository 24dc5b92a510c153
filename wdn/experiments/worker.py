"""A worker process: batches come in on standard input, and trials go out on standard output.

`multiprocessing` would run the parent's main script again in each worker. Under Streamlit that
is a page, and a user's script would need a guard.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import BinaryIO

from wdn.experiments.batch import Batch, run_batch
from wdn.experiments.trial import Trial
from wdn.model.errors import InputError


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    requests, replies = _take_over(sys.stdin.fileno(), "rb"), _take_over(sys.stdout.fileno(), "wb")
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    while True:
        pickle.dump(_reply(inbox.get()), replies)
        replies.flush()


def _reply(request: bytes) -> list[Trial] | InputError | RuntimeError:
    try:
        return run_batch(_unpacked(request))
    except InputError as error:
        return error
    except Exception:
        return RuntimeError(f"A worker process failed:\n{traceback.format_exc()}")


def _unpacked(request: bytes) -> Batch:
    try:
        return pickle.loads(request)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"It cannot load the optimiser: {error}. Define its class in a module, or use 1 worker."
        ) from None


def _take_over(descriptor: int, mode: str) -> BinaryIO:
    """A private copy of a standard stream, so that a stray print cannot garble a message."""
    private = os.dup(descriptor)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return os.fdopen(private, mode)  # type: ignore[return-value]


def _listen(requests: BinaryIO, inbox: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes however the parent ends, and takes this process with it, even in mid-run."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
