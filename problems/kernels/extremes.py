"""The highest and the lowest level of a pattern over fixed regions, from its samples.

As in `curve`, second differences tell which cells could hide a peak or a dip. Twelve samples round
such a cell give a cubic for each eighth of it, and Newton's method finds their extremes.

A `field` has one row of samples if it is real, and two if it is complex. Regions begin and end on
samples, and `roles` says of each sample where it lies.
"""

import math

import numpy as np
from numpy.typing import NDArray

from problems.elements import Array
from problems.kernels.compiled import fma, inline_kernel, kernel, leaf_kernel
from problems.kernels.curve import BEND_ALLOWANCE, MARGIN

Roles = NDArray[np.uint8]

OUTSIDE = 0  # in a margin
END = 1  # the last of its region
INSIDE = 2  # the left end of a cell of a region

_PIECES = 8
_TERMS = 4
_TINY = 1e-300


def _taylor_weights() -> Array:
    """Row i: the share of the i-th sample round a cell in each term of each piece's cubic.

    A piece's own coordinate runs from −1 to 1.
    """
    nodes = np.arange(2 * MARGIN) - (MARGIN - 1)
    weights = np.zeros((len(nodes), _TERMS, _PIECES))
    weights[:, 0] = 1.0
    centres, half = (np.arange(_PIECES) + 0.5) / _PIECES, 0.5 / _PIECES
    for terms, a in zip(weights, nodes, strict=True):
        for b in nodes[nodes != a]:  # Lagrange's product, a factor at a time.
            terms[1:] = (terms[1:] * (centres - b) + terms[:-1] * half) / (a - b)
            terms[0] *= (centres - b) / (a - b)
    return weights.reshape(len(nodes), -1)


_WEIGHTS = _taylor_weights()


@kernel
def work_space(samples: int) -> tuple[Array, Roles, Array]:
    """What the searches need: levels and bends, a flag for each cell, and the cubics of one."""
    return (
        np.empty((2, samples)),
        np.zeros(samples + 8, np.uint8),
        np.zeros((2, _TERMS * _PIECES)),
    )


@leaf_kernel
def highest_level(
    field: Array, roles: Roles, stop: int, best: float, work: tuple[Array, Roles, Array]
) -> float:
    """The highest |field| in the regions before sample `stop`, or `best` if that is higher."""
    profiles, flags, cubics = work
    levels, bends = profiles[0], profiles[1]
    best = _profile(field, roles, stop, best, levels, bends)
    for i in range(stop - 1):
        left, right = levels[i], levels[i + 1]
        bend = BEND_ALLOWANCE * max(bends[i], bends[i + 1])
        slack = bend / 2 - abs(right - left)  # As `curve.ceiling`, without its division.
        tops = slack * slack > 2 * bend * (best - max(left, right))
        flags[i] = (roles[i] == INSIDE) & (slack > 0) & tops
    power = 0.0
    words = flags[: (stop + 6) // 8 * 8].view(np.uint64)
    for word in range(len(words)):
        if words[word]:
            for cell in range(8 * word, min(8 * word + 8, stop - 1)):
                if flags[cell]:
                    _expand(field, cell, cubics)
                    power = max(power, _peak_power(cubics))
    return max(best, math.sqrt(power))


@leaf_kernel
def lowest_level(field: Array, roles: Roles, first: int, work: tuple[Array, Roles, Array]) -> float:
    """The lowest |field| in the regions from sample `first` on."""
    _, flags, cubics = work
    x, y, kinds = field[0, first:], field[-1, first:], roles[first:]
    imaginary = len(field) - 1.0
    power = 1 / _TINY
    for i in range(len(x)):
        if kinds[i] != OUTSIDE:
            power = min(power, x[i] ** 2 + imaginary * y[i] ** 2)
    least = math.sqrt(power)
    for i in range(len(x) - 3):
        # The curve strays from its chord by at most an eighth of its second derivative.
        dx, dy = x[i + 2] - x[i + 1], imaginary * (y[i + 2] - y[i + 1])
        t = -(x[i + 1] * dx + y[i + 1] * dy) / max(dx * dx + dy * dy, _TINY)
        t = max(0.0, min(t, 1.0))
        chord = (x[i + 1] + t * dx) ** 2 + imaginary * (y[i + 1] + t * dy) ** 2
        before = _bend(x, i) ** 2 + imaginary * _bend(y, i) ** 2
        after = _bend(x, i + 1) ** 2 + imaginary * _bend(y, i + 1) ** 2
        stray = BEND_ALLOWANCE / 8 * math.sqrt(max(before, after))
        flags[i] = (kinds[i + 1] == INSIDE) & (chord < (least + stray) ** 2)
    for i in range(len(x) - 3):
        if flags[i]:
            _expand(field, first + i + 1, cubics)
            power = min(power, _dip_power(cubics))
    return math.sqrt(power)


@inline_kernel
def _bend(x: Array, i: int) -> float:
    at = np.uint64(i)  # Unsigned indices spare Numba's test for negative ones.
    return x[at] - 2 * x[at + np.uint64(1)] + x[at + np.uint64(2)]


@inline_kernel
def _profile(
    field: Array, roles: Roles, stop: int, best: float, levels: Array, bends: Array
) -> float:
    """Write |field| and |its second difference|; return the regions' top sample, or `best`."""
    x, y = field[0], field[-1]
    levels[0], bends[0] = math.sqrt(x[0] ** 2 + (len(field) - 1) * y[0] ** 2), 0.0
    count = min(stop - 1, len(x) - 2)  # The lower regions follow, so no sample is left out.
    if len(field) == 1:
        for i in range(count):
            levels[i + 1], bends[i + 1] = abs(x[i + 1]), abs(_bend(x, i))
    else:
        for i in range(count):
            levels[i + 1] = math.sqrt(x[i + 1] ** 2 + y[i + 1] ** 2)
            bends[i + 1] = math.sqrt(_bend(x, i) ** 2 + _bend(y, i) ** 2)
    patterns, top = levels.view(np.int64), np.float64(best).view(np.int64)  # See `curve.largest`.
    for i in range(stop):
        top = max(top, patterns[i] & -np.int64(roles[i] != OUTSIDE))
    return np.int64(top).view(np.float64)


@inline_kernel
def _expand(field: Array, cell: int, cubics: Array) -> None:
    for part in range(len(field)):
        near = field[part, cell - (MARGIN - 1) :]
        w = (near[0], near[1], near[2], near[3], near[4], near[5],
             near[6], near[7], near[8], near[9], near[10], near[11])  # fmt: skip
        for k in range(cubics.shape[1]):
            value = 0.0
            for i in range(2 * MARGIN):
                value = fma(w[i], _WEIGHTS[i, k], value)
            cubics[part, k] = value


@inline_kernel
def _at(cubics: Array, part: int, piece: int, t: float) -> tuple[float, float, float]:
    """A cubic's value, slope and second derivative."""
    terms = cubics[part]
    a, b = terms[piece], terms[piece + _PIECES]
    c, d = terms[piece + 2 * _PIECES], terms[piece + 3 * _PIECES]
    return fma(t, fma(t, fma(t, d, c), b), a), fma(t, fma(t, 3 * d, 2 * c), b), fma(t, 6 * d, 2 * c)


@inline_kernel
def _newton(cubics: Array, piece: int, t: float, sign: float) -> tuple[float, float]:
    """The power at t, and the next t on the way down (`sign` 1) or up (−1)."""
    x, dx, ddx = _at(cubics, 0, piece, t)
    y, dy, ddy = _at(cubics, 1, piece, t)
    slope, bend = x * dx + y * dy, dx * dx + dy * dy + x * ddx + y * ddy
    step = sign * slope / max(sign * bend, abs(slope) / 4, _TINY)
    return x * x + y * y, max(-1.0, min(t - step, 1.0))


@leaf_kernel
def _peak_power(cubics: Array) -> float:
    top = np.int64(0)
    for piece in range(cubics.shape[1] // _TERMS):
        t = _newton(cubics, piece, 0.0, -1.0)[1]
        top = max(top, np.float64(_newton(cubics, piece, t, -1.0)[0]).view(np.int64))
    return np.int64(top).view(np.float64)


@leaf_kernel
def _dip_power(cubics: Array) -> float:
    bottom = np.float64(1 / _TINY).view(np.int64)
    for piece in range(cubics.shape[1] // _TERMS):
        t = _newton(cubics, piece, 0.0, 1.0)[1]
        first, t = _newton(cubics, piece, t, 1.0)
        second, t = _newton(cubics, piece, t, 1.0)
        power = min(first, second, _newton(cubics, piece, t, 1.0)[0])
        bottom = min(bottom, np.float64(power).view(np.int64))
    return np.int64(bottom).view(np.float64)
