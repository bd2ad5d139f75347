"""One pass over a contest's stored runs, keeping only the little that is shown of them."""

from dataclasses import dataclass, field
from itertools import combinations, pairwise

import moocore
import numpy as np
import pandas as pd

from analysis.indicators.compromise import best_compromise
from analysis.indicators.limit_gaps import LIMIT_COLUMNS, limit_gaps
from analysis.indicators.quality import (
    REFERENCE_POINT,
    Array,
    nondominated,
    normalise,
)
from analysis.ranking.contests import Contest
from analysis.results import Results
from problems.problem import Problem

Plane = tuple[int, int]

_MOST_PLANES = 6


@dataclass(frozen=True, eq=False)
class Designs:
    """Stored designs, with the algorithm and the run that found each."""

    X: Array
    F: Array
    source: list[tuple[str, int]]

    @classmethod
    def joined(cls, parts: list["Designs"]) -> "Designs":
        X, F = np.concatenate([p.X for p in parts]), np.concatenate([p.F for p in parts])
        return cls(X, F, [source for part in parts for source in part.source])

    def rows(self, rows: np.ndarray) -> "Designs":
        return Designs(self.X[rows], self.F[rows], [self.source[row] for row in rows])

    def front(self) -> "Designs":
        return self.rows(np.flatnonzero(nondominated(self.F)))

    def compromise(self, problem: Problem) -> "Designs":
        """The one best compromise among the non-dominated designs."""
        front = self.front()
        return front.rows(np.array([best_compromise(front.F, problem.nadir)]))


@dataclass(frozen=True, eq=False)
class Archives:
    """By algorithm, best first; one whose fronts, designs or curves are not stored has no entry.

    `typical` is the front of the median run, and `attainment` the median attainment curve in each
    plane. `curves` has rows of evaluations and the three quartiles of `hv`. `gaps` has each
    completed run's distances from the physical limit.
    """

    gaps: pd.DataFrame
    typical: dict[str, Array] = field(default_factory=dict)
    attainment: dict[str, dict[Plane, Array]] = field(default_factory=dict)
    designs: dict[str, Designs] = field(default_factory=dict)
    curves: dict[str, Array] = field(default_factory=dict)


def read_archives(results: Results, contest: Contest) -> Archives:
    """Fetch each run once. A run without a front keeps the distances that its row holds."""
    problem = contest.case.problem
    archives = Archives(contest.runs.reindex(columns=LIMIT_COLUMNS).astype(float))
    for algorithm in contest.algorithms:
        runs = contest.runs_of(algorithm).sort_values(["hv", "r2"], ascending=[True, False])
        fronts, designs, curves = [], [], []
        for row, run in runs["run"].items():
            if (front := results.front(row)) is not None:
                fronts.append(scoring_part(front, problem))
                for column, gap in limit_gaps(problem, front).items():
                    archives.gaps.at[row, column] = gap
            if (stored := results.designs(row)) is not None:
                designs.append(Designs(*stored, [(algorithm, int(run))] * len(stored[0])))
            if (curve := results.curve(row)) is not None and len(curve[0]):
                curves.append(curve)
        if fronts:
            archives.typical[algorithm] = fronts[(len(fronts) - 1) // 2]
            archives.attainment[algorithm] = {
                plane: median_attainment([front[:, plane] for front in fronts])
                for plane in planes(problem)
            }
        if designs:
            archives.designs[algorithm] = Designs.joined(designs)
        if curves:
            archives.curves[algorithm] = quartile_curves(curves, contest.case.budget)
    return archives


def planes(problem: Problem) -> list[Plane]:
    """The pairs of objectives to plot, as (horizontal, vertical); of many, only neighbours."""
    objectives = range(len(problem.objectives))
    pairs = list(combinations(objectives, 2))
    if len(pairs) > _MOST_PLANES:
        pairs = list(pairwise(objectives))[:_MOST_PLANES]
    return [(j, i) if problem.objectives[j] == "fnbw_deg" else (i, j) for i, j in pairs]


def scoring_part(front: Array, problem: Problem) -> Array:
    """The points inside the reference point, or all if there is none."""
    inside = (normalise(front, problem.ideal, problem.nadir) < REFERENCE_POINT).all(axis=1)
    return front[inside] if inside.any() else front


def median_attainment(fronts: list[Array]) -> Array:
    """The corners, left to right, of the region that at least half of the 2-D sets dominate."""
    edges = [front[nondominated(front)] for front in fronts]
    sets = np.repeat(np.arange(len(edges)), [len(edge) for edge in edges])
    corners = moocore.eaf(np.concatenate(edges), sets, percentiles=[50])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def quartile_curves(curves: list[tuple[Array, Array]], budget: int) -> Array:
    """Evaluations and the quartiles of `hv` there. A run that stopped keeps its last value."""
    longest = max((counts for counts, _ in curves), key=max)
    counts = np.union1d(longest, [budget])
    values = [np.append(0.0, hv)[np.searchsorted(at, counts, side="right")] for at, hv in curves]
    return np.vstack([counts, np.percentile(values, [25, 50, 75], axis=0)])


def spread(points: Array, most: int) -> np.ndarray:
    """The rows of at most `most` points that cover a set evenly, each objective's best first."""
    if len(points) <= most:
        return np.arange(len(points))
    span = np.ptp(points, axis=0)
    columns = np.ascontiguousarray((points / np.where(span > 0, span, 1.0)).T, np.float32)
    rows = list(dict.fromkeys(points.argmin(axis=0)))[:most]
    distance = np.full(len(points), np.inf, np.float32)
    for done in range(most):
        if done == len(rows):
            rows.append(distance.argmax())
        np.minimum(distance, ((columns - columns[:, rows[done], None]) ** 2).sum(0), out=distance)
    return np.array(list(dict.fromkeys(rows)))
