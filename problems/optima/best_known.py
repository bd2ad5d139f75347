"""The packaged best-known fronts: one file per standard instance, in `data/fronts`."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from problems.elements import Array
from problems.problem import Problem

FORMAT_VERSION = 1
FOLDER = Path(__file__).parents[1] / "data" / "fronts"


@dataclass(frozen=True, eq=False)
class BestKnown:
    """Non-dominated objective vectors, the designs that give them, and the vectors' hash."""

    objectives: Array
    designs: Array
    digest: str


def digest(objectives: Array) -> str:
    """A short hash of a front that does not depend on the order of its points."""
    ordered = objectives[np.lexsort(objectives.T[::-1])]
    return hashlib.sha256(ordered.astype("<f8").tobytes()).hexdigest()[:12]


def load(problem: Problem, folder: Path = FOLDER) -> BestKnown | None:
    """The front of this version of a built-in problem, if there is one."""
    if not problem.family or not (path := folder / f"{problem.name}.npz").is_file():
        return None
    with np.load(path) as stored:
        if stored["format_version"] != FORMAT_VERSION or stored["version"] != problem.version:
            return None
        return BestKnown(stored["objectives"], stored["designs"], str(stored["digest"]))


def save(problem: Problem, designs: Array, folder: Path = FOLDER) -> None:
    """Store designs with their objectives as the problem's front."""
    objectives = problem.evaluate(designs)
    folder.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(
        folder / f"{problem.name}.npz",
        format_version=FORMAT_VERSION,
        version=problem.version,
        digest=digest(objectives),
        objectives=objectives,
        designs=designs,
    )
