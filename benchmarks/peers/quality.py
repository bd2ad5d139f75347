"""The median hypervolume of our algorithms and of pymoo's and pygmo's, through one evaluator."""

import statistics
from functools import partial

from algorithms.interface import Solver
from algorithms.registry import ALGORITHMS
from benchmarks.peers.solvers import PEERS
from benchmarks.peers.table import heading, row
from problems.problem import Problem
from problems.registry import build
from suite.running.evaluator import Evaluator
from suite.running.run import search


def hv_of_run(solve: Solver, problem: Problem, budget: int, seed: int) -> float:
    evaluator = Evaluator(problem, budget)
    search(solve, evaluator, seed)
    return evaluator.archive.curve[budget]


def compare_quality(budget: int, seeds: int) -> None:
    problem = build("tmla-16")

    def median_hv(solve: Solver) -> float:
        return statistics.median(hv_of_run(solve, problem, budget, seed) for seed in range(seeds))

    print(f"\n## Median hv on {problem.name}: {seeds} seeds, {budget:,} evaluations\n")
    heading("peer", "hv", "ours", "hv", "ours / peer")
    for name, peer in PEERS.items():
        if peer.same_algorithm:
            theirs = median_hv(peer.solve)
            own = median_hv(partial(ALGORITHMS[peer.ours].load(), **peer.settings))
            ratio = f"{own / theirs:.3f}" if theirs else "n/a"
            row(name, f"{theirs:.4f}", peer.ours, f"{own:.4f}", ratio)
