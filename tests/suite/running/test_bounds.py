"""Designs outside the box: an error that names the option, or clipped and counted."""

import numpy as np
import pytest

import suite
from suite.running.disguise import Disguise
from suite.running.evaluator import Evaluator
from suite.storage.store import Store

#: Its objectives are its variables.
MIRROR = suite.define_problem(
    np.copy, lower=[-1, 0], upper=[0.3, 180], objectives=["a", "b"], ideal=[-1, 0], nadir=[1, 180]
)


def test_clipping_moves_designs_onto_the_bounds_and_counts_those_within_the_budget():
    run, X = Evaluator(MIRROR, 6, clips=True), np.array([[5, -np.inf], [0, 9], [-2, 200]])
    assert run.evaluate(X).tolist() == [[0.3, 0], [0, 9], [-1, 180]]
    assert run.evaluate(X[0]).tolist() == [0.3, 0] and X[0, 0] == 5
    with pytest.raises(ValueError, match="NaN"):
        run.evaluate([5, np.nan])
    with pytest.raises(suite.BudgetExhausted):
        run.evaluate(X)
    assert (run.evaluations, run.clipped) == (6, 4)


def test_in_disguise_the_unit_box_is_what_clips():
    run = Evaluator(MIRROR, 2, clips=True, disguise=Disguise.drawn(MIRROR, 0))
    assert np.array_equal(run.evaluate(np.array([7.0, -1])), run.evaluate([1, 0]))
    assert run.clipped == 1


@pytest.mark.parametrize("x", [[0.1 + 0.2, 180], [0.3, -1e-14], np.float32([0.3, 180])])
def test_a_rounding_error_is_forgiven(x):
    run = Evaluator(MIRROR, 1)
    assert run.evaluate(np.array(x)).tolist() == [0.3, round(x[1])] and run.clipped == 0


def test_a_larger_step_names_the_option():
    with pytest.raises(ValueError, match=r"row 1: variable x1 = 0.300001 .* --bounds clip"):
        Evaluator(MIRROR, 2).evaluate([[0.1 + 0.2, 0], [0.300001, 0]])


def test_the_count_is_stored_and_built_in_runs_serve_under_either_rule(serial, tmp_path):
    def strays(problem, rng):
        while True:
            problem.evaluate([problem.lower] * 3 + [problem.upper + 1])

    def study(bounds):
        algorithms = [strays, "random"]
        return suite.compare("tmla-16", algorithms, runs=1, budget=40, bounds=bounds, out=tmp_path)

    assert "--bounds clip" in study(None).failures[0]
    assert not study("clip").failures and len(serial) == 3
    assert Store(tmp_path).finished(serial[2].series, 0).clipped == 10
    with pytest.raises(suite.InputError, match="error or clip"):
        study("wrap")
