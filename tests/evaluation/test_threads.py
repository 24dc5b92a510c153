import numpy as np  # noqa: F401 - loads a BLAS
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from wdn.evaluation.threads import one_blas_thread


def numpy_threads():
    return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}


def test_blas_keeps_to_one_thread_until_the_last_of_overlapping_searches_ends():
    if not numpy_threads():
        pytest.skip("this numpy brings no BLAS of its own")
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert numpy_threads() == {1}
        assert numpy_threads() == {2}
