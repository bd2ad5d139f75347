"""A Gaussian process that learns in which directions the cost changes fast.

The usual one has a length scale for each variable. A narrow valley seldom runs along a variable,
so this one has a whole matrix, which takes one step up the likelihood after each fit.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist

from algorithms.interface import Array
from algorithms.surrogates.kriging import Kriging

#: Added to each design's variance, which keeps the covariance of close designs regular.
NUGGET = 1e-5
#: The steps of the metric's shape, of its scale for each variable, and of its whole scale.
SHAPE_RATE, VARIABLE_RATE, SCALE_RATE = 0.05, 0.05, 0.2
#: The share of what couples two variables that is forgotten at each step.
FORGETTING = 0.02


class Model:
    """A Matérn 5/2 process with a constant mean. The distance of x and y is |(x − y)·metric|."""

    def __init__(self, variables: int) -> None:
        self.metric = 3 / math.sqrt(variables) * np.eye(variables)

    def fit(self, X: Array, y: Array) -> None:
        self._W = X @ self.metric
        self._r = cdist(self._W, self._W)
        self._fit = Kriging(_matern(self._r) + NUGGET * np.eye(len(X)), y)
        self._variance = max(self._fit.residual @ self._fit.weights / len(y), 0.0)

    def mean(self, X: Array) -> Array:
        return self._fit.level + self._cross(X) @ self._fit.weights

    def predict(self, X: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation at each row."""
        cross = self._cross(X)
        variance = self._variance * np.maximum(1 - self._fit.explained(cross.T), 0.0)
        return self._fit.level + cross @ self._fit.weights, np.sqrt(variance)

    def slope(self) -> Array:
        """The G for which metric·(I + εH) raises the log-likelihood of the fit by ε·trace(G·H)."""
        weights = self._fit.weights
        surprise = np.outer(weights, weights / self._variance) - self._fit.inverse()
        pairs = surprise * (1 + self._r) * np.exp(-self._r) / 3
        np.fill_diagonal(pairs, 0.0)
        W = self._W - self._W.mean(axis=0)
        return np.asarray(W.T @ (pairs @ W - pairs.sum(axis=1)[:, None] * W))

    def learn(self) -> None:
        """Change the metric so as to make the last fit likelier. A new fit must follow."""
        if self._variance == 0:
            return
        (count, n), identity = self._W.shape, np.eye(len(self.metric))
        slope = self.slope() * n / count
        of_scale = slope.trace() / n
        of_shape = slope - of_scale * identity
        of_shape /= max(1.0, float(np.linalg.norm(of_shape)) / math.sqrt(n))
        of_variables = (self.metric @ of_shape @ np.linalg.inv(self.metric)).diagonal()
        step = SHAPE_RATE * of_shape
        metric = self.metric @ (identity + step + step @ step / 2)
        metric *= _factor(SCALE_RATE * of_scale) * _factor(VARIABLE_RATE * of_variables)[:, None]
        square = metric @ metric.T
        self.metric = np.linalg.cholesky(square * (1 - FORGETTING * (1 - identity)))

    def _cross(self, X: Array) -> Array:
        return _matern(cdist(X @ self.metric, self._W))


def _matern(r: Array) -> Array:
    return (1 + r + r * r / 3) * np.exp(-r)


def _factor(logarithm: Array) -> Array:
    return np.exp(np.clip(logarithm, -0.2, 0.2))
