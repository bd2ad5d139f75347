"""How far a front is from the Chebyshev bounds, in dB."""

import numpy as np

from problems.elements import Array
from problems.optima.limits import limits_for
from problems.problem import Problem

LIMIT_COLUMNS = ("above_strict_db", "above_chebyshev_db", "mean_above_chebyshev_db")
_BEAMWIDTHS = 501


def limit_gaps(problem: Problem, front: Array) -> dict[str, float]:
    """A front's distances from the bounds that apply to the problem, named by `LIMIT_COLUMNS`.

    The first two are the closest approach to each bound by a point whose `sll_db` and `fnbw_deg`
    are no worse than the nadir (any point if there is none). The third is the mean, over the
    beamwidths at which the Dolph-Chebyshev curve crosses the box, of the lowest `sll_db` reached
    at that width or less (at worst the nadir's) minus the curve. Where the sidelobe region is
    fixed, its edge need not be a zero, so only the strict bound applies.
    """
    if (limits := limits_for(problem)) is None:
        return {}
    level = problem.objectives.index("sll_db")
    if limits.fixed_fnbw_deg is not None:
        gap = front[:, level].min() - limits.strict_db(limits.fixed_fnbw_deg)
        return {"above_strict_db": float(gap)}

    both = [level, problem.objectives.index("fnbw_deg")]
    points, ideal, nadir = front[:, both], problem.ideal[both], problem.nadir[both]
    inside = (points <= nadir).all(axis=1)
    sll_db, fnbw_deg = (points[inside] if inside.any() else points).T

    widths = np.linspace(ideal[1], nadir[1], _BEAMWIDTHS)
    reached = np.full(_BEAMWIDTHS + 1, nadir[0])
    np.minimum.at(reached, np.searchsorted(widths, fnbw_deg), sll_db)
    curve = limits.chebyshev_db(widths)
    crosses = (ideal[0] <= curve) & (curve <= nadir[0])
    above = (np.minimum.accumulate(reached)[:-1] - curve)[crosses]
    gaps = (
        (sll_db - limits.strict_db(fnbw_deg)).min(),
        (sll_db - limits.chebyshev_db(fnbw_deg)).min(),
        above.mean() if len(above) else np.nan,
    )
    return dict(zip(LIMIT_COLUMNS, map(float, gaps), strict=True))
