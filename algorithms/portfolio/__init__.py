"""The portfolio: a few searches that are good at different things, in stages on one memory."""

from typing import Annotated, Literal

import numpy as np

from algorithms.interface import Problem
from algorithms.portfolio import goals
from algorithms.portfolio.descent import Descent
from algorithms.portfolio.evolution import differential, gaussian
from algorithms.portfolio.search import Search
from algorithms.portfolio.spreading import Spreader

Stage = Literal["nothing", "survey", "explore", "ends", "return", "push", "spread", "polish"]

# A descent takes some 10·D iterations of D evaluations. So a budget is judged in units of D².
SCANT, FAIR, AMPLE = 3, 60, 300
#: Objectives this near the ideal, as a share of their box, need no search of their own.
REACHED = 0.02
#: The shares of the budget by which evolution, the ends and the pushes give way to spreading.
EVOLUTION_BY, ENDS_BY, PUSHES_BY = 0.7, 0.88, 0.9


def solve(
    problem: Problem,
    rng: np.random.Generator,
    *,
    without: Annotated[Stage, "a stage to leave out, to see what it is worth"] = "nothing",
) -> None:
    """Evolution to find the good basins, descents to the bottom of them, small moves to fill in.

    The algorithm to use if you try only one. It takes any number of objectives and any budget.

    Source: ArrayBench's own; docs/portfolio.md explains the stages.
    """
    search = Search(problem, rng)
    goal = goals.only if search.objectives == 1 else goals.knee(search.objectives)
    if _affords(search, SCANT):
        search.survey(goal)
        search.periodic &= without != "survey"
    if search.objectives == 1:
        _find_minimum(search, without)
    else:
        _find_front(search, goal, without)


def _find_minimum(search: Search, without: Stage) -> None:
    """Explore for as long as slopes are of no use, then descend from many starts."""
    goal = goals.only
    share = max(1 - search.sloped, 0.2 * _affords(search, AMPLE))
    if share and without != "explore":
        differential(search, goal, share * (search.budget - search.spent))
    best = Descent(search, search.point_of(search.best_design(goal)), 0.1)
    best.run(goal, search.budget, tolerance=1e-3, patience=1)
    while True:
        last = search.spent + 0.6 * (search.budget - search.spent)
        while search.spent <= last:
            hop = search.rng.random() < 0.5
            start = search.near_best(goal, 0.15) if hop else search.random_point()
            descent = Descent(search, start, 0.1 if hop else 0.3)
            descent.run(goal, last + 1 - search.spent, tolerance=1e-3, patience=1)
            best = min(best, descent, key=lambda each: each.cost)
        if without != "polish":
            best.run(goal, search.budget, tolerance=1e-13, patience=4)


def _find_front(search: Search, knee: goals.Goal, without: Stage) -> None:
    """Find the knee and the ends, the smoothest objective's first; then push and fill by turns."""
    search.evaluate(search.rng.random((20, search.variables)))
    spreader = Spreader(search)
    if without != "explore":
        _explore(search, knee)
    if without != "spread":
        spreader.run(0.03 * search.budget)
    if without != "ends":
        for which in search.roughness.argsort(kind="stable").tolist():
            if search.fan.Z[:, which].min() > REACHED and _left(search, ENDS_BY) > 0:
                descent = _reach_end(search, knee, which)
                if without != "return":
                    _return_to_knee(search, descent, knee)
    while True:
        before, late = search.spent, _left(search, PUSHES_BY) < 0
        if without == "spread" or (search.sloped and without != "push" and not late):
            _push(search)
        if without != "spread":
            spreader.run(max(search.spent - before, 0.005 * search.budget))


def _explore(search: Search, knee: goals.Goal) -> None:
    """Look for the knee all over the box."""
    if _affords(search, AMPLE) or not search.sloped:
        differential(search, knee, 0.2 * search.budget)
    elif _affords(search, FAIR):
        gaussian(search, knee, search.random_point(), 0.12 * search.budget, wide=True)


def _reach_end(search: Search, knee: goals.Goal, which: int) -> Descent:
    """Go from near the knee to the end of the front where one objective is least."""
    goal, share = goals.end(search.objectives, which), search.budget / search.objectives
    descent = Descent(search, search.near_best(knee, 0.3), 0.2)
    most = min(18 * search.variables**2, 0.8 * share, _left(search, ENDS_BY))
    descent.run(goal, most, tolerance=1e-3, patience=2)
    if _affords(search, AMPLE) and search.fan.Z[:, which].min() > REACHED:
        differential(search, goal, min(0.4 * share, _left(search, EVOLUTION_BY)))
    return descent


def _return_to_knee(search: Search, descent: Descent, knee: goals.Goal) -> None:
    """Go on from an end, along the creases learnt on the way there. That often finds a new knee."""
    descent.step *= 3
    most = min(24 * search.variables**2, _left(search, ENDS_BY))
    descent.run(knee, most, tolerance=2e-3, patience=3)
    most = min(0.08 * search.budget, _left(search, EVOLUTION_BY))
    gaussian(search, knee, descent.point, most, wide=False)


def _push(search: Search) -> None:
    """Descend along one ray of the fan, in the variables of its design that are not on a bound."""
    ray = search.rng.integers(len(search.fan.rays))
    design = search.fan.designs[ray]
    free = search.periodic | (abs(design - 0.5) < 0.498)
    free |= not free.any()
    descent = Descent(search, search.point_of(design), 0.02, free)
    most = min(5 * free.sum() ** 2 + 100, 0.1 * search.budget)
    descent.run(goals.along(search.fan.rays[ray]), most, tolerance=5e-4, patience=1.5)


def _left(search: Search, share: float) -> float:
    """The evaluations until that share of the budget is spent."""
    return share * search.budget - search.spent


def _affords(search: Search, squares: int) -> bool:
    return search.budget >= squares * search.variables**2
