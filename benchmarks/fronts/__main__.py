"""Rebuild the best-known fronts: `python -m benchmarks.fronts [STUDY ...]`.

Each front starts from the packaged one, if there is one, and the designs of the studies. Every
round adds designs from the family's own method and then searches among neighbours on the front.
A front is saved after each round, so the command can be stopped and run again.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import suite
from analysis.indicators.quality import hypervolume, normalise
from benchmarks.fronts import masks, modulated, rings
from benchmarks.fronts.pool import Pool
from problems.elements import Array
from problems.optima import best_known
from problems.problem import Problem
from problems.registry import STANDARD, build
from suite.scoring.announcements import unmatched

METHODS = {
    "tmla": modulated.tmla_designs,
    "sideband": modulated.sideband_designs,
    "ccra": rings.ccra_designs,
    "broad-null": masks.broad_null_designs,
}


def improve(
    problem: Problem, found: Array, options: argparse.Namespace, rng: np.random.Generator
) -> None:
    """Pool what is known of one problem, improve it, and save it."""
    pool = studies = Pool.empty(problem).plus(found)
    _show("studies", studies)
    if packaged := best_known.load(problem, options.out):
        pool = pool.plus(packaged.designs)
    # Thinning spares the points on the physical limit, however little hypervolume they add,
    # and those of the studies that would be announced as records without it.
    landmarks = modulated.chebyshev_designs(problem) if problem.family == "tmla" else found[:0]
    pool = pool.plus(landmarks).thinned()
    for number in range(options.rounds):
        if method := METHODS.get(problem.family):
            pool = pool.plus(np.array(list(method(problem, pool.X, rng))))
        pool = pool.bred(options.evaluations, rng).thinned().plus(landmarks)
        pool = pool.plus(studies.X[unmatched(studies.F, pool.F, problem.ideal, problem.nadir)])
        best_known.save(problem, pool.X, options.out)
        _show(f"round {number + 1}", pool)


def _show(stage: str, pool: Pool) -> None:
    hv = hypervolume(normalise(pool.F, pool.problem.ideal, pool.problem.nadir))
    print(f"{pool.problem.name}, {stage}: {len(pool.F)} points, hv {hv:.6f}", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fronts", description=__doc__)
    parser.add_argument("studies", nargs="*", type=Path, metavar="STUDY")
    parser.add_argument("-p", "--problem", action="append", choices=STANDARD)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--evaluations", type=int, default=2_000_000, help="of search per round")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=best_known.FOLDER)
    options = parser.parse_args()

    studies = [suite.load(directory) for directory in options.studies]
    with threadpool_limits(1):
        for problem in map(build, options.problem or STANDARD):
            found = [np.empty((0, len(problem.lower)))] + [
                study.all_designs(problem.name)[list(problem.variables)].to_numpy()
                for study in studies
                if problem.name in study.problems
            ]
            improve(problem, np.concatenate(found), options, np.random.default_rng(options.seed))


if __name__ == "__main__":
    main()
