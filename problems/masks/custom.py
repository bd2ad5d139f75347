"""A user's own array and mask, from plain values that a study can store."""

from collections.abc import Sequence

import numpy as np

from problems.elements import Elements
from problems.masks.linear import Feed, FeedProblem, Free, feed_problem
from problems.masks.mask import Mask, Segment
from problems.masks.sampling import sampling_of

FAMILY = "mask"
MOST_ELEMENTS = 512
MOST_WAVELENGTHS = 512
MOST_SEGMENTS = 200  # on either side
MOST_TERMS = 10**7  # elements times samples: the table of waves takes 16 bytes for each


def build(
    *,
    x: Sequence[float],
    amplitude: Sequence[float],
    phase_deg: Sequence[float],
    free: Free,
    phase_bits: int,
    min_amplitude: float,
    budget: int,
    box: Sequence[float],
    lower: Sequence[Sequence[float]],
    upper: Sequence[Sequence[float]],
) -> FeedProblem:
    """A segment is from_deg, to_deg and the level in dB at either end."""

    def segments(rows: Sequence[Sequence[float]]) -> tuple[Segment, ...]:
        return tuple(Segment(start, stop, first, last - first) for start, stop, first, last in rows)

    mask = Mask(segments(lower), segments(upper))
    samples = len(sampling_of(mask, float(np.ptp(x)) / 2).run.u)
    if len(x) * samples > MOST_TERMS:
        raise ValueError(
            f"lower and upper need {samples:,} samples for each of {len(x)} elements, and the "
            f"limit is {MOST_TERMS:,} in all: merge segments that overlap"
        )
    layout = Elements.of(x, amplitude=amplitude, phase_deg=phase_deg)
    return feed_problem(
        Feed(layout, free, phase_bits, min_amplitude), mask, (box[0], box[1]), budget
    )
