"""The weights of elements at any positions, by second-order cone programmes.

"The field is at least the lower mask" is not a convex condition, but it is once the field's phase
there is chosen. With one lower direction and complex weights, any phase is as good as another.
"""

import heapq
from typing import NamedTuple

import numpy as np

from problems.elements import Array
from problems.masks.linear import Feed, centred
from problems.masks.mask import Mask
from problems.optima import exchange, solvers
from problems.optima.exchange import CLOSE, Points

_FLOOR = 1e-6
_SECTORS = 60
_STEPS = 40


class Weights(NamedTuple):
    """Complex weights, and a field ratio that the excess of no design goes below, if known."""

    weights: np.ndarray
    bound: float | None


def one_direction(feed: Feed, mask: Mask) -> Weights:
    """The optimum for a single lower direction.

    It is that of the amplitudes if they alone are free, and else that of free complex weights.
    """
    programme = _Programme(feed, mask)
    if feed.free != "amplitude":
        return programme.solve(0.0)
    # Fixed phases leave the field's own phase to be found, by branch and bound. Within ±h of a
    # phase ψ, the part of the field along ψ is at least cos h of its size.
    phasors = programme.lower.steering(programme.x)[0] * programme.basis.diagonal()
    middle = float(np.angle(phasors.sum()))
    reach = float(abs(np.angle(phasors * np.exp(-1j * middle))).max())
    whole_circle = [(0.0, middle + k * np.pi / 2, np.pi / 4) for k in range(4)]
    sectors = [(0.0, middle, reach)] if reach < np.pi / 3 else whole_circle
    best, least = programme.basis.diagonal(), np.inf
    for _ in exchange.rounds(_SECTORS):
        if sectors[0][0] * CLOSE**4 >= least:
            break
        bound, phase, half = heapq.heappop(sectors)
        if (phasors * np.exp(-1j * phase)).real.max() > 0:
            weights, along = programme.solve(phase)
            bound = max(bound, (along or 0.0) * np.cos(half))
            if (ratio := programme.ratio(weights)) < least:
                best, least = weights, ratio
        elif not (phasors * np.exp(-1j * (phase + np.c_[[-half, half]]))).real.max() > 0:
            continue  # No amplitudes put the field in this sector.
        for side in (-1, 1):
            heapq.heappush(sectors, (bound, phase + side * half / 2, half / 2))
    return Weights(best, sectors[0][0])


def improved(feed: Feed, mask: Mask, weights: np.ndarray) -> np.ndarray:
    """A local optimum for any mask: each step holds the field's phases and chooses new weights."""
    programme, least = _Programme(feed, mask), np.inf
    for _ in exchange.rounds(_STEPS):
        phases = np.angle(programme.lower.steering(programme.x) @ weights)
        try:
            weights, bound = programme.step(phases)
        except solvers.SolverFailed:
            break
        if not programme.refine(weights, bound) and bound * CLOSE > least:
            break
        least = bound
    return weights


class _Programme:
    """The real variables z stand for the weights `basis`·z. The grids grow from call to call."""

    def __init__(self, feed: Feed, mask: Mask) -> None:
        self.mask, self.x = mask, centred(feed.layout.x)
        self.length, count = float(np.ptp(self.x)), len(self.x)
        self.upper = exchange.spread(mask.upper, self.length, 2)
        self.lower = exchange.spread(mask.lower, self.length, 4)
        self.scale = 1.0
        if feed.free == "amplitude":
            self.basis = np.diag(np.exp(1j * np.radians(feed.layout.phase_deg)))
            self.ranges = _amplitude_ranges(count, feed.min_amplitude)
        else:
            self.basis = np.hstack([np.eye(count), 1j * np.eye(count)])
            fields = self.upper.steering(self.x) @ self.basis
            self.basis = self.basis @ solvers.whitening(np.vstack([fields.real, fields.imag]))
            self.ranges = np.zeros((0, 2 * count))

    def solve(self, phase: float) -> Weights:
        """The optimum with the field in the one lower direction taken along this phase."""
        for _ in exchange.rounds():
            weights, bound = self.step(np.full(len(self.lower.u), phase))
            if not self.refine(weights, bound):
                break
        return Weights(weights, bound)

    def step(self, phases: Array) -> tuple[np.ndarray, float]:
        """The optimum on the present grids, and its largest field over the upper mask."""
        upper = self.upper.steering(self.x) @ self.basis
        lower = (np.exp(-1j * phases)[:, None] * self.lower.steering(self.x) @ self.basis).real
        norm = np.linalg.norm(lower, axis=1).min()
        size, unit = len(self.basis.T), abs(upper).max() * self.scale
        spare = ((0, 0), (0, self.ranges.shape[1] - size))
        z, bound = solvers.least_modulus(
            np.pad(upper / unit, spare),
            np.vstack([np.pad(-lower / norm, spare), self.ranges]),
            np.r_[-np.ones(len(lower)), np.zeros(len(self.ranges))],
        )
        if bound < 0.01 and self.scale > 1e-5:  # The solver's tolerance would be felt.
            self.scale *= max(bound, 1e-3)
            return self.step(phases)
        return self.basis @ z[:size] / norm, bound * unit / norm

    def refine(self, weights: np.ndarray, bound: float) -> bool:
        """Add the points at which the weights break the mask, and say whether there were any."""
        high, low = self._extremes(weights)
        over = abs(high.steering(self.x) @ weights) > max(bound, _FLOOR / 2) * CLOSE
        under = abs(low.steering(self.x) @ weights) < 1 / CLOSE
        self.upper, self.lower = (
            self.upper.plus(high.where(over)),
            self.lower.plus(low.where(under)),
        )
        return bool(over.any() or under.any())

    def ratio(self, weights: np.ndarray) -> float:
        high, low = (abs(points.steering(self.x) @ weights) for points in self._extremes(weights))
        return float(high.max() / low.min())

    def _extremes(self, weights: np.ndarray) -> tuple[Points, Points]:
        def level(points: Points) -> Array:
            return np.asarray(abs(points.steering(self.x) @ weights))

        return (
            exchange.peaks(self.mask.upper, self.length, level),
            exchange.peaks(self.mask.lower, self.length, lambda points: -level(points)),
        )


def _amplitude_ranges(count: int, least: float) -> Array:
    """Rows that are ≤ 0 where least·s ≤ a ≤ s, for amplitudes a and one more variable s."""
    each, ones = np.eye(count), np.ones((count, 1))
    return np.block([[-each, least * ones], [each, -ones]]) if least else -each
