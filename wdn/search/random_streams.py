"""Random numbers for compiled code (SplitMix64): each island or run has a stream of its own.

Handing numba a numpy Generator costs more than breeding a generation.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wdn.hydraulics.kernel.jit import inlined

Stream: TypeAlias = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    # Padded to a cache line, so that two threads never write to the same one.
    return rng.integers(2**64, size=16, dtype=np.uint64)


@inlined
def random_bits(stream: Stream) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    return (np.int64(random_bits(stream) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def below(stream: Stream, count: int) -> int:
    return int(np.int64(random_bits(stream) >> np.uint64(33)) * count >> 31)
