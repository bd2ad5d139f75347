"""The classic problems, computed the slow and obvious way. Nothing here comes from the package."""

import warnings

import numpy as np
from scipy.signal import windows

from tests.problems.direct_sum import both_halves, evenly


def extreme(level, start, stop, sign, points):
    """The highest (`sign` 1) or lowest (−1) level: each extreme of a grid, magnified four times."""
    places = np.linspace(start, stop, points)
    values = np.r_[-np.inf, sign * level(places), -np.inf]
    places = places[(values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])]
    step = (stop - start) / (points - 1)
    for _ in range(4 if sign > 0 else 8):
        near = np.clip(places[:, None] + step * np.linspace(-1, 1, 13), start, stop)
        places, step = near[range(len(near)), (sign * level(near)).argmax(axis=1)], step / 6
    return sign * (sign * level(places)).max()


def excess(field, lower, upper, points):
    """Segments are (from, to, level), where the level is a number or a function of the angle."""

    def over(level):
        return lambda angle: (
            abs(field(angle)) / 10 ** ((level(angle) if callable(level) else level) / 20)
        )

    high = max(extreme(over(level), a, b, 1, points) for a, b, level in upper)
    low = min(extreme(over(level), a, b, -1, points) for a, b, level in lower)
    return np.clip(20 * np.log10(high / low), -120, 120) if low > 0 else 120.0


def line_excess(x, weights, lower, upper):
    def field(theta_deg):
        return np.exp(2j * np.pi * np.multiply.outer(np.sin(np.radians(theta_deg)), x)) @ weights

    return excess(field, lower, upper, 100 + int(25 * np.ptp(x)))


def pencil(x, weights, edge_deg):
    return line_excess(x, weights, [(0, 0, 0)], [(edge_deg, 90, 0)])


def amplitude(x, *, elements, edge_deg):
    return pencil(evenly(elements), both_halves(x), edge_deg)


def thinned(x, *, elements, edge_deg):
    return amplitude(1.0 * (x >= 0.5), elements=elements, edge_deg=edge_deg)


def outwards(shares, first, last, least_gap):
    shares = shares if shares.any() else shares + 1
    gaps = least_gap + (last - first - len(shares) * least_gap) * shares / shares.sum()
    return first + np.cumsum(gaps)


def position(x, *, elements, edge_deg, least_gap):
    half = np.r_[0.25, outwards(x, 0.25, elements / 4 - 0.25, least_gap)]
    return pencil(np.r_[-half, half], np.ones(elements), edge_deg)


def sparse(x, *, elements, edge_deg, least_gap, reach):
    half = outwards(x, 0, reach, least_gap)
    return pencil(np.r_[-half, 0, half], np.ones(elements), edge_deg)


def shaped(x, lower, upper):
    amplitudes, phases_deg = np.split(x, 2)
    weights = amplitudes * np.exp(1j * np.radians(phases_deg))
    return line_excess(np.arange(len(weights)) / 2, weights, lower, upper)


def notch(x, *, elements, notch_db):
    return shaped(x, [(20, 20, 0)], [(-90, 15, 0), (25, 90, 0), (-40, -25, -notch_db)])


def flat_top(x, *, elements, ripple_db, sidelobe_db):
    upper = [(-22, 22, ripple_db), (-90, -22, -sidelobe_db), (22, 90, -sidelobe_db)]
    return shaped(x, [(-15, 15, 0)], upper)


def cosecant(x, *, elements, ripple_db, sidelobe_db):
    def c(theta_deg):
        return 20 * np.log10(np.sin(np.radians(10)) / np.sin(np.radians(theta_deg)))

    upper = [(-90, 3, -sidelobe_db), (3, 10, ripple_db), (10, 45, lambda a: c(a) + ripple_db)]
    return shaped(x, [(10, 45, c)], [*upper, (45, 53, ripple_db - 12), (53, 90, -sidelobe_db)])


def circular(x, *, elements, edge_deg):
    amplitudes, beta = np.split(x, 2)
    azimuths = 2 * np.pi * np.arange(elements) / elements

    def field(phi_deg):
        path = np.cos(np.subtract.outer(np.radians(phi_deg), azimuths)) - np.cos(np.pi - azimuths)
        phases = elements / 2 * path + np.radians(np.r_[beta, -beta])
        return np.exp(1j * phases) @ np.tile(amplitudes, 2)

    return excess(field, [(180, 180, 0)], [(180 + edge_deg, 540 - edge_deg, 0)], 40 * elements)


def pulse_shift(x, *, elements, sidelobe_db, harmonics):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tau = windows.chebwin(elements, sidelobe_db)
    tau /= tau.max()

    def level(k):
        weights = tau * np.sinc(k * tau) * np.exp(-1j * np.pi * k * (tau + 2 * x))
        return lambda u: abs(np.exp(1j * np.pi * np.multiply.outer(u, range(elements))) @ weights)

    top = max(extreme(level(k + 1), -1, 1, 1, 12 * elements) for k in range(harmonics))
    return 20 * np.log10(top / tau.sum())


def thinned_planar(x, *, columns, rows, edge_u, edge_v):
    quadrant = 1.0 * (x.reshape(rows // 2, columns // 2) >= 0.5)
    if not quadrant.any():
        return 120.0
    on = np.block([[quadrant[::-1, ::-1], quadrant[::-1]], [quadrant[:, ::-1], quadrant]])

    def waves(directions, count):
        return np.exp(2j * np.pi * np.multiply.outer(directions, evenly(count)))

    def border(a, b):
        return lambda t: abs(
            (waves(b * np.sin(t), rows) @ on * waves(a * np.cos(t), columns)).sum(axis=-1)
        )

    u, v = np.linspace(0, 1, 40 * columns), np.linspace(0, 1, 40 * rows)
    grid = abs(waves(v, rows) @ on @ waves(u, columns).T)
    inside = (np.hypot(u / edge_u, v[:, None] / edge_v) >= 1) & (np.hypot(u, v[:, None]) <= 1)
    borders = [extreme(border(*axes), 0, np.pi / 2, 1, 400) for axes in ((edge_u, edge_v), (1, 1))]
    return 20 * np.log10(max(grid[inside].max(), *borders) / on.sum())


def value(problem, x):
    return globals()[problem.family.replace("-", "_")](x, **problem.parameters)
