"""Seeds for code that draws from the global generators, as DEAP and much outside code does."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed `random` and `numpy.random` from any non-negative integer; restore both on leaving."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    # Separate words for each: both are Mersenne Twisters, and one key would give one stream.
    words = np.random.SeedSequence(int(seed)).generate_state(8)
    random.seed(words[:4].tobytes())
    np.random.seed(words[4:])  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


def draw_seed(rng: np.random.Generator) -> int:
    """A seed for another generator, in the range that every library accepts."""
    return int(rng.integers(2**32))
