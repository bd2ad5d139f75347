"""Our algorithms against pymoo's and pygmo's, in one run: `python -m benchmarks.peers`.

Speed: CPU time of a whole run. Ours includes the evaluator, the archive and the scores. The peers
get a batched NumPy objective, and keep no archive and compute no score.
Quality: median hypervolume, with the peers driven through our evaluator.
"""

import statistics
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from algorithms.interface import Array, BudgetExhausted, Solver
from algorithms.registry import ALGORITHMS
from analysis.indicators.reference import Reference, reference_for, score
from benchmarks.numpy_objective import tuned_tmla
from benchmarks.peers.solvers import PEERS
from problems.problem import Problem
from problems.registry import build
from suite.running.evaluator import Evaluator
from suite.running.run import search

WARM_UP_BUDGET = 1000
YARDSTICK = "pygmo nsga2"
COMPILED = [name for name, entry in ALGORITHMS.items() if entry.implementation == "compiled"]


def harness_run(solve: Solver, problem: Problem, budget: int, seed: int = 0) -> float:
    """A run as a study does it, with archive, convergence curve and scores. Returns its `hv`."""
    evaluator = Evaluator(problem, budget)
    search(solve, evaluator, seed)
    front = evaluator.archive.finish().objectives
    return score(front, _reference(problem), hv=evaluator.archive.curve[budget])["hv"]


@cache
def _reference(problem: Problem) -> Reference:
    """The best-known front; without one, that of a short run."""
    evaluator = Evaluator(problem, 10 * WARM_UP_BUDGET)
    search(ALGORITHMS["nsga2"].load(), evaluator, seed=0)
    return reference_for(problem, [evaluator.archive.finish().objectives])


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


def cpu_seconds(run: Callable[[int], object], budget: int) -> float:
    """The CPU time of `run(budget)`, after a short run that compiles and imports."""
    run(WARM_UP_BUDGET)
    start = time.process_time()
    run(budget)
    return time.process_time() - start


def compare_speed(elements: int, budget: int, peer_budget: int, rounds: int) -> None:
    """Everyone takes turns, and the fastest round counts: a slow spell then favours no one."""
    problem = build(f"tmla-{elements}")
    ours, theirs = dict.fromkeys([*COMPILED, "random"], np.inf), dict.fromkeys(PEERS, np.inf)
    for _ in range(rounds):
        for name in ours:
            seconds = cpu_seconds(partial(harness_run, ALGORITHMS[name].load(), problem), budget)
            ours[name] = min(ours[name], seconds)
        for name, peer in PEERS.items():
            seconds = cpu_seconds(partial(bare_run, peer.solve, problem), peer_budget)
            theirs[name] = min(theirs[name], seconds * budget / peer_budget)
    print(f"\n## Speed on {problem.name}: CPU seconds for {budget:,} evaluations\n")
    if peer_budget != budget:
        print(f"The peers' times are scaled from {peer_budget:,} evaluations.\n")
    _heading("peer", "seconds", "ours", "seconds", "times faster")
    for name, peer in PEERS.items():
        seconds, own = theirs[name], ours[peer.ours]
        _row(name, f"{seconds:.2f}", peer.ours, f"{own:.2f}", f"{seconds / own:.1f}")
    print()
    _heading("ours", "seconds", "µs per evaluation", f"share of {YARDSTICK}")
    for name, seconds in ours.items():
        share = seconds / theirs[YARDSTICK]
        _row(name, f"{seconds:.2f}", f"{seconds / budget * 1e6:.1f}", f"{share:.2f}")


def compare_quality(budget: int, seeds: int) -> None:
    problem = build("tmla-16")

    def median_hv(solve: Solver) -> float:
        return statistics.median(harness_run(solve, problem, budget, seed) for seed in range(seeds))

    print(f"\n## Median hv on {problem.name}: {seeds} seeds, {budget:,} evaluations\n")
    _heading("peer", "hv", "ours", "hv", "ours / peer")
    for name, peer in PEERS.items():
        if peer.same_algorithm:
            theirs = median_hv(peer.solve)
            own = median_hv(partial(ALGORITHMS[peer.ours].load(), **peer.settings))
            ratio = f"{own / theirs:.3f}" if theirs else "n/a"
            _row(name, f"{theirs:.4f}", peer.ours, f"{own:.4f}", ratio)


def _heading(*cells: str) -> None:
    _row(*cells)
    _row(*["-" * 20] * len(cells))


def _row(*cells: str) -> None:
    print("| " + " | ".join(cell.ljust(20) for cell in cells) + " |", flush=True)
