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

from wdn.experiments.batch import run_batch
from wdn.model.errors import InputError


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    requests, replies = _take_over(sys.stdin.fileno(), "rb"), _take_over(sys.stdout.fileno(), "wb")
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    while True:
        try:
            reply: object = run_batch(pickle.loads(inbox.get()))
        except InputError as error:
            reply = str(error)
        except Exception as error:
            reply = "".join(traceback.format_exception_only(error)).strip()
        pickle.dump(reply, replies)
        replies.flush()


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
