"""Designs for the classic suite: the optimum where it can be proved, else many local searches."""

from collections.abc import Iterator

import numpy as np

from problems.elements import Array
from problems.optima.optimum import optimum_of
from problems.optima.polishing import polished
from problems.problem import Problem

STARTS = 8


def classic_designs(problem: Problem, known: Array, rng: np.random.Generator) -> Iterator[Array]:
    """Polish the best design, and copies of it with some of their variables drawn anew."""
    if (found := optimum_of(problem)) and found.certified:
        yield found.x
        return
    size = len(problem.lower)
    for share in np.linspace(0, 1, STARTS) ** 2:
        fresh = rng.uniform(problem.lower, problem.upper)
        start = np.where(rng.random(size) < share, fresh, known[0]) if len(known) else fresh
        yield polished(problem, start, rng, moves=2000)
