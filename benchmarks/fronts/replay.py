"""The designs behind a study's records. A run stores the variables of only some of its points."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms.registry import ALGORITHMS
from problems.elements import Array
from problems.problem import Problem
from suite.running.run import execute
from suite.running.task import Task
from suite.scoring.announcements import unmatched
from suite.storage.selection import Slot


def unstored_records(problem: Problem, slot: Slot, known: Array) -> Array:
    """The designs of a run's points that `known` does not match, found by doing the run again."""
    none, series = np.empty((0, len(problem.lower))), slot.series
    if len(problem.objectives) == 1 or not (front := slot.front()):
        return none
    records = front.objectives[unmatched(front.objectives, known, problem.ideal, problem.nadir)]
    wanted = {*map(bytes, records)} - {*map(bytes, front.design_objectives)}
    if not wanted:
        return none
    caught = {}

    def watched(X: Array) -> Array:
        F = problem.function(X)
        caught.update({bytes(f): x.copy() for x, f in zip(X, F, strict=True) if bytes(f) in wanted})
        return F

    if (name := series.algorithm.builtin) in ALGORITHMS:
        solve = partial(ALGORITHMS[name].load(), **series.algorithm.settings)
        execute(Task(series, slot.run, lambda: replace(problem, function=watched), lambda: solve))
    if lost := len(wanted) - len(caught):
        cause = "it comes out differently here" if name else "only built-in algorithms are repeated"
        print(f"{slot.record}: no design for {lost} of its new points: {cause}.", file=sys.stderr)
    return np.array([*caught.values()]) if caught else none
