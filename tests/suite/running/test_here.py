"""Runs in the calling process are those of a worker, and leave the caller as it was."""

import gc
import random

import numpy as np
import pytest

import suite
from suite import comparison
from suite.planning.plan import make_plan
from suite.running import evaluator, run

PLAN = {"problems": ["tmla-16"], "runs": 1, "budget": 3000, "progress": False}


def test_the_same_results_as_in_a_worker_and_no_worker_starts(tmp_path, monkeypatch):
    names = ["portfolio", "cma-es", "nsga2"]
    there = suite.compare(algorithms=names, jobs=1, timeout=600, out=tmp_path / "there", **PLAN)
    monkeypatch.setattr(comparison, "run_locally", None)
    state = random.getstate()
    with np.errstate(all="raise"):
        here = suite.compare(algorithms=names, jobs=1, out=tmp_path / "here", **PLAN)
    assert random.getstate() == state
    for name in names:
        np.testing.assert_array_equal(
            here.front("tmla-16", name, 0), there.front("tmla-16", name, 0)
        )


def test_ctrl_c_stops_the_study_and_is_not_stored_as_a_failed_run(tmp_path, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(run, "search", interrupted)
    monkeypatch.setattr(run, "_is_new", lambda key: False)
    with pytest.raises(KeyboardInterrupt):
        suite.compare(algorithms=["gde3"], jobs=1, out=tmp_path, **PLAN)
    assert not list(tmp_path.rglob("*.npz"))


def test_a_run_leaves_nothing_for_the_garbage_collector_to_free():
    (task,) = make_plan("tmla-16", "gde3", suite=None, runs=1, budget=500, seed=0).tasks()
    run.warm_up(task)
    run.execute(task)  # Compiling may hold on to a run for a while.
    gc.collect()
    gc.disable()
    try:
        before = len(evaluator._alive)
        run.execute(task)
        assert len(evaluator._alive) == before
    finally:
        gc.enable()
