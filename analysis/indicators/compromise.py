"""Which one point of a non-dominated set to build, when nothing more is known of the needs.

Only rows no worse than the nadir compete, or all if there is none. Each objective is scaled by its
range over them. Ties go to the lexicographically first vector, so row order does not matter.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from problems.elements import Array


def best_compromise(F: Array, nadir: ArrayLike) -> int:
    """The row whose worst objective is least.

    >>> best_compromise(np.array([[0, 1], [0.6, 0.6], [1, 0]]), nadir=[1, 1])
    1
    """
    return _most_satisfying(F, nadir, np.min)


def fuzzy_compromise(F: Array, nadir: ArrayLike) -> int:
    """The row with the highest sum of fuzzy memberships (Pal 2010, eqs. 14 and 15).

    Being a sum, it picks an end of a front that is not convex.

    >>> fuzzy_compromise(np.array([[0, 1], [0.6, 0.6], [1, 0]]), nadir=[1, 1])
    0
    """
    return _most_satisfying(F, nadir, np.sum)


RULES = {"minimax": best_compromise, "fuzzy": fuzzy_compromise}


def _most_satisfying(F: Array, nadir: ArrayLike, combined: Callable[..., Array]) -> int:
    """Membership falls linearly from 1 at an objective's lowest value to 0 at its highest."""
    rows = np.flatnonzero((np.asarray(nadir) >= F).all(axis=1))
    if len(rows) == 0:
        rows = np.arange(len(F))
    candidates = F[rows]
    highest = candidates.max(axis=0)
    span = highest - candidates.min(axis=0)
    membership = np.divide(highest - candidates, span, np.ones(candidates.shape), where=span > 0)
    satisfaction = combined(membership, axis=1)
    best = rows[satisfaction == satisfaction.max()]
    return int(best[np.lexsort(F[best].T[::-1])[0]])
