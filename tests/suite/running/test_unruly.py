"""Algorithms that start processes or swallow exceptions. One real command runs them all."""

import contextlib
import sys

import psutil
import pytest

import suite
from suite.running.evaluator import PASS_A_BATCH
from tests.suite.processes import finish, is_gone, start, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="forks")

SOURCE = """
import ctypes, multiprocessing, os, pathlib, subprocess, sys, time
FORK, SHARED = multiprocessing.get_context("fork"), None

def draw(problem, rng):
    return rng.uniform(problem.lower, problem.upper)

def cost(x):
    return SHARED.evaluate(x)[0]

def note(pid):
    pathlib.Path(f"{pid}.pid").touch()

def plain(problem, rng):
    while True:
        problem.evaluate(draw(problem, rng))

def hides_in_a_fork(problem, rng):
    def child():
        note(os.getpid())
        try:
            problem.evaluate(problem.lower)
        except BaseException:
            time.sleep(600)
    problem.evaluate(problem.lower)
    FORK.Process(target=child).start()
    FORK.Queue().get()

def scipy_workers(problem, rng):
    from scipy.optimize import differential_evolution
    global SHARED
    SHARED = problem
    box = list(zip(problem.lower, problem.upper))
    differential_evolution(cost, box, workers=2, updating="deferred")

def sends_evaluate(problem, rng):
    with FORK.Pool(1) as pool:
        pool.map(problem.evaluate, [problem.lower])

def same(x):
    return x

def honest_pools(problem, rng):
    for method in ("fork", "spawn"):
        with multiprocessing.get_context(method).Pool(1) as pool:
            problem.evaluate(pool.map(same, [draw(problem, rng) for _ in range(50)]))

def swallows(problem, rng):
    while True:
        try:
            while True:
                try:
                    problem.evaluate(draw(problem, rng))
                except:
                    pass
        except:
            pass

def trips_afterwards(problem, rng):
    try:
        plain(problem, rng)
    except:
        raise RuntimeError("the simulation failed")

def tidies_up(problem, rng):
    for _ in range(130):
        try:
            problem.evaluate(draw(problem, rng))
        except:
            pass
    pathlib.Path("tidied").touch()

def swallows_errors(problem, rng):
    while True:
        try:
            problem.evaluate([0.5])
        except:
            pass

def crashes_with_a_child(problem, rng):
    if pathlib.Path("crashed").exists():
        plain(problem, rng)
    pathlib.Path("crashed").touch()
    note(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid)
    if not os.fork():
        note(os.getpid())
        time.sleep(600)
    while len(list(pathlib.Path().glob("*.pid"))) < 2:
        time.sleep(0.01)
    ctypes.string_at(0)
"""
REFUSED = ["hides_in_a_fork", "scipy_workers", "sends_evaluate"]
SCORED = ["crashes_with_a_child", "swallows", "trips_afterwards", "tidies_up", "honest_pools"]


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unruly")
    (folder / "my.py").write_text(SOURCE)
    names = [*SCORED, *REFUSED, "swallows_errors", "plain"]
    algorithms = " ".join(f"-a {name}=my.py:{name}" for name in names)
    command = f"compare -p tmla-16 --budget 100 --runs 1 --jobs 1 --no-report {algorithms}"
    _, err = finish(start(command, folder), code=1)
    return folder, suite.load(folder / "results").runs.set_index("algorithm"), err


def test_evaluating_elsewhere_fails_and_only_the_unruly_fail(done):
    _, runs, err = done
    assert {*runs.index[runs["status"] == "failed"]} == {*REFUSED, "swallows_errors"}
    for name in REFUSED:
        assert PASS_A_BATCH in runs.loc[name, "note"]
    assert "ignored 100,000 such errors" in err and "expected shape (16,)" in err


def test_the_run_ends_at_the_budget_and_scores_as_the_plain_one(done):
    folder, runs, err = done
    assert runs.loc[SCORED, "evaluations"].tolist() == [100] * len(SCORED)
    assert runs.loc[SCORED, "hv"].tolist() == [runs.loc["plain", "hv"]] * len(SCORED)
    assert (folder / "tidied").exists() and "RuntimeError: the simulation failed" in err


def test_no_process_is_left(done):
    files = list(done[0].glob("*.pid"))
    assert len(files) == 3
    for file in files:
        with contextlib.suppress(psutil.NoSuchProcess):
            child = psutil.Process(int(file.stem))
            wait_until(lambda child=child: is_gone(child))
