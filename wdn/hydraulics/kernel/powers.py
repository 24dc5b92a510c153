"""Logarithms and powers of `Lanes`, good to nine digits. The C library has no vector forms."""

import math

from wdn.hydraulics.kernel.jit import inlined
from wdn.hydraulics.kernel.lanes import Lanes, exponent_bits, from_exponent_bits, mantissa

EXPONENT_OFFSET = 2.0**52 + 1023
ROOT_2 = math.sqrt(2)
LN_2 = math.log(2)


@inlined
def log2(x: Lanes) -> Lanes:
    """For x > 0, by the series of atanh about √2, the middle of the mantissa's range."""
    fraction = mantissa(x)
    s = (fraction - ROOT_2) / (fraction + ROOT_2)
    z = s * s
    z2 = z * z  # terms go in pairs, which the processor works on side by side
    series = (1.0 + z * (1 / 3)) + z2 * ((1 / 5 + z * (1 / 7)) + z2 * (1 / 9 + z * (1 / 11)))
    return (exponent_bits(x) - EXPONENT_OFFSET + 0.5) + ((2 / LN_2) * s) * series


@inlined
def exp2(x: Lanes) -> Lanes:
    """For |x| < 1022. Adding the offset rounds x to a whole number; a series does the rest."""
    rounded = x + EXPONENT_OFFSET
    r = (x - (rounded - EXPONENT_OFFSET)) * LN_2
    r2 = r * r
    low = (1.0 + r) + r2 * (1 / 2 + r * (1 / 6))
    high = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040) + r2 * (1 / 40320))
    return (low + r2 * r2 * high) * from_exponent_bits(rounded)


@inlined
def power(x: Lanes, exponent: Lanes) -> Lanes:
    return exp2(exponent * log2(x))
