"""How a published figure is judged against ours."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from problems.elements import Array

# What counts as equal. The papers read their figures off sampled patterns and print few digits.
TOLERANCE_DB = 0.15
TOLERANCE_DEG = 0.2
TOLERANCE_SHARE = 0.03


class Verdict(StrEnum):
    SURPASSED = "surpassed"
    REPRODUCED = "reproduced"
    NOT_REACHED = "not reached"
    NOT_SEPARATED = "not separated"
    SAME_PLACE = "same place"
    OTHER_PLACE = "another place"
    BEYOND_LIMIT = "beyond the physical limit"


def tolerances(names: Sequence[str], published: ArrayLike) -> Array:
    """For each figure, by the unit that its name ends in."""
    units = [[name.endswith(unit) for name in names] for unit in ("_db", "_deg")]
    return np.select(units, [TOLERANCE_DB, TOLERANCE_DEG], TOLERANCE_SHARE * np.abs(published))


def by_value(name: str, published: float, ours: float, *, lower_is_better: bool = True) -> Verdict:
    gain = published - ours if lower_is_better else ours - published
    if abs(gain) <= tolerances([name], [published])[0]:
        return Verdict.REPRODUCED
    return Verdict.SURPASSED if gain > 0 else Verdict.NOT_REACHED


def by_agreement(names: Sequence[str], published: ArrayLike, ours: ArrayLike) -> Verdict:
    """For a given design, computed again to two decimals: better is as wrong as worse."""
    agrees = abs(np.subtract(ours, published)).round(2) <= tolerances(names, published)
    return Verdict.REPRODUCED if agrees.all() else Verdict.NOT_REACHED


def by_place(published: int, ours: int) -> Verdict:
    """For a score whose scale the paper does not give: only its order can be compared."""
    return Verdict.SAME_PLACE if ours == published else Verdict.OTHER_PLACE


def by_tests(*, ahead_of_all: bool, behind_any: bool) -> Verdict:
    """For a claim of first place, from which differences are significant."""
    if behind_any:
        return Verdict.NOT_REACHED
    return Verdict.REPRODUCED if ahead_of_all else Verdict.NOT_SEPARATED


def by_front(
    names: Sequence[str], published: ArrayLike, front: Array, scale: Array
) -> tuple[Verdict, Array]:
    """The verdict on a published design, and the point of the front that shows it.

    Surpassed takes a point that is no worse in any objective and beyond the tolerance in one;
    reproduced, one within the tolerance or better in all. Of the points that qualify (of all, if
    none does) the one shown has the least worst excess over the design, in units of `scale`.
    """
    excess, tolerance = front - np.asarray(published), tolerances(names, published)
    tests = {
        Verdict.SURPASSED: (excess <= 0).all(axis=1) & (excess < -tolerance).any(axis=1),
        Verdict.REPRODUCED: (excess <= tolerance).all(axis=1),
        Verdict.NOT_REACHED: np.ones(len(front), bool),
    }
    verdict, points = next((verdict, met) for verdict, met in tests.items() if met.any())
    return verdict, front[points][(excess[points] / scale).max(axis=1).argmin()]
