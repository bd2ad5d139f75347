"""The sidelobe level of a thinned rectangular array that is symmetric about both axes.

The highest level lies on one of the region's two borders, which are searched as curves, or on a
peak between them. Those are sought on a grid over one quadrant, and a tile round each sample that
could hide the highest is sampled `ZOOM` times finer.
"""

import numpy as np

from problems.elements import Array
from problems.kernels.compiled import fma, inline_kernel, kernel, leaf_kernel
from problems.kernels.curve import largest
from problems.kernels.extremes import Roles, highest_level, work_space
from problems.kernels.masked import excess_db
from problems.kernels.sums import superpose

SAMPLES_PER_LOBE = 6.0
ZOOM = 8  # which leaves a peak within 0.01 dB of a fine sample
# What a sample of the grid is: far from the region, with a tile that meets it, or in it.
FAR, NEAR, WITHIN = range(3)

_LEAST_SHARE = 0.75  # of a peak, at the sample nearest to it
_ALLOWANCE = 1.04  # for what a quadratic through nine samples misses


@kernel
def thinned_sidelobes(
    borders: Array,
    roles: Roles,
    split: int,
    along: Array,
    across: Array,
    fine_along: Array,
    fine_across: Array,
    places: Roles,
    inside: Roles,
    X: Array,
) -> Array:
    """`sll_db` of rows of switches.

    `along` holds each column's wave at the samples of u, and `across` each row's by sample of v.
    The `fine` ones hold the same for each tile, and `inside` says which of its points count.
    """
    rows, columns = across.shape[1], len(along)
    F = np.empty((len(X), 1))
    on, border = np.empty(rows * columns), np.empty((1, borders.shape[1]))
    lines, field = np.empty((rows, along.shape[1])), np.empty(places.shape)
    fine, work = np.empty((rows + 1, ZOOM)), work_space(borders.shape[1])
    for design in range(len(X)):
        for n in range(len(on)):
            on[n] = 1.0 if X[design, n] >= 0.5 else 0.0
        superpose(on, borders, border[0])
        best = highest_level(border, roles, split, 0.0, work)
        for row in range(rows):
            superpose(on[row * columns : (row + 1) * columns], along, lines[row])
        for j in range(len(across)):
            superpose(across[j], lines, field[j])
        best = _highest_peak(on, field, fine_along, fine_across, places, inside, fine, best)
        F[design, 0] = excess_db(best, border[0, split])
    return F


@leaf_kernel
def _highest_peak(
    on: Array,
    field: Array,
    fine_along: Array,
    fine_across: Array,
    places: Roles,
    inside: Roles,
    fine: Array,
    best: float,
) -> float:
    top = np.float64(best).view(np.int64)  # See `curve.largest`.
    for j in range(len(field)):
        for i in range(field.shape[1]):
            pattern = np.float64(abs(field[j, i])).view(np.int64)
            top = max(top, pattern & -np.int64(places[j, i] == WITHIN))
    best = np.int64(top).view(np.float64)
    for j in range(len(field)):
        least, count = _LEAST_SHARE * best, 0
        for i in range(field.shape[1]):
            count += (abs(field[j, i]) > least) & (places[j, i] != FAR)
        for i in range(field.shape[1] if count else 0):
            worth_a_look = abs(field[j, i]) > least and places[j, i] != FAR
            if worth_a_look and _ALLOWANCE * _estimate(field, j, i) > best:
                best = _tile_peak(on, fine_along[i], fine_across[j], inside[j, i], fine, best)
    return best


@inline_kernel
def _estimate(field: Array, j: int, i: int) -> float:
    """The most that the quadratic through a sample and its neighbours reaches on its tile."""
    sign = 1.0 if field[j, i] > 0 else -1.0
    level = sign * field[j, i]
    twist = field[j + 1, i + 1] - field[j + 1, i - 1] - field[j - 1, i + 1] + field[j - 1, i - 1]
    along = _rise(sign * field[j, i - 1], level, sign * field[j, i + 1])
    return (
        level
        + along
        + _rise(sign * field[j - 1, i], level, sign * field[j + 1, i])
        + abs(twist) / 16
    )


@inline_kernel
def _rise(before: float, level: float, after: float) -> float:
    slope, bend = abs(after - before) / 2, 2 * level - before - after
    t = slope / bend if 2 * slope < bend else 0.5
    return t * (slope - t * bend / 2)


@leaf_kernel
def _tile_peak(
    on: Array, along: Array, across: Array, inside: Roles, fine: Array, best: float
) -> float:
    rows, columns = across.shape[1], len(along)
    for row in range(rows):
        superpose(on[row * columns : (row + 1) * columns], along, fine[row])
    levels = fine[rows]
    for j in range(ZOOM):
        for i in range(ZOOM):
            value = 0.0
            for row in range(rows):
                value = fma(across[j, row], fine[row, i], value)
            levels[i] = abs(value) * inside[j, i]
        best = largest(levels, best)
    return best
