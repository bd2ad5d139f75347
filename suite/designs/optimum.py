"""The optimal or best-known design of a single-objective problem."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from algorithms.registry import ALGORITHMS
from problems.elements import Array
from problems.optima import best_known
from problems.optima.optimum import MOST_ELEMENTS, Optimum, better, optimum_of, too_large
from problems.optima.polishing import polished
from problems.problem import Problem
from suite.designs.tables import element_table
from suite.errors import InputError
from suite.planning.problem_specs import resolve
from suite.running.evaluator import Evaluator
from suite.running.run import search

MOST_VARIABLES = 2 * MOST_ELEMENTS  # where there is no formula
_SEARCH = "l-shade"


@dataclass(frozen=True, eq=False, kw_only=True)
class BestDesign:
    """A design, its `value` of the `objective`, and how it was found.

    No design goes below `lower_bound`, if one is known. The design is `certified` as the optimum
    if it is within 0.01 dB of that. `elements` is its element table, if the problem has one.
    """

    problem: str
    objective: str
    value: float
    certified: bool
    lower_bound: float | None
    method: str
    variables: Array = field(repr=False)
    elements: pd.DataFrame | None = field(repr=False)


def optimum(problem: str | Problem) -> BestDesign:
    """The best design of a single-objective problem or a mask file, with a proof if there is one.

    Without a proof it is the packaged best-known design, or else the best of a short seeded search.

    >>> best = optimum("amplitude[elements=20,edge_deg=8.75]")
    >>> round(best.value, 1), best.certified
    (-33.8, True)
    """
    built = resolve(problem).problem
    if len(built.objectives) > 1:
        raise InputError(
            f"{built.name} has {len(built.objectives)} objectives, and so no single optimum: "
            "run compare, then pick a design from its front"
        )
    if cause := too_large(built):
        raise InputError(f"{built.name} is too large for optimum: {cause}")
    found = optimum_of(built)
    if found is None or not (found.certified or best_known.load(built)):
        found = _searched(built, found)
    return BestDesign(
        problem=built.name,
        objective=built.objectives[0],
        value=found.value,
        certified=found.certified,
        lower_bound=found.lower_bound,
        method=found.method,
        variables=found.x,
        elements=element_table(built.elements(found.x)) if built.elements else None,
    )


def _searched(problem: Problem, found: Optimum | None) -> Optimum:
    if (size := len(problem.variables)) > MOST_VARIABLES:
        raise InputError(
            f"{problem.name} is too large for optimum: it has {size:,} variables, and the limit "
            f"is {MOST_VARIABLES}"
        )
    rng = np.random.default_rng(0)
    if found is not None:
        x = polished(problem, found.x, rng)
        found = better(problem, found, x, f"{found.method}, then local search")
        if found.certified:
            return found
    evaluator = Evaluator(problem, problem.budget)
    search(ALGORITHMS[_SEARCH].load(), evaluator, seed=0)
    x = polished(problem, evaluator.archive.finish().design_variables[0], rng)
    return better(problem, found, x, f"one run of {_SEARCH}, then local search")
