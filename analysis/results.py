"""What the tables, the figures and the report are drawn from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from analysis.indicators.reference import Reference
from problems.elements import Array
from problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Case:
    """One version of a problem at one budget: the unit within which runs are comparable.

    The problem's `function` is never called.
    """

    problem: Problem
    budget: int
    reference: Reference


@dataclass(frozen=True)
class Entrant:
    """What is known of an algorithm besides its scores."""

    implementation: str = ""
    version: str = ""
    settings: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Results:
    """A scored study, or several merged.

    `runs` has a row per planned run and a unique integer index. Its columns:

    - `problem`, `problem_version`, `budget`: the row's case, which `cases` must hold
    - `algorithm`, `run`, `evaluations`, `objectives` (their number)
    - `status`: ok, failed or missing; only ok rows need scores
    - `origin`: run (here), baseline (CPU times are from another machine) or imported
    - `hv`, `hv_gap`, `r2`, `igd_plus`, `front_size`, `best_<objective>`
    - `cpu_seconds`, `eval_seconds`: NaN where unknown

    `front`, `designs` and `curve` take the index of an ok row and give None for what is not
    stored: the whole archive (n, m); the stored designs as variables (k, D) and objectives (k, m);
    evaluation counts and the `hv` at each.
    """

    runs: pd.DataFrame
    cases: Sequence[Case]
    front: Callable[[int], Array | None]
    designs: Callable[[int], tuple[Array, Array] | None]
    curve: Callable[[int], tuple[Array, Array] | None]
    entrants: Mapping[str, Entrant] = field(default_factory=dict)
    control: str | None = None
    provenance: Mapping[str, str] = field(default_factory=dict)
    command: str = ""
