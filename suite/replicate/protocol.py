"""A paper's protocol, and the runs that it gives."""

import importlib
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.indicators.compromise import fuzzy_compromise
from analysis.indicators.quality import nondominated
from analysis.wording.text import counted
from problems.elements import Array
from suite.comparison import compare
from suite.errors import unknown
from suite.planning.problem_specs import get_problem
from suite.replicate import PAPERS
from suite.replicate.sections import Replication
from suite.study import Study

# Every problem of the first is run with every algorithm of the second.
Experiment = tuple[Sequence[str], Sequence[str]]
Published = dict[str, Any]


class RunsFailed(Exception):
    """Some of the protocol's runs failed, so there is nothing to set beside the paper."""


@dataclass(frozen=True)
class Evidence:
    """The first `count` runs of each series in a study, which may hold others too."""

    study: Study
    count: int

    def runs(self, problem: str, algorithm: str) -> pd.DataFrame:
        runs, name = self.study.runs, self.study.problem(problem).name
        wanted = (runs["problem"] == name) & (runs["algorithm"] == algorithm)
        return runs[wanted & (runs["run"] < self.count) & ~runs["disguised"]]

    def scores(self, problem: str, algorithms: Sequence[str], column: str) -> dict[str, Array]:
        return {name: self.runs(problem, name)[column].to_numpy(float) for name in algorithms}

    def fronts(self, problem: str, algorithm: str) -> Iterator[Array]:
        return (self.study.front(problem, algorithm, run) for run in range(self.count))

    def pooled(self, problem: str, algorithm: str) -> Array:
        """All that the algorithm found in any run, less what another run dominates."""
        found = np.vstack(list(self.fronts(problem, algorithm)))
        return found[nondominated(found)]

    def best_run(self, problem: str, algorithm: str) -> int:
        runs = self.runs(problem, algorithm).sort_values(["hv", "r2"], ascending=[False, True])
        return int(runs["run"].iloc[0])

    def compromise(self, problem: str, algorithm: str) -> tuple[Array, Array]:
        """The variables and objectives of the best compromise of the run with the highest `hv`."""
        info, run = self.study.problem(problem), self.best_run(problem, algorithm)
        front = self.study.front(problem, algorithm, run)
        point = front[fuzzy_compromise(front, info.nadir)]
        designs = self.study.designs(problem, algorithm, run)
        row = abs(designs[list(info.objectives)].to_numpy() - point).sum(axis=1).argmin()
        return designs[list(info.variables)].to_numpy()[row], point


problem_named = cache(get_problem)


def published(paper: str) -> Published:
    return tomllib.loads((files("suite.replicate") / "data" / f"{paper}.toml").read_text("utf-8"))


def replicate(
    paper: str,
    out: Path,
    *,
    runs: int | None = None,
    budget: int | None = None,
    jobs: int | None = None,
) -> Replication:
    """Run what `out` lacks of a paper's study, and judge each of its published figures."""
    if paper not in PAPERS:
        raise unknown("paper", paper, PAPERS)
    module, figures = importlib.import_module(f"suite.replicate.{paper}"), published(paper)
    runs = figures["runs"] if runs is None else runs
    budget = figures["budget"] if budget is None else budget
    for problems, algorithms in module.experiments(figures):
        study = compare(problems, algorithms, runs=runs, budget=budget, seed=0, jobs=jobs, out=out)
        if study.failures:
            failed = counted(len(study.failures), "run")
            raise RunsFailed(f"{failed} failed. The same command tries again.")
    evidence = Evidence(study, runs)
    scale = f"{runs} runs of {budget:,} evaluations, seed 0"
    if (runs, budget) != (figures["runs"], figures["budget"]):
        scale += f" (full scale is {figures['runs']} runs of {figures['budget']:,})"
    return Replication(paper, figures["source"], scale, list(module.sections(figures, evidence)))
