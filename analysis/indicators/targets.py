"""How early a run gets how far: targets, the runtime ECDF and `anytime`, after COCO.

The targets are log-spaced in what is left to gain. A run's curve is known only at its checkpoints,
so a target counts as reached from the first checkpoint that shows it.
"""

import numpy as np

from problems.elements import Array

SHARES = 1 - np.geomspace(0.5, 0.001, 16)
#: How exact the problems' levels are, and so the smallest gap that means anything.
ACCURACY_DB = 0.01
GAPS_DB = np.geomspace(10, ACCURACY_DB, 16)
DECADES = 3


def reached(shortfall: Array, allowed: Array) -> Array:
    """For each shortfall, the fraction of the targets that allow as much; NaN stays NaN.

    >>> reached(np.array([20, 0.5, 0.0]), GAPS_DB).tolist()
    [0.0, 0.4375, 1.0]
    """
    return np.where(np.isnan(shortfall), np.nan, (shortfall[:, None] <= allowed).mean(axis=1))


def held(counts: Array, values: Array, at: Array, before: float = 0.0) -> Array:
    """A curve at other counts: each value holds until the next, and `before` until the first."""
    return np.append(before, values)[np.searchsorted(counts, at, side="right")]


def anytime(counts: Array, fractions: Array, budget: int) -> float:
    """The mean of the fraction of targets reached, over the logarithm of the last three decades.

    >>> round(anytime(np.array([10, 100]), np.array([0.5, 1.0]), budget=1000), 12)
    0.5
    """
    edges = np.clip(np.log10(np.append(counts, budget) / budget), -DECADES, 0)
    return float(fractions @ np.diff(edges) / DECADES)
