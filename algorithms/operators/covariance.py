"""One run of the evolution strategy with covariance matrix adaptation, in an unbounded space.

The names and constants are those of Hansen's tutorial, arXiv:1604.00772, with its active update.
"""

import math

import numpy as np

from algorithms.interface import Array

#: A run has converged when its best costs differ by less, in units of the box of objectives.
TOLERANCE = 1e-9


def default_size(variables: int) -> int:
    """The usual number of samples in a generation, 4 + 3·ln D."""
    return 4 + int(3 * math.log(variables))


class Strategy:
    """A normal distribution that learns from the ranks of its samples: `ask`, then `tell`."""

    def __init__(self, mean: Array, sigma: float, size: int, rng: np.random.Generator) -> None:
        n = len(mean)
        self.mean, self.sigma, self.size, self._rng = mean.copy(), sigma, size, rng
        raw = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = raw[: size // 2], raw[size // 2 :]
        mu_eff, mu_eff_bad = (w.sum() ** 2 / (w @ w) for w in (good, bad))
        self._c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        self._damping = 1 + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + self._c_sigma
        self._c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        c_1 = self._c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        c_mu = min(1 - c_1, 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        negative = min(
            1 + c_1 / c_mu, 1 + 2 * mu_eff_bad / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)
        )
        self._weights = good / good.sum()
        self._rates = c_mu * np.concatenate((self._weights, negative * bad / -bad.sum()))
        self._decay, self._root_mu_eff = 1 - c_1 - self._rates.sum(), math.sqrt(mu_eff)
        self._expected_norm = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        self._generations_per_decomposition = max(1, int(0.5 / (n * (c_1 + c_mu))))

        self._C, self._root, self._axes = np.eye(n), np.eye(n), np.ones(n)
        self._p_sigma, self._p_c = np.zeros(n), np.zeros(n)
        self._Z = self._Y = np.empty((size, n))
        self._bests: list[float] = []
        self._medians: list[float] = []

    def ask(self) -> Array:
        """The samples of the next generation."""
        self._Z = self._rng.standard_normal(self._Z.shape)
        self._Y = self._Z @ self._root
        return self.mean + self.sigma * self._Y

    def tell(self, costs: Array) -> None:
        """Move the mean, both paths, the covariance and the step size towards the good samples."""
        order, mu, n = costs.argsort(kind="stable"), len(self._weights), len(self.mean)
        self._bests.append(costs.item(order[0]))
        self._medians.append(costs.item(order[mu]))
        Z, Y = self._Z.take(order, axis=0), self._Y.take(order, axis=0)
        step = self._weights @ Y[:mu]
        self.mean += self.sigma * step

        c_sigma, c_c, generation = self._c_sigma, self._c_c, len(self._bests)
        self._p_sigma *= 1 - c_sigma
        self._p_sigma += self._gain(c_sigma) * (self._weights @ Z[:mu])
        length = math.sqrt(self._p_sigma @ self._p_sigma) / self._expected_norm
        steady = length / math.sqrt(1 - (1 - c_sigma) ** (2 * generation)) < 1.4 + 2 / (n + 1)
        self._p_c *= 1 - c_c
        self._p_c += steady * self._gain(c_c) * step
        self.sigma *= math.exp(min(1.0, c_sigma / self._damping * (length - 1)))

        rates = self._rates.copy()
        rates[mu:] *= n / np.einsum("ij,ij->i", Z[mu:], Z[mu:])
        self._C *= self._decay + (not steady) * self._c_1 * c_c * (2 - c_c)
        self._C += (Y.T * rates) @ Y + (self._c_1 * self._p_c)[:, None] * self._p_c
        if generation % self._generations_per_decomposition == 0:
            variances, B = np.linalg.eigh(self._C)
            self._axes = np.sqrt(np.maximum(variances, 1e-16 * abs(variances[-1])))
            self._root = (B * self._axes) @ B.T

    @property
    def radius(self) -> float:
        """The geometric mean of the distribution's axes."""
        return self.sigma * float(np.exp(np.log(self._axes).mean()))

    def distances(self, offsets: Array) -> Array:
        """The length of each row, measured so that the distribution would be round."""
        return np.linalg.norm(np.linalg.solve(self._root, offsets.T), axis=0)

    def finished(self, tolerance: float = TOLERANCE) -> bool:
        """Whether the run has converged, diverged, lost its precision or stopped improving."""
        longest, generation = self._axes[-1], len(self._bests)
        if not (1e-11 < self.sigma * longest < 1e3 and longest < 1e7 * self._axes[0]):
            return True
        window = 10 + math.ceil(30 * len(self.mean) / self.size)
        if generation < window or generation % 10:
            return False
        if max(self._bests[-window:]) - min(self._bests[-window:]) < tolerance:
            return True
        span = max(110 + window, generation // 5)
        if generation < span or generation % 50:
            return False
        part = span * 3 // 10
        return all(
            np.median(costs[-part:]) >= np.median(costs[-span : part - span])
            for costs in (self._bests, self._medians)
        )

    def _gain(self, rate: float) -> float:
        """The factor on a step that keeps a path of this learning rate normally distributed."""
        return math.sqrt(rate * (2 - rate)) * self._root_mu_eff
