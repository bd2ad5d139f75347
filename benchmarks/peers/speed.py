"""Whole runs by the wall clock, ours beside pymoo's and pygmo's.

Ours are timed around `suite.compare` on one core: planning, the archive, scores and storing count.
The peers get a batched NumPy objective, and keep no archive, compute no score and store nothing.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

import suite
from algorithms.interface import Array, BudgetExhausted, Solver
from benchmarks.numpy_objective import tuned_tmla
from benchmarks.peers.solvers import PEERS
from benchmarks.peers.table import heading, row
from problems.problem import Problem
from problems.registry import build
from suite.running.evaluator import Evaluator

WARM_UP_BUDGET = 1000
#: Runs in each of our studies. A study's time is divided by their number.
RUNS = 3
#: These take minutes for a run, and are timed only if all are asked for.
SLOW_PEERS = ("pymoo SPEA2", "pymoo MOEAD")
DISGUISED = "gde3 in disguise"


def whole_study(problem: str, algorithm: str, budget: int, *, disguise: bool = False) -> None:
    with tempfile.TemporaryDirectory() as out:
        options = {"runs": RUNS, "jobs": 1, "progress": False, "disguise": disguise}
        study = suite.compare([problem], [algorithm], budget=budget, out=out, **options)
        assert not study.failures


def bare_run(solve: Solver, problem: Problem, budget: int) -> None:
    """A run on the NumPy objective, with nothing but a counter to end it."""
    function, left = tuned_tmla(len(problem.variables)), budget

    def evaluate(X: ArrayLike) -> Array:
        nonlocal left
        if left <= 0:
            raise BudgetExhausted
        rows = np.atleast_2d(X)
        left -= len(rows)
        return function(rows).reshape(*np.shape(X)[:-1], -1)

    with suppress(BudgetExhausted):
        solve(
            replace(Evaluator(problem, budget).view(), evaluate=evaluate), np.random.default_rng(0)
        )


def wall_seconds(run: Callable[[int], object], budget: int) -> float:
    start = time.perf_counter()
    run(budget)
    return time.perf_counter() - start


def compare_speed(
    elements: int, budget: int, peer_budget: int, rounds: int, all_peers: bool
) -> None:
    """Everyone takes turns, and the median round counts: a slow spell then favours no one."""
    problem = build(f"tmla-{elements}")
    peers = {name: peer for name, peer in PEERS.items() if all_peers or name not in SLOW_PEERS}
    names = dict.fromkeys([*(peer.ours for peer in peers.values()), "portfolio"])
    ours = {name: partial(whole_study, problem.name, name) for name in names}
    ours[DISGUISED] = partial(whole_study, problem.name, "gde3", disguise=True)
    runners = ours | {name: partial(bare_run, peer.solve, problem) for name, peer in peers.items()}
    for run in runners.values():
        run(WARM_UP_BUDGET)
    times: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(rounds):
        for name, run in runners.items():
            if name in ours:
                times[name].append(wall_seconds(run, budget) / RUNS)
            else:
                times[name].append(wall_seconds(run, peer_budget) * budget / peer_budget)
    seconds = {name: statistics.median(values) for name, values in times.items()}

    print(f"\n## Seconds for a run of {budget:,} evaluations on {problem.name}\n")
    if peer_budget != budget:
        print(f"The peers' times are scaled from {peer_budget:,} evaluations.\n")
    heading("this", "seconds", "against", "seconds", "ratio")
    pairs = [(name, peer.ours) for name, peer in peers.items()]
    for name, other in [*pairs, ("portfolio", "nsga2"), (DISGUISED, "gde3")]:
        this, that = seconds[name], seconds[other]
        row(name, f"{this:.2f}", other, f"{that:.2f}", f"{this / that:.2f}")
