"""Spreads work over the cores. The kernel and EPANET release the GIL, so threads are enough."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from wdn.model.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_WORKERS = 256

_blas_lock, _blas_limit, _blas_holders = threading.Lock(), ExitStack(), 0
_thread_pools = cache(ThreadpoolController)


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def worker_count(asked: int | None) -> int:
    """By default, one a core."""
    count = min(usable_cores(), MOST_WORKERS) if asked is None else asked
    if not 1 <= count <= MOST_WORKERS:
        raise InputError(f"The number of workers is {count}; it must be 1 to {MOST_WORKERS}.")
    return count


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS's idle threads spin, and would take the cores from ours. Its setting belongs to the
    process, so the first caller in changes it and the last one out puts it back."""
    global _blas_holders
    with _blas_lock:
        if not _blas_holders:
            _blas_limit.enter_context(_thread_pools().limit(limits=1, user_api="blas"))
        _blas_holders += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_holders -= 1
            if not _blas_holders:
                _blas_limit.close()


class Threads:
    """The threads start when first needed and end when this object is dropped."""

    def __init__(self, count: int | None = None) -> None:
        self.count = worker_count(count)
        self._pool = ThreadPoolExecutor(self.count, thread_name_prefix="wdn")

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        if self.count == 1 or len(items) == 1:
            return [function(item) for item in items]
        return list(self._pool.map(function, items))
