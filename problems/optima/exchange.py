"""The directions in which a programme holds a pattern to its mask.

A programme on finitely many directions gives a lower bound on the excess. Each round adds those
where its solution strays furthest between them, until the bound and the solution meet.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from problems.elements import Array
from problems.masks.mask import Segment

SECONDS = 60.0  # of processor time, after which a method starts no further round
#: The rounds end once the solution is within this ratio, 0.001 dB, of the bound.
CLOSE = 10 ** (0.001 / 20)

_SEARCH_PER_LOBE = 16


class Points(NamedTuple):
    """Values of u, and at each the factor that takes the mask's level to 1."""

    u: Array
    gain: Array

    def plus(self, other: "Points") -> "Points":
        return Points(np.r_[self.u, other.u], np.r_[self.gain, other.gain])

    def where(self, chosen: np.ndarray) -> "Points":
        return Points(self.u[chosen], self.gain[chosen])

    def steering(self, x: Array) -> np.ndarray:
        """The field of each element over the mask's level, by point and element."""
        return self.gain[:, None] * np.exp(2j * np.pi * np.outer(self.u, x))


def rounds(most: int = 25) -> Iterator[int]:
    """Count the rounds of a method, for as long as its time lasts."""
    deadline = time.process_time() + SECONDS
    for number in range(most):
        yield number
        if time.process_time() > deadline:
            return


def spread(segments: Sequence[Segment], length: float, per_lobe: float) -> Points:
    """Points evenly over segments, ends included, for an array of this length."""
    return _points(segments, [_even(segment, length, per_lobe) for segment in segments])


def peaks(segments: Sequence[Segment], length: float, height: Callable[[Points], Array]) -> Points:
    """Every local maximum of `height` over the segments, ends included."""
    found = []
    for segment in segments:
        u = _even(segment, length, _SEARCH_PER_LOBE)
        heights = np.r_[-np.inf, height(_points([segment], [u])), -np.inf]
        tops = u[(heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])]
        for step in np.ptp(u) / max(len(u) - 1, 1) / 4.0 ** np.arange(5):
            near = np.clip(tops[:, None] + np.linspace(-step, step, 9), u[0], u[-1])
            heights = height(_points([segment], [near.ravel()])).reshape(near.shape)
            tops = near[np.arange(len(near)), heights.argmax(axis=1)]
        found.append(tops)
    return _points(segments, found)


def _even(segment: Segment, length: float, per_lobe: float) -> Array:
    start, stop = np.sin(np.radians([segment.from_deg, segment.to_deg]))
    cells = max(4, int(np.ceil((stop - start) * max(length, 4) * per_lobe)))
    return np.linspace(start, stop, cells + 1 if stop > start else 1)


def _points(segments: Sequence[Segment], u: Sequence[Array]) -> Points:
    angles = [np.degrees(np.arcsin(part)) for part in u]
    gains = [s.gain(a.clip(s.from_deg, s.to_deg)) for s, a in zip(segments, angles, strict=True)]
    return Points(np.concatenate(u), np.concatenate(gains))
