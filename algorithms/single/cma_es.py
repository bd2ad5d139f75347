"""CMA-ES with the active update and BIPOP restarts."""

from typing import Annotated

import numpy as np
from annotated_types import Interval

from algorithms import settings
from algorithms.interface import Array, Problem
from algorithms.operators.box import from_unit_cube
from algorithms.operators.covariance import Strategy, default_size
from algorithms.operators.scalarising import check_weights, cost_vector

check = check_weights

MAX_SIZE = 5000
#: The share of a variable's range, at each end, in which `fold` is a parabola.
MARGIN = 0.05


def solve(
    problem: Problem,
    rng: np.random.Generator,
    *,
    size: Annotated[
        int | None,
        Interval(ge=4, le=MAX_SIZE),
        "samples in a generation of the first run (default: 4 + 3·ln D)",
    ] = None,
    sigma: Annotated[
        float, Interval(ge=1e-6, le=1), "first step size as a share of the range"
    ] = 0.2,
    weights: settings.Weights = None,
) -> None:
    """Covariance matrix adaptation with BIPOP restarts, on a weighted sum of the objectives.

    A normal distribution moves towards its best samples and, by the active update, away from its
    worst. Restarts come in two regimes that share the budget: one doubles its population each
    time, the other draws a small population and a small first step.

    Source: Hansen, The CMA evolution strategy: a tutorial, 2016; restarts: Hansen, GECCO
    workshop on black-box optimization benchmarking, 2009.
    """
    to_cost, variables = cost_vector(problem, weights), len(problem.lower)

    def run(samples: int, first_step: float, most: float = np.inf) -> int:
        strategy, spent = Strategy(rng.random(variables), first_step, samples, rng), 0
        while spent < most and not strategy.finished():
            strategy.tell(problem.evaluate(from_unit_cube(problem, fold(strategy.ask()))) @ to_cost)
            spent += samples
        return spent

    first = large = size or default_size(variables)
    spent_small, spent_large, last_large = run(first, sigma), 0, 0
    while True:
        if spent_small < spent_large:
            small = max(first, int(first * (large / first / 2) ** rng.random() ** 2))
            spent_small += run(small, sigma * 0.01 ** rng.random(), most=last_large / 2)
        else:
            large = min(2 * large, MAX_SIZE)
            last_large = run(large, sigma)
            spent_large += last_large


def fold(points: Array) -> Array:
    """Map the real line onto [0, 1]: unchanged in the middle, and mirrored at each end.

    A parabola rounds each turn, so that an optimum on a bound is a smooth one like any other.

    >>> fold(np.array([-0.05, 0.3, 1.05, 1.8])).round(12).tolist()
    [0.0, 0.3, 1.0, 0.3]
    """
    half = 0.5 + MARGIN
    phase = (points + MARGIN) / (4 * half)
    offset = abs(phase - np.rint(phase)) * (4 * half) - half
    beyond = np.maximum(abs(offset) - (0.5 - MARGIN), 0.0)
    folded = 0.5 + offset - np.copysign(beyond * beyond / (4 * MARGIN), offset)
    return np.maximum(folded, 0.0, out=folded)
