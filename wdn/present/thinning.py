"""Which designs of a long front are drawn, on the pages and in the report."""

import numpy as np

MOST_POINTS = 1500
"""Of one front. More cannot be told apart, and would slow the browser."""


def drawn_rows(total: int, most: int = MOST_POINTS) -> list[int]:
    """Evenly spread, with both ends."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(int).tolist()
