"""The algebra that every Gaussian process with a constant mean shares, whatever its kernel."""

import numpy as np
from scipy.linalg import lapack

from algorithms.interface import Array


class Kriging:
    """The fit to values `y` that have this covariance, noise included.

    The mean at a new point is `level` plus its covariances with the data times `weights`.
    """

    def __init__(self, covariance: Array, y: Array) -> None:
        self._factor, fault = lapack.dpotrf(covariance, lower=True)
        if fault:
            raise np.linalg.LinAlgError("the covariance of the data is not positive definite")
        of_y, self.of_ones = self.solve(np.column_stack((y, np.ones(len(y))))).T
        self.level = of_y.sum() / self.of_ones.sum()  # The likeliest constant.
        self.residual, self.weights = y - self.level, of_y - self.level * self.of_ones

    def solve(self, columns: Array) -> Array:
        """The inverse of the covariance, times each column."""
        return lapack.dpotrs(self._factor, columns, lower=True)[0]

    def inverse(self) -> Array:
        half = lapack.dpotri(self._factor, lower=True)[0]
        return half + np.tril(half, -1).T

    def explained(self, cross: Array) -> Array:
        """The variance that the data take away from new points, each a column of covariances."""
        return (lapack.dtrtrs(self._factor, cross, lower=True)[0] ** 2).sum(axis=0)

    def loss(self) -> float:
        """The negative log-likelihood, but for a constant."""
        return float(0.5 * self.residual @ self.weights + np.log(self._factor.diagonal()).sum())
