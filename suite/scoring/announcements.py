"""Noticing runs that add to a best-known front."""

from collections.abc import Iterator

import numpy as np

from analysis.indicators.quality import nondominated
from analysis.results import Results
from analysis.wording.text import counted
from problems.elements import Array

#: A point must be new by more than the problems' accuracy, 0.01 dB or 0.01°.
ACCURACY = 0.01
#: Packaged fronts are thinned, and filling a gap that this left is no news. By the number of
#: objectives, such gaps are narrower than this share of the box.
GAP = {1: 0.0, 2: 0.001, 3: 0.005}


def announcements(results: Results) -> Iterator[str]:
    """A sentence for each algorithm and problem with a run that the best-known front lacks."""
    runs = results.runs[(results.runs["status"] == "ok") & (results.runs["origin"] != "baseline")]
    for case in results.cases:
        if case.reference.kind != "best-known":
            continue
        own = runs[(runs["problem"] == case.problem.name) & (runs["budget"] == case.budget)]
        own = own[own["problem_version"] == case.problem.version]
        box = case.problem.ideal, case.problem.nadir
        for algorithm, rows in own.groupby("algorithm", sort=False):
            fronts = ((run, results.front(index)) for index, run in rows["run"].items())
            added = {
                run: int(unmatched(F, case.reference.objectives, *box).sum())
                for run, F in fronts
                if F is not None
            }
            if any(added.values()):
                best = max(added, key=added.__getitem__)
                yield (
                    f"New record: {algorithm} adds to the best-known front of {case.problem.name} "
                    f"in {counted(sum(map(bool, added.values())), 'run')}; "
                    f"run {best} has {counted(added[best], 'new point')}."
                )


def unmatched(F: Array, known: Array, ideal: Array, nadir: Array) -> np.ndarray:
    """Which points of a front no known point matches, even with the margin granted.

    As in the scores, nothing is gained beyond the ideal. Nor is a point beyond the nadir news.
    """
    margin = np.maximum(ACCURACY, GAP[F.shape[1]] * (nadir - ideal))
    new = np.asarray((nadir >= F).all(axis=1))
    candidates = np.maximum(F[new], ideal) + margin
    new[new] = nondominated(np.concatenate([known, candidates]))[len(known) :]
    return new
