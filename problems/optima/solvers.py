"""Linear programmes on HiGHS, and second-order cone programmes on Clarabel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from problems.elements import Array

SECONDS = 60.0  # for one programme


class SolverFailed(ArithmeticError):
    """A programme was not solved to optimality, so nothing may be concluded from it."""


class Solution(NamedTuple):
    """The minimiser, and a value that no feasible point goes below."""

    x: Array
    bound: float


def linear(
    costs: Array,
    rows: Array,
    limits: Array,
    *,
    equal: tuple[Array, Array] | tuple[None, None] = (None, None),
    bounds: Sequence[tuple[float | None, float | None]] = ((None, None),),
) -> Solution:
    """Minimise costs·x with rows·x ≤ limits, and with A·x = b where `equal` is (A, b).

    >>> linear(np.ones(2), -np.array([[1.0, 2], [2, 1]]), -np.ones(2) * 3).bound
    2.0
    """
    from scipy.optimize import linprog

    options = {"time_limit": SECONDS, "presolve": False}  # The rows are dense.
    found = linprog(costs, rows, limits, *equal, bounds=bounds, options=options)
    if found.status != 0:
        raise SolverFailed(f"HiGHS: {found.message}")
    return Solution(found.x, float(found.fun))


def least_modulus(fields: np.ndarray, rows: Array, limits: Array) -> Solution:
    """Minimise the largest |fields·x| over real x with rows·x ≤ limits; `fields` is complex."""
    import clarabel
    from scipy import sparse

    count, size = fields.shape
    cones = np.zeros((count, 3, size + 1))  # The last variable is the largest modulus.
    cones[:, 0, -1], cones[:, 1, :-1], cones[:, 2, :-1] = 1, fields.real, fields.imag
    matrix = np.vstack([np.c_[rows, np.zeros(len(rows))], -cones.reshape(-1, size + 1)])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, SECONDS
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-7
    found = clarabel.DefaultSolver(
        sparse.csc_matrix((size + 1, size + 1)),
        np.r_[np.zeros(size), 1.0],
        sparse.csc_matrix(matrix),
        np.r_[limits, np.zeros(3 * count)],
        [clarabel.NonnegativeConeT(len(rows)), *[clarabel.SecondOrderConeT(3)] * count],
        settings,
    ).solve()
    if found.status != clarabel.SolverStatus.Solved:
        raise SolverFailed(f"Clarabel: {found.status}")
    return Solution(np.array(found.x[:-1]), min(found.obj_val, found.obj_val_dual))


def whitening(rows: Array) -> Array:
    """An invertible change of variables after which the columns of `rows` are near orthonormal.

    Solvers stop at absolute tolerances, and the levels of a mask span many powers of ten.
    """
    size = rows.shape[1]
    _, strengths, axes = np.linalg.svd(np.vstack([rows, np.zeros((size, size))]), False)
    return np.asarray(axes.T / np.maximum(strengths, 1e-9 * strengths[0]))
