"""The weights of an evenly spaced array for any mask, by a linear programme.

The power pattern is P(ψ) = r₀ + Σ (aₖ·cos kψ + bₖ·sin kψ) with ψ = 2π·spacing·u. It is linear in
these coefficients, the weights' autocorrelation. By the Fejér-Riesz theorem, each such P that is
nowhere negative is the pattern of some weights, which its roots give.
"""

import numpy as np

from problems.elements import Array
from problems.masks.mask import Mask, Segment
from problems.optima import exchange, solvers
from problems.optima.cone import Weights
from problems.optima.exchange import CLOSE, Points

_PERIOD = (Segment(-90, 90),)  # At half-wave spacing, the visible range is one period of ψ.
_FACTORS_TRIED = 200


def evenly_spaced(count: int, spacing: float, mask: Mask) -> Weights:
    """The optimal complex weights of `count` elements."""
    length = (count - 1) * spacing

    def waves(points: Points, spacing: float = spacing) -> Array:
        psi = 2 * np.pi * spacing * np.outer(points.u, np.arange(1, count))
        return points.gain[:, None] ** 2 * np.c_[np.ones(len(psi)), np.cos(psi), np.sin(psi)]

    def extremes(r: Array) -> tuple[Points, Points, Points]:
        return (
            exchange.peaks(mask.upper, length, lambda points: waves(points) @ r),
            exchange.peaks(mask.lower, length, lambda points: -waves(points) @ r),
            exchange.peaks(_PERIOD, count, lambda points: -waves(points, 0.5) @ r),
        )

    upper, lower = (exchange.spread(side, length, 4) for side in (mask.upper, mask.lower))
    period = exchange.spread(_PERIOD, count / 2, 4)
    strictest = upper.gain.max() ** 2
    # In these variables a pattern that follows the mask is of size 1, whatever the mask's levels.
    loosest = min(upper.gain.min(), lower.gain.min()) ** 2
    rows = np.vstack([waves(upper), waves(lower), waves(period, 0.5) * loosest])
    change = solvers.whitening(rows) * np.sqrt(len(rows))
    unit = 1.0
    for _ in exchange.rounds():
        above, below = waves(upper) / unit, waves(lower)
        rows = np.vstack([above, -below, -waves(period, 0.5) * strictest / unit]) @ change
        z, bound = solvers.linear(
            np.r_[np.zeros(2 * count - 1), 1.0],
            np.c_[rows, np.where(np.arange(len(rows)) < len(above), -1.0, 0.0)],
            np.r_[np.zeros(len(above)), -np.ones(len(below)), np.zeros(len(period.u))],
        )
        r, level = change @ z[:-1], bound * unit
        high, low, dips = extremes(r)
        # Lifting the whole pattern by this much costs a few thousandths of a dB.
        slack = (CLOSE**2 - 1) * min(level / strictest, 1 / lower.gain.max() ** 2)
        depths = -waves(dips, 0.5) @ r
        broken = waves(high) @ r > level * CLOSE**2, waves(low) @ r < CLOSE**-2, depths > slack
        if not any(points.any() for points in broken):
            break
        upper, lower = upper.plus(high.where(broken[0])), lower.plus(low.where(broken[1]))
        period, unit = period.plus(dips.where(broken[2])), float(np.clip(level, 1e-4, 1e4))
    r[0] += max(depths.max(), 0.0) + abs(slack) / 10
    return Weights(_factor(r), np.sqrt(max(level, 0.0)))


def _factor(r: Array) -> np.ndarray:
    """Weights with this power pattern.

    The roots come in pairs z and 1/z̄, and either of each pair will do. Of the choices tried, this
    is the one whose amplitudes are most alike, which radiates most for a given peak amplitude.
    """
    count = (len(r) + 1) // 2
    half = (r[1:count] - 1j * r[count:]) / 2
    roots = np.roots(np.r_[half[::-1], r[0], half.conj()])
    inner = roots[np.argsort(abs(roots))][: count - 1]
    circle = np.exp(2j * np.pi * np.arange(count) / count)[:, None]
    flips = np.random.default_rng(0).random((_FACTORS_TRIED, 1, len(inner))) < 0.5
    fields = np.where(flips, 1 - inner.conj() * circle, circle - inner).prod(axis=2)
    weights = np.fft.fft(fields)
    return np.asarray(weights[abs(weights).max(axis=1).argmin()])
