"""Uniform random sampling."""

import numpy as np

from algorithms.interface import Problem
from algorithms.operators.box import sample

BATCH = 250


def solve(problem: Problem, rng: np.random.Generator) -> None:
    """Uniform sampling of the box of variables: the floor for all other algorithms."""
    while True:
        problem.evaluate(sample(problem, rng, BATCH))
