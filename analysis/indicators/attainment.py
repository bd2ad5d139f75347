"""What half of an algorithm's runs reach, seen in pairs of objectives."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import moocore
import numpy as np

from analysis.indicators.quality import REFERENCE_POINT, nondominated, normalise
from analysis.results import Plane, Surface
from problems.elements import Array
from problems.problem import Problem

_MOST_PLANES = 6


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


def outlines(front: Array, problem: Problem) -> Surface:
    """In each plane, the points of a front's `scoring_part` that are non-dominated there."""
    front = scoring_part(front, problem)
    return {plane: front[nondominated(front[:, plane])][:, plane] for plane in planes(problem)}


def median_surface(runs: Sequence[Surface]) -> Surface:
    """From the `outlines` of each run, the median attainment curve in each plane."""
    return {plane: median_attainment([run[plane] for run in runs]) for plane in runs[0]}


def median_attainment(edges: Sequence[Array]) -> Array:
    """The corners, left to right, of the region that at least half of some 2-D fronts dominate."""
    sets = np.repeat(np.arange(len(edges)), [len(edge) for edge in edges])
    corners = moocore.eaf(np.concatenate(edges), sets, percentiles=[50])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def thinned(corners: Array, most: int) -> Array:
    """At most `most` of a curve's corners, evenly spaced along it, with both of its ends.

    The staircase through them never claims a point that the whole curve does not reach.
    """
    if len(corners) <= most:
        return corners
    along = (abs(corners - corners[0]) / np.ptp(corners, axis=0)).sum(axis=1)
    return corners[np.unique(np.searchsorted(along, np.linspace(0, along[-1], most)))]
