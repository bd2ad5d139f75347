"""The stage for small budgets: CMA-ES that evaluates only a few samples, and models the rest.

A Gaussian process picks the samples that may be best. Once they are evaluated, it ranks the whole
generation. So the strategy learns as from a large population, at the price of a tiny one.

Source: after the doubly trained surrogate of Bajer et al., Evolutionary Computation 27, 2019.
"""

import numpy as np

from algorithms.interface import Array
from algorithms.operators.covariance import Strategy, default_size
from algorithms.portfolio.model import Model
from algorithms.portfolio.search import Search
from algorithms.single.cma_es import fold

#: Models are worth their own time up to this many variables, and evaluations for each.
MOST_VARIABLES, MOST_EACH = 40, 100
#: Random designs for each variable, to begin with.
FIRST_EACH = 3
#: Samples in a generation, over the usual number, and how many of them are evaluated.
CROWD, EVALUATED = 7, 4
#: The nearest designs that the model sees: for each variable, and in all.
NEAR_EACH, MOST_NEAR = 8, 130
#: A sample is judged by the model's mean less this many standard deviations.
OPTIMISM = 2.5
#: A run has converged when its step is below this share of the range.
FINEST = 2e-3


def suits(search: Search) -> bool:
    """Whether the budget is small, and the variables few enough to model."""
    return search.variables <= MOST_VARIABLES and search.budget <= MOST_EACH * search.variables


def find_by_model(search: Search) -> None:
    """Start amid the best of a few random designs, and at random whenever a run has converged."""
    n, rng = search.variables, search.rng
    U = rng.random((max(4, min(FIRST_EACH * n, search.budget // 5)), n))
    costs = search.evaluate(U)[:, 0]
    start = U[costs.argsort(kind="stable")[: len(U) // 4]].mean(axis=0)
    while True:
        strategy, model = Strategy(start, 0.25, CROWD * default_size(n), rng), Model(n)
        while not strategy.finished(1e-4) and strategy.radius > FINEST:
            samples = fold(strategy.ask())
            distances = strategy.distances(U - fold(strategy.mean))
            near = distances.argsort(kind="stable")[: min(NEAR_EACH * n, MOST_NEAR)]
            model.fit(U[near], _softened(costs[near]))
            mean, deviation = model.predict(samples)
            chosen = samples[(mean - OPTIMISM * deviation).argsort(kind="stable")[:EVALUATED]]
            near = np.r_[near, len(U) : len(U) + EVALUATED]
            U, costs = np.vstack([U, chosen]), np.r_[costs, search.evaluate(chosen)[:, 0]]
            model.learn()
            model.fit(U[near], _softened(costs[near]))
            strategy.tell(model.mean(samples))
        start = rng.random(n)


def _softened(costs: Array) -> Array:
    """On a logarithmic scale beyond the median, so that a few bad designs do not rule the model."""
    above = costs - costs.min()
    return np.log1p(2 * above / (np.median(above) or above.max() or 1.0))
