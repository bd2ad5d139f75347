"""Every array that a compiled algorithm makes is freed, by Numba's own count."""

import gc

import numba
import numpy as np
import pytest
from numba.core.runtime import _nrt_python, rtsys

import suite
from algorithms.registry import ALGORITHMS
from suite.running.evaluator import Evaluator
from suite.running.run import search

CASES = [
    (name, objectives)
    for name, algorithm in ALGORITHMS.items()
    if algorithm.implementation == "compiled"
    for objectives in (1, 2, 3)
    if objectives > 1 or not algorithm.multi_objective
]


@pytest.fixture(autouse=True)
def quick_collections():
    gc.freeze()
    yield
    gc.unfreeze()


def unfreed(solve, objectives):
    corners = np.eye(objectives, 4)
    problem = suite.define_problem(
        lambda X: ((X[:, None] - corners) ** 2).mean(axis=2),
        lower=[0] * 4,
        upper=1,
        objectives=list("abc"[:objectives]),
        ideal=[0] * objectives,
        nadir=[1] * objectives,
        batch=True,
    )

    def held():
        gc.collect()
        counts = rtsys.get_allocation_stats()
        return counts.alloc - counts.free

    Evaluator(problem, 1).evaluate(problem.lower)  # Starts Numba's runtime.
    _nrt_python.memsys_enable_stats()
    try:
        before = held()
        search(solve, Evaluator(problem, 2000), seed=0)
        return held() - before
    finally:
        _nrt_python.memsys_disable_stats()


@pytest.mark.parametrize(("name", "objectives"), CASES)
def test_no_compiled_algorithm_leaks(name, objectives):
    assert unfreed(ALGORITHMS[name].load(), objectives) == 0


def test_a_leak_is_seen():
    allocate = numba.njit(_nrt=True)(lambda: np.empty(3))
    leaf = numba.njit(_nrt=False)(lambda: len(allocate()))
    assert unfreed(lambda problem, rng: [leaf() for _ in range(7)], 1) == 7
