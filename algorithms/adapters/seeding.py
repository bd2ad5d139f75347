"""Seeds for code that draws from the global generators, as DEAP and much outside code does."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.random import bit_generator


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


@contextmanager
def seeded_throughout(seed: int) -> Iterator[None]:
    """As `seeded_globals`, and NumPy's generators that are made without a seed get one too."""
    # NumPy has no setting for this, but takes all fresh entropy from one function.
    names = vars(bit_generator)
    original, names["randbits"] = names.get("randbits"), random.Random(seed).getrandbits
    try:
        with seeded_globals(seed):
            yield
    finally:
        names["randbits"] = original


def draw_seed(rng: np.random.Generator) -> int:
    """A seed for another generator, in the range that every library accepts."""
    return int(rng.integers(2**32))
