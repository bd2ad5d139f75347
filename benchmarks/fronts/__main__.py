"""Rebuild the best-known fronts: `python -m benchmarks.fronts [STUDY ...]`.

Each front starts from the packaged one, if there is one, and the designs of the studies. Every
round adds designs from the family's own method and then searches among neighbours on the front.
A front is saved after each round, so the command can be stopped and run again.

With --pool-only there is no search: the studies' records join the packaged fronts, and no point
leaves a front unless a new one dominates it.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import suite
from analysis.indicators.quality import hypervolume, normalise
from benchmarks.fronts import classic, masks, modulated, rings
from benchmarks.fronts.pool import Pool
from benchmarks.fronts.replay import unstored_records
from problems.elements import Array
from problems.optima import best_known
from problems.optima.optimum import optimum_of
from problems.problem import Problem
from problems.registry import CLASSIC, INSTANCES, STANDARD, build
from suite.scoring.announcements import unmatched
from suite.storage.selection import select
from suite.storage.store import Store

METHODS = {
    "tmla": modulated.tmla_designs,
    "sideband": modulated.sideband_designs,
    "ccra": rings.ccra_designs,
    "broad-null": masks.broad_null_designs,
    **{INSTANCES[name].family: classic.classic_designs for name in CLASSIC},
}


def take_records(problem: Problem, found: Array, folder: Path) -> None:
    """Add the designs that would be announced as records; with one objective, any better one."""
    pool = Pool.empty(problem)
    if packaged := best_known.load(problem, folder):
        pool = Pool(problem, packaged.designs, packaged.objectives)
    new = Pool.empty(problem).plus(found, exact=True)
    if len(problem.objectives) > 1:
        records = new.X[unmatched(new.F, pool.F, problem.ideal, problem.nadir)]
    else:
        records = new.X[new.F[:, 0] < pool.F.min(initial=np.inf) - 1e-6]
    _show("packaged", pool)
    if len(records):
        pool = pool.plus(records, exact=True)
        _save(pool, folder, packaged.lower_bound if packaged else None)
        _show(f"with {len(records)} new", pool)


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
    solved = optimum_of(problem)
    for number in range(options.rounds):
        if method := METHODS.get(problem.family):
            pool = pool.plus(np.array(list(method(problem, pool.X, rng))))
        pool = pool.bred(options.evaluations, rng).thinned().plus(landmarks)
        pool = pool.plus(studies.X[unmatched(studies.F, pool.F, problem.ideal, problem.nadir)])
        _save(pool, options.out, solved.lower_bound if solved else None)
        _show(f"round {number + 1}", pool)


def _save(pool: Pool, folder: Path, lower_bound: float | None) -> None:
    if lower_bound is not None and pool.F.min() < lower_bound:
        sys.exit(f"{pool.problem.name}: {pool.F.min()} beats the bound {lower_bound}: one is wrong")
    best_known.save(pool.problem, pool.X, folder, lower_bound)


def _show(stage: str, pool: Pool) -> None:
    hv = hypervolume(normalise(pool.F, pool.problem.ideal, pool.problem.nadir))
    held = f"{pool.F[0, 0]:.4f} dB" if pool.F.shape == (1, 1) else f"{len(pool.F)} points"
    print(f"{pool.problem.name}, {stage}: {held}, hv {hv:.6f}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fronts", description=__doc__)
    parser.add_argument("studies", nargs="*", type=Path, metavar="STUDY")
    parser.add_argument("-p", "--problem", action="append", choices=STANDARD + CLASSIC)
    parser.add_argument("--pool-only", action="store_true", help="take in records, do not search")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--evaluations", type=int, default=2_000_000, help="of search per round")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=best_known.FOLDER)
    options = parser.parse_args(arguments)

    studies = [suite.load(directory) for directory in options.studies]
    slots = [slot for path in options.studies for slot in select(Store.open(path)).slots]
    with threadpool_limits(1):
        for problem in map(build, options.problem or STANDARD + CLASSIC):
            found = [np.empty((0, len(problem.lower)))] + [
                study.all_designs(problem.name)[list(problem.variables)].to_numpy()
                for study in studies
                if problem.name in study.problems
            ]
            if known := best_known.load(problem, options.out):
                own = (slot for slot in slots if slot.series.problem.name == problem.name)
                found += [unstored_records(problem, slot, known.objectives) for slot in own]
            if not options.pool_only:
                improve(
                    problem, np.concatenate(found), options, np.random.default_rng(options.seed)
                )
            elif len(found) > 1:
                take_records(problem, np.concatenate(found), options.out)


if __name__ == "__main__":
    main()
