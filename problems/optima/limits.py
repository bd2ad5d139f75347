"""How low the sidelobes of an evenly spaced linear array can be, for a given beamwidth."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from problems.elements import FLOOR_DB, Array
from problems.problem import Problem


def strict_limit_db(elements: int, spacing: float, fnbw_deg: ArrayLike) -> Array:
    """The bound that no array with `spacing` ≥ 0.5 can beat: 1 / T_{N−1}(1 / cos(π·d·u₁)).

    It holds for all levels at |u| ≥ u₁ = sin(fnbw/2), whether or not u₁ is a zero.

    >>> round(float(strict_limit_db(16, 0.5, 13.015)), 1)
    -17.3
    """
    return _limit_db(elements, spacing, fnbw_deg, 1.0)


def chebyshev_limit_db(elements: int, spacing: float, fnbw_deg: ArrayLike) -> Array:
    """The Dolph-Chebyshev curve, the tighter bound where the pattern has a true zero at u₁.

    It is 1 / T_{N−1}(cos(π/(2N−2)) / cos(π·d·u₁)).

    >>> round(float(chebyshev_limit_db(16, 0.5, 21.42069)), 2)
    -30.0
    """
    return _limit_db(elements, spacing, fnbw_deg, np.cos(np.pi / (2 * elements - 2)))


def _limit_db(elements: int, spacing: float, fnbw_deg: ArrayLike, first_zero: float) -> Array:
    u = np.sin(np.radians(np.minimum(fnbw_deg, 180.0) / 2))
    x = first_zero / np.cos(np.minimum(np.pi * spacing * u, np.pi / 2))
    growth = np.minimum((elements - 1) * np.arccosh(np.maximum(x, 1.0)), 20.0)  # past the floor
    return np.maximum(-20 * np.log10(np.cosh(growth)), FLOOR_DB) + 0.0


@dataclass(frozen=True)
class Limits:
    """Both bounds for one array. `fixed_fnbw_deg` is set where the sidelobe region is fixed."""

    elements: int
    spacing: float
    fixed_fnbw_deg: float | None = None

    def strict_db(self, fnbw_deg: ArrayLike) -> Array:
        """See `strict_limit_db`."""
        return strict_limit_db(self.elements, self.spacing, fnbw_deg)

    def chebyshev_db(self, fnbw_deg: ArrayLike) -> Array:
        """See `chebyshev_limit_db`."""
        return chebyshev_limit_db(self.elements, self.spacing, fnbw_deg)


def limits_for(problem: Problem) -> Limits | None:
    """The bounds on a problem's `sll_db`, if its elements are evenly spaced at 0.5 or more."""
    parameters = cast(dict[str, float], problem.parameters)
    if problem.family in ("tmla", "excitation"):
        return Limits(int(parameters["elements"]), 0.5)
    if problem.family == "broad-null" and parameters["spacing"] >= 0.5:
        return Limits(
            int(parameters["elements"]), parameters["spacing"], 2 * parameters["beam_deg"]
        )
    return None
