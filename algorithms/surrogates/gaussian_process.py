"""Gaussian-process regression with a constant mean and a length scale for each variable."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from algorithms.interface import Array, Indices
from algorithms.surrogates.kriging import Kriging

Range = tuple[float, float]

#: Random waves in one draw from the prior.
WAVES = 512


@dataclass(frozen=True)
class Kernel:
    """A correlation, as a function of the squared distance r² in length scales."""

    value: Callable[[Array], Array]
    #: −2 times its derivative by r².
    slope: Callable[[Array], Array]
    #: Its spectrum is Student's t with these degrees of freedom, or normal if there are none.
    degrees: float | None = None


def _gaussian(squares: Array) -> Array:
    return np.exp(-0.5 * np.minimum(squares, 200.0))  # Subnormal numbers are slow.


def _matern(squares: Array) -> Array:
    r = np.sqrt(5 * squares)
    return (1 + r + 5 / 3 * squares) * np.exp(-r)


def _matern_slope(squares: Array) -> Array:
    r = np.sqrt(5 * squares)
    return 5 / 3 * (1 + r) * np.exp(-r)


GAUSSIAN = Kernel(_gaussian, _gaussian)
MATERN_52 = Kernel(_matern, _matern_slope, degrees=5)


@dataclass(frozen=True)
class Prior:
    """A kernel and the ranges of its hyperparameters. Variances refer to standardised values."""

    kernel: Kernel
    length: Range
    signal: Range
    noise: Range


class GaussianProcess:
    """The posterior, given values `y` at the rows of `X`. It speaks in standardised values.

    `hyper` has the length scales, then the variances of the signal and of the noise.
    """

    def __init__(self, kernel: Kernel, hyper: Array, X: Array, y: Array) -> None:
        self.kernel, self.lengths, self.signal, self.noise = kernel, hyper[:-2], *hyper[-2:]
        self._centre = X.mean(axis=0)
        self._Z = self._scaled(X)
        self._squares = self._squares_from(self._Z)
        self._covariance = self.signal * kernel.value(self._squares)
        self._fit = Kriging(self._covariance + self.noise * np.eye(len(X)), standardised(y))

    def predict(self, X: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation at each row, as ordinary kriging has them."""
        fit, cross = self._fit, self._cross(self._scaled(X))
        variance = self.signal - fit.explained(cross.T)
        variance += (1 - cross @ fit.of_ones) ** 2 / fit.of_ones.sum()
        return fit.level + cross @ fit.weights, np.sqrt(np.maximum(variance, 0.0))

    def sample(self, X: Array, count: int, rng: np.random.Generator) -> Array:
        """`count` columns, each a joint draw of noisy values at the rows of X.

        A sum of random waves is drawn from the prior, and then corrected by its errors at the
        data (Wilson et al., ICML 2020). So the cost is linear in the rows, and not cubic.
        """
        Z, known = self._scaled(X), len(self._Z)
        frequencies = rng.standard_normal((Z.shape[1], WAVES))
        if degrees := self.kernel.degrees:
            frequencies /= np.sqrt(rng.chisquare(degrees, WAVES) / degrees)
        phases = np.vstack((self._Z, Z)) @ frequencies + rng.uniform(0, 2 * np.pi, WAVES)
        waves = np.cos(phases.astype(np.float32))  # Ten times as fast as in double precision.
        prior = waves @ rng.standard_normal((WAVES, count), np.float32)
        prior = np.sqrt(2 * self.signal / WAVES) * prior
        prior = prior + np.sqrt(self.noise) * rng.standard_normal(prior.shape)
        correction = self._fit.solve(self._fit.residual[:, None] - prior[:known])
        return np.asarray(self._fit.level + prior[known:] + self._cross(Z) @ correction)

    def loss(self) -> tuple[float, Array]:
        """The negative log-likelihood but for a constant, and its gradient by log `hyper`."""
        by_covariance = self._fit.inverse() - np.outer(self._fit.weights, self._fit.weights)
        pairs = by_covariance * (self.signal * self.kernel.slope(self._squares))
        by_length = pairs.sum(axis=1) @ self._Z**2 - (self._Z * (pairs @ self._Z)).sum(axis=0)
        by_signal = 0.5 * (by_covariance * self._covariance).sum()
        by_noise = 0.5 * self.noise * by_covariance.trace()
        return self._fit.loss(), np.append(by_length, (by_signal, by_noise))

    def _scaled(self, X: Array) -> Array:
        return (X - self._centre) / self.lengths

    def _squares_from(self, Z: Array) -> Array:
        squares = Z @ (-2 * self._Z.T)
        squares += (Z**2).sum(axis=1)[:, None]
        squares += (self._Z**2).sum(axis=1)
        return np.maximum(squares, 0.0, out=squares)

    def _cross(self, Z: Array) -> Array:
        return self.signal * self.kernel.value(self._squares_from(Z))


def likeliest(prior: Prior, start: Array, X: Array, y: Array, steps: int) -> Array:
    """Hyperparameters that make the data likelier than `start`, by a few steps of L-BFGS-B."""
    bounds = np.log([prior.length] * X.shape[1] + [prior.signal, prior.noise])

    def loss(logs: Array) -> tuple[float, Array]:
        value, gradient = GaussianProcess(prior.kernel, np.exp(logs), X, y).loss()
        return value / len(y), gradient / len(y)

    options = {"maxiter": steps, "maxfun": 2 * steps}
    first = np.clip(np.log(start), *bounds.T)
    return np.exp(
        minimize(loss, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    )


def nearest(X: Array, centre: Array, count: int) -> Indices:
    """Which rows of X are the `count` nearest to a point."""
    return np.argsort(((X - centre) ** 2).sum(axis=1), kind="stable")[:count]


def standardised(y: Array) -> Array:
    """Values with a mean of 0 and, unless they are all equal, a standard deviation of 1."""
    centred = y / (np.abs(y).max() or 1.0)  # So that no square overflows.
    centred -= centred.mean()
    return centred / (centred.std() or 1.0)
