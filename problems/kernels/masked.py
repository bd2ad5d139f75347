"""How far patterns poke through a mask, for each way of feeding or placing the elements.

`waves`, `roles` and `split` describe the samples of `masks.sampling`: upper segments, then lower.
"""

import math

import numpy as np

from problems.elements import FLOOR_DB, Array
from problems.kernels.compiled import fma, inline_kernel, kernel, leaf_kernel
from problems.kernels.extremes import Roles, highest_level, lowest_level, work_space
from problems.kernels.sums import FLOOR, cosine_sum, decibels, sincospi, superpose

# What a design's first variables do to the amplitudes.
FIXED, SCALED, SWITCHED = range(3)
# The rows of a `feed`. Elements at ±x share a pair of waves, and `SIDE` is the sign of x.
AMPLITUDE, PHASE_DEG, PAIR, SIDE = range(4)


@inline_kernel
def excess_db(highest: float, lowest: float) -> float:
    """The ratio of two fields in dB, within ±120, and 120 if there is no field."""
    return decibels(highest, lowest) if lowest > FLOOR * highest else -FLOOR_DB


@kernel
def taper_excess(waves: Array, roles: Roles, split: int, control: int, X: Array) -> Array:
    """The excess of rows of amplitudes or switches, one for each of the real `waves`."""
    F = np.empty((len(X), 1))
    weights, field = np.empty(len(waves)), np.empty((1, waves.shape[1]))
    work = work_space(waves.shape[1])
    _taper_excess(waves, roles, split, control, X, weights, field, work, F)
    return F


@leaf_kernel
def _taper_excess(
    waves: Array,
    roles: Roles,
    split: int,
    control: int,
    X: Array,
    weights: Array,
    field: Array,
    work: tuple[Array, Roles, Array],
    F: Array,
) -> None:
    for row in range(len(X)):
        _amplitudes(control, X[row], weights)
        superpose(weights, waves, field[0])
        F[row, 0] = excess_db(highest_level(field, roles, split, 0.0, work), field[0, split])


@kernel
def weights_excess(
    waves: Array,
    roles: Roles,
    split: int,
    feed: Array,
    control: int,
    phase_step_deg: float,
    parts: int,
    X: Array,
) -> Array:
    """The excess of rows of amplitudes, of phases, or of the one followed by the other.

    `waves` holds a cosine and a sine for each pair. Free phases are rounded to `phase_step_deg`,
    unless that is 0. With one of the two `parts`, the pattern is the real part of the sum.
    """
    count = feed.shape[1]
    first_phase = 0 if control == FIXED else count
    F = np.empty((len(X), 1))
    amplitudes, phases, phasors = np.empty(count), np.zeros(count), np.empty((2, count))
    weights, field = np.empty((2, len(waves))), np.empty((parts, waves.shape[1]))
    work = work_space(waves.shape[1])
    for row in range(len(X)):
        _amplitudes(control, X[row], amplitudes)
        for n in range(X.shape[1] - first_phase):
            phases[n] = X[row, first_phase + n]
        if phase_step_deg:
            for n in range(count):
                phases[n] = np.rint(phases[n] / phase_step_deg) * phase_step_deg
        for n in range(count):
            sine, cosine = sincospi((feed[PHASE_DEG, n] + phases[n]) / 180)
            size = feed[AMPLITUDE, n] * amplitudes[n]
            phasors[0, n], phasors[1, n] = size * cosine, size * sine
        _sample(waves, feed, phasors, weights, field)
        F[row, 0] = excess_db(
            highest_level(field, roles, split, 0.0, work), lowest_level(field, roles, split, work)
        )
    return F


@kernel
def position_excess(
    u: Array, roles: Roles, split: int, first: float, least_gap: float, spare: float, X: Array
) -> Array:
    """The sidelobe level of uniformly fed, mirrored arrays, from rows of shares of `spare`.

    `u` is one even grid. An element at 0 has no mirror image.
    """
    count = X.shape[1] + 1
    F = np.empty((len(X), 1))
    positions, starts, steps = np.empty(count), np.empty(count), np.empty(count)
    amplitudes, field = np.empty(count), np.zeros((1, len(u)))
    amplitudes[:] = 1.0
    amplitudes[0] = 1.0 if first else 0.5
    work = work_space(len(u))
    for row in range(len(X)):
        place(first, least_gap, spare, X[row], positions)
        for n in range(count):
            starts[n], steps[n] = 2 * positions[n] * u[0], 2 * positions[n] * (u[1] - u[0])
        cosine_sum(amplitudes, starts, steps, field[0])
        peak = count - 1 + amplitudes[0]
        F[row, 0] = excess_db(highest_level(field, roles, split, 0.0, work), peak)
    return F


@leaf_kernel
def place(first: float, least_gap: float, spare: float, shares: Array, out: Array) -> None:
    """Write the positions whose gaps are `least_gap` plus their share of `spare`."""
    total = 0.0
    for n in range(len(shares)):
        total += shares[n]
    out[0] = first
    for n in range(len(shares)):
        out[n + 1] = out[n] + least_gap + spare * (shares[n] / total if total else 1 / len(shares))


@kernel
def shifted_sidebands(
    waves: Array, roles: Roles, split: int, feed: Array, on_times: Array, harmonics: int, X: Array
) -> Array:
    """`sbl_db` of rows of switch-on instants, for unit amplitudes."""
    count = len(on_times)
    F = np.empty((len(X), 1))
    sizes, bounds = np.empty((harmonics, count)), np.zeros(harmonics)
    phasors, weights = np.empty((2, count)), np.empty((2, len(waves)))
    field, work = np.empty((2, waves.shape[1])), work_space(waves.shape[1])
    peak = 0.0
    for n in range(count):
        peak += on_times[n]
    for k in range(harmonics):
        for n in range(count):
            sizes[k, n] = sincospi((k + 1) * on_times[n])[0] / (math.pi * (k + 1))
        for n in range(count):
            bounds[k] += abs(sizes[k, n])
    for row in range(len(X)):
        level = 0.0
        for k in range(harmonics):
            if bounds[k] <= level:
                continue
            for n in range(count):
                sine, cosine = sincospi((k + 1) * (on_times[n] + 2 * X[row, n]))
                phasors[0, n], phasors[1, n] = sizes[k, n] * cosine, -sizes[k, n] * sine
            _sample(waves, feed, phasors, weights, field)
            level = highest_level(field, roles, split, level, work)
        F[row, 0] = decibels(level, peak)
    return F


@inline_kernel
def _amplitudes(control: int, x: Array, out: Array) -> None:
    if control == SCALED:
        top = 0.0
        for n in range(len(out)):
            top = max(top, x[n])
        for n in range(len(out)):  # Only their ratios count, and tiny ones must not underflow.
            out[n] = x[n] / top if top else 0.0
    elif control == SWITCHED:
        for n in range(len(out)):
            out[n] = 1.0 if x[n] >= 0.5 else 0.0
    else:
        out[:] = 1.0


@leaf_kernel
def _sample(waves: Array, feed: Array, phasors: Array, weights: Array, field: Array) -> None:
    """Write the field of the elements' complex weights; `weights` is work space."""
    for part in range(2):
        for i in range(len(waves)):
            weights[part, i] = 0.0
    for n in range(feed.shape[1]):
        cosine, side = np.uint64(2 * feed[PAIR, n]), feed[SIDE, n]
        sine = cosine + np.uint64(1)
        weights[0, cosine] += phasors[0, n]
        weights[1, cosine] += phasors[1, n]
        weights[0, sine] -= side * phasors[1, n]
        weights[1, sine] += side * phasors[0, n]
    if len(field) == 1:
        superpose(weights[0], waves, field[0])
    else:
        _superpose_both(weights, waves, field[0], field[1])


@leaf_kernel
def _superpose_both(weights: Array, waves: Array, real: Array, imag: Array) -> None:
    """As `superpose` for two rows of weights, reading the waves once."""
    rows = len(waves)
    real[:], imag[:] = 0.0, 0.0
    for n in range(0, rows - 7, 8):
        p, q, block = weights[0, n:], weights[1, n:], waves[n:]
        a = (p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7])
        b = (q[0], q[1], q[2], q[3], q[4], q[5], q[6], q[7])
        for j in range(len(real)):
            x, y = real[j], imag[j]
            for i in range(8):
                x, y = fma(a[i], block[i, j], x), fma(b[i], block[i, j], y)
            real[j], imag[j] = x, y
    for n in range(rows - rows % 8, rows):
        c, d, wave = weights[0, n], weights[1, n], waves[n]
        for j in range(len(real)):
            real[j], imag[j] = fma(c, wave[j], real[j]), fma(d, wave[j], imag[j])
