"""Quality indicators of a front. All objectives are minimised; `z` is a normalised (n, m) front."""

from functools import cache
from itertools import combinations, count
from math import comb

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.indicators.nearest import least_excess, least_tchebycheff
from problems.elements import Array

REFERENCE_POINT = 1.1
MOST_WEIGHTS = 501
MOST_EXACT_OBJECTIVES = 5


def normalise(F: ArrayLike, ideal: ArrayLike, nadir: ArrayLike) -> Array:
    """z = max(0, (f − ideal) / (nadir − ideal)), with the problem's fixed box.

    >>> normalise([[-45.0], [-90.0]], ideal=[-80], nadir=[-10]).tolist()
    [[0.5], [0.0]]
    """
    return np.maximum(0.0, np.subtract(F, ideal) / np.subtract(nadir, ideal))


def nondominated(F: Array) -> NDArray[np.bool_]:
    """Which rows no other row dominates; of equal rows, only one."""
    if len(F) == 0:
        return np.zeros(0, dtype=bool)
    if F.shape[1] == 1:
        return np.arange(len(F)) == F.argmin()
    return moocore.is_nondominated(F)


def hypervolume(z: Array) -> float:
    """The share of the box from 0 to 1.1 that `z` dominates. Higher is better.

    Beyond five objectives the exact value takes minutes to days, so it is integrated along a fixed
    sequence of directions instead: repeatable, and good to a few parts in a thousand.

    >>> round(hypervolume(np.array([[0.55, 0.55]])), 12)
    0.25
    """
    inside = z[(z < REFERENCE_POINT).all(axis=1)]
    if len(inside) == 0:
        return 0.0
    m = z.shape[1]
    if m == 1:
        return float(1 - inside.min() / REFERENCE_POINT)
    if m > MOST_EXACT_OBJECTIVES:
        volume = moocore.hv_approx(
            inside, [REFERENCE_POINT] * m, nsamples=2**16, method="Rphi-FWE+"
        )
    else:
        volume = moocore.hypervolume(inside, [REFERENCE_POINT] * m)
    return float(volume / REFERENCE_POINT**m)


@cache
def simplex_lattice(m: int) -> Array:
    """The finest lattice of at most 501 weight vectors: 501 for two objectives, 496 for three."""
    if m == 1:
        return np.ones((1, 1))
    steps = next(h for h in count(1) if comb(h + m, m - 1) > MOST_WEIGHTS)
    bars = np.array(list(combinations(range(steps + m - 1), m - 1)))
    return (np.diff(bars, axis=1, prepend=-1, append=steps + m - 1) - 1) / steps


def utility(z: Array) -> float:
    """The mean over the lattice's λ of min over z of [max λⱼzⱼ + 0.01·Σ λⱼzⱼ]."""
    return float(least_tchebycheff(z, simplex_lattice(z.shape[1])).mean())


def r2(z: Array, reference: Array) -> float:
    """The `utility` of `z` minus that of the normalised reference front. Lower is better.

    >>> round(r2(np.array([[1.0]]), np.array([[0.0]])), 12)
    1.01
    """
    return utility(z) - utility(reference)


def igd_plus(z: Array, reference: Array) -> float:
    """The mean over reference points r of min over z of ‖max(z − r, 0)‖. Lower is better.

    >>> igd_plus(np.array([[3.0, 4.0]]), np.array([[0.0, 0.0], [3.0, 9.0]]))
    2.5
    """
    return float(least_excess(z, reference).mean())
