"""The portfolio's searches for one objective: stepped, large, and on a small budget."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.special import kv
from scipy.stats import multivariate_normal

from algorithms.portfolio import model, states
from algorithms.portfolio.search import Search
from tests.algorithms.fixtures import boxed, rastrigin, run, sphere, stepped


@pytest.mark.parametrize("seed", range(3))
def test_the_best_states_are_those_of_brute_force(seed):
    counts = [2, 3, 4, 2, 5, 2, 3, 2, 4, 2]
    couplings = np.random.default_rng(seed).normal(size=(10, 10))

    def energy(S):
        return np.einsum("ni,ij,nj->n", np.cos(2 * S), couplings, np.cos(2 * S))

    least = energy(np.array(list(itertools.product(*map(range, counts))))).min()
    problem = run("portfolio", stepped(energy, counts, 5000), seed)
    assert problem.Y.min() == pytest.approx(least)
    assert all(set(x) == set(levels) for x, levels in zip(problem.X.T, problem.levels, strict=True))


def test_the_odds_find_a_trend_that_noise_hides_in_any_one_design():
    rng = np.random.default_rng(0)
    wanted = rng.integers(3, size=60)
    problem = stepped(
        lambda S: (wanted != S).sum(axis=1) + rng.normal(0, 8, len(S)), [3] * 60, 10**5
    )
    odds = states.learn_odds(states.Choices(Search(problem, rng), problem), 20_000)
    np.testing.assert_array_equal(odds.argmax(axis=0), wanted)


def test_drifting_passes_over_the_jumps_that_stop_a_descent():
    def ratchet():
        def function(X):
            offsets = abs(X - 0.3)
            return (offsets - 1.5 * (offsets % 0.02)).mean(axis=1, keepdims=True) + 0.03

        return boxed(function, 100, 1, 20_000)

    whole, partial = run("portfolio", ratchet()), run("portfolio", ratchet(), without="drift")
    assert whole.Y.min() < 0.05 < partial.Y.min()


def test_exploring_finds_the_one_basin_of_rastrigin_that_descents_miss():
    whole, partial = (
        run("portfolio", rastrigin(50_000, 10), without=w) for w in ("nothing", "explore")
    )
    assert whole.Y.min() < 1e-3 and partial.Y.min() > 10


def test_the_models_slope_is_that_of_scipys_likelihood():
    rng = np.random.default_rng(0)
    X, H = rng.random((25, 3)), rng.normal(size=(3, 3))
    y, fitted = np.sin(5 * X @ [1, -1, 0.2]), model.Model(3)
    fitted.metric = 3 * rng.normal(size=(3, 3))
    fitted.fit(X, y)

    def likelihood(step):
        W = X @ fitted.metric @ (np.eye(3) + step * H)
        r = cdist(W, W) + 1e-30
        K = r**2.5 * kv(2.5, r) / (3 * np.sqrt(np.pi / 2)) + model.NUGGET * np.eye(25)
        residual = y - np.linalg.solve(K, y).sum() / np.linalg.solve(K, np.ones(25)).sum()
        variance = residual @ np.linalg.solve(K, residual) / 25
        return multivariate_normal(cov=variance * K).logpdf(residual)

    expected = (likelihood(1e-5) - likelihood(-1e-5)) / 2e-5
    assert (fitted.slope() @ H).trace() == pytest.approx(expected, rel=1e-4)
    np.testing.assert_allclose(fitted.mean(X), y, atol=0.02)


def test_the_models_doubt_is_the_textbooks_conditional_deviation():
    rng = np.random.default_rng(0)
    X, fitted = rng.random((30, 3)), model.Model(3)
    y = np.sin(5 * X[:20] @ [1, -1, 0.2])
    fitted.fit(X[:20], y)
    r = cdist(X @ fitted.metric, X @ fitted.metric) + 1e-30
    K = r**2.5 * kv(2.5, r) / (3 * np.sqrt(np.pi / 2))
    inverse = np.linalg.inv(K[:20, :20] + model.NUGGET * np.eye(20))
    level = (inverse @ y).sum() / inverse.sum()
    variance = (y - level) @ inverse @ (y - level) / 20
    mean, deviation = fitted.predict(X[20:])
    np.testing.assert_allclose(mean, level + K[20:, :20] @ inverse @ (y - level), atol=1e-6)
    left = (K[20:, 20:] - K[20:, :20] @ inverse @ K[:20, 20:]).diagonal()
    np.testing.assert_allclose(deviation**2, variance * left, rtol=1e-5)


def test_the_model_learns_a_direction_that_is_no_variable():
    X, across = np.random.default_rng(0).random((60, 5)), np.array([1, -1, 1, 1, -1]) / np.sqrt(5)
    fitted = model.Model(5)
    for _ in range(60):
        fitted.fit(X, np.sin(6 * X @ across))
        fitted.learn()
    assert abs(np.linalg.svd(fitted.metric)[0][:, 0] @ across) > 0.99


def test_fifty_evaluations_for_each_variable_go_far_beyond_cma_es():
    assert run("portfolio", sphere(300, 6)).Y.min() < run("cma-es", sphere(300, 6)).Y.min() / 10


@pytest.mark.parametrize("budget", [1, 7, 90, 700])
@pytest.mark.parametrize("counts", [[0], [2], [0] * 5, [2, 3, 8], [2, 0, 64], [0] * 60])
@pytest.mark.parametrize("scale", [0, 1, 1e100])
@pytest.mark.filterwarnings("error")
def test_any_single_objective_gets_exactly_its_budget(budget, counts, scale):
    problem = stepped(lambda S: scale * np.round(3 * S).sum(axis=1), counts, budget)
    assert run("portfolio", problem).used == budget
