"""A worker must have the problem and the algorithm that its run will be stored under."""

import numpy as np

from algorithms.registry import ALGORITHMS
from problems.problem import Problem
from suite.errors import OtherVersion
from suite.storage.records import AlgorithmInfo, ProblemInfo


def check_problem(asked: ProblemInfo, problem: Problem) -> None:
    """A user's problem travels with the task, but a built-in one is the worker's own."""
    if not asked.family:
        return
    if problem.version != asked.version:
        raise OtherVersion(asked.name, asked.version, problem.version)
    for name in ("lower", "upper", "ideal", "nadir"):
        theirs, ours = getattr(asked, name), np.asarray(getattr(problem, name), float)
        if len(theirs) != len(ours) or not np.allclose(theirs, ours, rtol=1e-8, atol=1e-12):
            versions = (f"{asked.version} with {name} {list(v)}" for v in (theirs, ours.tolist()))
            raise OtherVersion(asked.name, *versions)


def check_algorithm(asked: AlgorithmInfo) -> None:
    if not asked.builtin:
        return
    here = ALGORITHMS.get(asked.builtin)
    if here is None or here.version != asked.version:
        raise OtherVersion(asked.builtin, asked.version, here.version if here else "none")
