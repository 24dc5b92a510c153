"""How sure a rate that was measured by sampling is."""

import math

NORMAL_95 = 1.959964


def wilson_interval(hits: int, runs: int) -> tuple[float, float]:
    """Where the true hit rate lies with 95% confidence (Wilson 1927). Sound even at 0 hits."""
    if not runs:
        return 0.0, 1.0
    spread = NORMAL_95 * math.sqrt(hits * (runs - hits) / runs + NORMAL_95**2 / 4)
    centre, total = hits + NORMAL_95**2 / 2, runs + NORMAL_95**2
    return max((centre - spread) / total, 0.0), min((centre + spread) / total, 1.0)
