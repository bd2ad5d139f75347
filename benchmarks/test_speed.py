"""Each kernel and algorithm against plain NumPy. Run with `make benchmark`."""

from itertools import product

import numpy as np
import pytest

import suite
from algorithms.registry import ALGORITHMS
from benchmarks.conftest import BATCH
from benchmarks.numpy_objective import plain_tmla, tuned_tmla
from problems.optima import best_known
from problems.registry import INSTANCES, STANDARD
from suite.running.evaluator import Evaluator
from suite.running.run import search

# Shares of one plain NumPy call. They catch only a slowdown far beyond noise and the differences
# between processors: each is some three times the share in docs/performance.md.
ALONE = {"tmla": 0.5, "sideband": 0.4, "broad-null": 0.7, "ccaa": 1.5, "ccra": 1.5}
ALONE |= {"excitation": 0.7, "phase-position": 0.7, "ccaa-elements": 12}
BATCHED = 1
RUNS = {"deap-cmaes": 1.5, "deap-nsga2": 4, "deap-spea2": 60}
OTHER_RUNS = 0.6


def designs(problem, kind):
    """Optimised designs are the dearest: all their lobes are equally high."""
    rng = np.random.default_rng(0)
    if kind == "optimised":
        return rng.choice(best_known.load(problem).designs, BATCH)
    return rng.uniform(problem.lower, problem.upper, (BATCH, len(problem.lower)))


@pytest.mark.parametrize("version", [plain_tmla, tuned_tmla])
def test_the_yardstick_computes_the_same_objectives(version):
    problem = suite.get_problem("tmla-32")
    X = designs(problem, "random")
    assert np.quantile(abs(version(32)(X) - problem.evaluate(X)), 0.95, axis=0).max() < 0.11


@pytest.mark.parametrize(
    ("name", "kind"), [*product(INSTANCES, ["random"]), *product(STANDARD, ["optimised"])]
)
def test_one_design(cost, name, kind):
    problem = suite.get_problem(name)
    rows = list(designs(problem, kind))
    limit = ALONE[problem.family]
    assert cost(lambda: [problem.evaluate(x) for x in rows], designs=BATCH, limit=limit) <= limit


@pytest.mark.parametrize("kind", ["random", "optimised"])
def test_batch(cost, kind):
    problem = suite.get_problem("tmla-32")
    X = designs(problem, kind)
    assert cost(lambda: problem.evaluate(X), designs=BATCH, limit=BATCHED, batched=True) <= BATCHED


@pytest.mark.parametrize("name", ALGORITHMS)
def test_run(cost, name):
    problem, solve = suite.get_problem("tmla-32"), ALGORITHMS[name].load()
    budget = 450 if name == "deap-spea2" else 6000

    def run():
        evaluator = Evaluator(problem, budget)
        search(solve, evaluator, seed=0)
        evaluator.archive.finish()

    limit = RUNS.get(name, OTHER_RUNS)
    assert cost(run, designs=budget, limit=limit, rounds=7) <= limit
