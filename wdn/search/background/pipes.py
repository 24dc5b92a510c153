"""A worker process that talks to its parent in pickles, and never outlives it.

`multiprocessing` would run the parent's main script again in each worker. Under Streamlit that
is a page, and a user's script would need a guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any


def start_worker(module: str) -> subprocess.Popen[bytes]:
    """Run a module that calls `connect_to_parent`."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        process_group=0,  # out of reach of the terminal's Ctrl-C while it is still loading
    )


def send(stream: IO[bytes], message: object) -> None:
    # Protocol 5 keeps read-only arrays so; to numba, a writeable one is another type.
    stream.write(pickle.dumps(message, protocol=5))
    stream.flush()


def connect_to_parent(on_message: Callable[[Any], None]) -> IO[bytes]:
    """In the worker: another thread takes the parent's messages. Returns the stream for replies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    requests, replies = _take_over(sys.stdin.fileno(), "rb"), _take_over(sys.stdout.fileno(), "wb")
    threading.Thread(target=_listen, args=(requests, on_message), daemon=True).start()
    return replies


def _take_over(descriptor: int, mode: str) -> IO[bytes]:
    """A private copy of a standard stream, so that a stray print cannot garble a message."""
    private = os.dup(descriptor)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return os.fdopen(private, mode)


def _listen(requests: IO[bytes], on_message: Callable[[Any], None]) -> None:
    """The pipe closes however the parent ends, and takes this process with it, even in mid-run."""
    try:
        while True:
            on_message(pickle.load(requests))
    finally:
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)  # with any process that it started to compile
        os._exit(0)
