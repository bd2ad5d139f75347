"""CMA-ES against what theory and its published running times say."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ortho_group

from algorithms.operators.covariance import Strategy, default_size
from algorithms.single.cma_es import fold
from tests.algorithms.fixtures import boxed, run


def test_the_samples_take_the_shape_of_a_rotated_ellipsoid():
    scaling = ortho_group.rvs(10, random_state=0) * np.logspace(0, 3, 10)
    strategy = Strategy(np.ones(10), 1.0, default_size(10), np.random.default_rng(0))
    for _ in range(550):  # With the active update, about 4,500 evaluations reach 1e-10.
        costs = ((strategy.ask() @ scaling) ** 2).sum(axis=1)
        strategy.tell(costs)
    assert costs.min() < 1e-10
    whitened = np.concatenate([strategy.ask() - strategy.mean for _ in range(300)]) @ scaling
    assert np.linalg.cond(whitened) < 5  # It was 1,000 at the start.


def test_an_optimum_on_the_bounds_is_reached_exactly():
    slopes = np.array([1.0, -1.0, 2.0, -3.0, 0.5])
    problem = run("cma-es", boxed(lambda X: X @ slopes[:, None], 5, 1, 3000))
    assert problem.Y.min() == pytest.approx(-4, abs=1e-8)


@given(st.floats(-50, 50))
def test_the_fold_stays_in_the_box_and_never_stretches(y):
    here, there = fold(np.array([y, y + 1e-3]))
    assert 0 <= here <= 1
    assert abs(there - here) < 1.0001e-3
