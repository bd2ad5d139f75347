"""A study arranged for presentation: rankings, their contests, and the tests on both."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analysis.ranking import statistics
from analysis.ranking.leaderboard import CASE, RANKING, labelled, leaderboard, problem_ranks
from analysis.results import Case, Results
from analysis.wording.text import short_names, slug
from problems.elements import Array

# +1 where higher is better.
DIRECTION = {"hv": 1, "hv_gap": -1, "r2": -1, "igd_plus": -1}
_NAME_WIDTH = 30


@dataclass(frozen=True, eq=False)
class Contest:
    """All algorithms on one case.

    `cells` is `problem_ranks` indexed by algorithm, best first; `runs` has the completed runs;
    `names` has each algorithm's name cut to fit a table or a legend.
    """

    label: str
    case: Case
    cells: pd.DataFrame
    runs: pd.DataFrame
    control: str
    names: Mapping[str, str]

    @property
    def slug(self) -> str:
        return slug(self.label)

    @property
    def algorithms(self) -> list[str]:
        """Those with a completed run, best first."""
        return list(self.cells.index[self.cells["runs"] > 0])

    def runs_of(self, algorithm: str) -> pd.DataFrame:
        return self.runs[self.runs["algorithm"] == algorithm]

    def samples(self, column: str) -> dict[str, Array]:
        """Each algorithm's known values of a column, best algorithm first."""
        return {name: self.runs_of(name)[column].dropna().to_numpy() for name in self.algorithms}

    def pairs(self, score: str) -> pd.DataFrame:
        """`statistics.pairwise` on a score, turned so that A12 above 0.5 favours the first."""
        return self._pairs["hv" if score == "hv_gap" else score]

    @cached_property
    def _pairs(self) -> dict[str, pd.DataFrame]:
        return {
            score: statistics.pairwise(
                {name: DIRECTION[score] * values for name, values in self.samples(score).items()}
            )
            for score in ("hv", "r2", "igd_plus")
        }

    @cached_property
    def kruskal(self) -> statistics.Kruskal | str:
        return statistics.kruskal(self.samples("hv"))


@dataclass(frozen=True, eq=False)
class Ranking:
    """One track of the leaderboard, or one division of it. `board` is indexed by algorithm."""

    track: str
    division: str
    board: pd.DataFrame
    contests: list[Contest]
    control: str
    names: Mapping[str, str]

    @property
    def label(self) -> str:
        kind = f"{self.track}-objective problems"
        return f"{kind} ({self.division})" if self.division else kind

    @property
    def slug(self) -> str:
        return slug(f"{self.track} {self.division}".strip())

    @cached_property
    def friedman(self) -> statistics.Friedman | str:
        """The test on the algorithms that are scored on every problem."""
        ranks = [c.cells["rank"].where(c.cells["scored"]) for c in self.contests]
        return statistics.friedman(pd.DataFrame(ranks).reindex(columns=self.board.index))


def rankings(results: Results) -> list[Ranking]:
    """The study's rankings. The control is the one asked for where it ran, else the leader."""
    if results.runs.empty:
        raise ValueError("the study has no runs to report")
    runs = labelled(results.runs)
    cells = problem_ranks(runs).sort_values(["rank", "algorithm"]).set_index("algorithm")
    names = short_names(sorted(runs["algorithm"].unique()), _NAME_WIDTH)
    cases = {(c.problem.name, c.problem.version, c.budget): c for c in results.cases}
    found = []
    for (track, division), board in leaderboard(runs).groupby(RANKING):
        board = board.set_index("algorithm")
        control = results.control if results.control in board.index else board.index[0]
        members = runs[(runs["track"] == track) & (runs["division"] == division)]
        contests = [
            Contest(
                label,
                cases[tuple(rows[CASE].iloc[0])],
                cells[cells["case"] == label],
                _completed(rows, cases[tuple(rows[CASE].iloc[0])]),
                str(control),
                names,
            )
            for label, rows in members.groupby("case", sort=False)
        ]
        found.append(Ranking(track, division, board, contests, str(control), names))
    return found


def _completed(rows: pd.DataFrame, case: Case) -> pd.DataFrame:
    """The ok rows, with every score as a column of floats even if no run has it."""
    best = [f"best_{objective}" for objective in case.problem.objectives]
    scores = [*DIRECTION, *best, "evaluations", "front_size", "cpu_seconds", "eval_seconds"]
    rows = rows[rows["status"] == "ok"]
    return rows.assign(**rows.reindex(columns=scores).astype(float))
