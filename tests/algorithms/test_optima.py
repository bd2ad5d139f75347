"""Each algorithm, with its default settings, gets near optima that are known in closed form."""

import pytest

from problems.registry import build
from tests.algorithms.fixtures import (
    Recorder,
    dtlz2,
    rastrigin,
    run,
    share_of_optimal_hv,
    sphere,
    zdt1,
)

BUDGETS = {
    "portfolio": 20_000,
    "moead-de": 40_000,
    "nsga2": 30_000,
    "spea2": 30_000,
    "paes": 30_000,
    "mode": 30_000,
    "gde3": 30_000,
    "nbi": 40_000,
    "sms-emoa": 20_000,
    "nsga3": 30_000,
    "mo-cma-es": 50_000,
    "smpso": 30_000,
    "deap-nsga2": 20_000,
}


@pytest.mark.parametrize("name", BUDGETS)
def test_zdt1_and_dtlz2(name):
    assert 0.96 < share_of_optimal_hv(name, zdt1, BUDGETS[name]) < 1
    assert 0.93 < share_of_optimal_hv(name, dtlz2, BUDGETS[name]) < 1


@pytest.mark.parametrize("name", ["mopso", "msmopso"])
def test_swarms_on_zdt1_and_dtlz2(name):
    assert 0.9 < share_of_optimal_hv(name, zdt1, 300_000) < 1
    assert 0.92 < share_of_optimal_hv(name, dtlz2, 30_000) < 1
    steady = {"inertia": 0.4, "damping": 1.0}
    assert 0.97 < share_of_optimal_hv(name, zdt1, 300_000, **steady) < 1
    assert 0.96 < share_of_optimal_hv(name, dtlz2, 40_000, **steady) < 1


def test_deap_spea2_with_a_population_small_enough_for_its_speed():
    assert share_of_optimal_hv("deap-spea2", zdt1, 8000, size=20, archive=20) > 0.93
    assert share_of_optimal_hv("deap-spea2", dtlz2, 5000, size=20, archive=20) > 0.85


def test_random_search_stays_far_from_those_optima():
    assert share_of_optimal_hv("random", zdt1, 30_000) < 0.1
    assert share_of_optimal_hv("random", dtlz2, 30_000) < 0.65
    assert run("random", sphere(30_000)).Y.min() > 1


@pytest.mark.parametrize(
    ("name", "budget"),
    [
        ("de", 20_000),
        ("degl", 40_000),
        ("clpso", 100_000),
        ("cma-es", 50_000),
        ("l-shade", 30_000),
        ("portfolio", 50_000),
        ("deap-cmaes", 50_000),
    ],
)
def test_sphere_and_rastrigin(name, budget):
    assert run(name, sphere(budget)).Y.min() < 1e-5
    assert run(name, rastrigin(budget)).Y.min() < 1e-3  # The next best minimum is 0.995.


@pytest.mark.parametrize("name", ["pso", "gwo", "woa"])
def test_sphere_alone_for_swarms_that_follow_their_best(name):
    assert run(name, sphere(20_000)).Y.min() < 1e-5


@pytest.mark.parametrize(
    ("instance", "target_db"), [("sideband-taylor", -32.8), ("sideband-chebyshev", -32.5)]
)
def test_de_reaches_mandals_sideband_levels_in_25_runs(instance, target_db):
    problem = build(instance)
    box = problem.lower, problem.upper, problem.ideal, problem.nadir
    runs = (run("de", Recorder(problem.evaluate, *box, problem.budget), seed) for seed in range(25))
    assert any(result.Y.min() <= target_db for result in runs)
