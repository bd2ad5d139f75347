"""The results on a problem with one objective in dB, as its papers give them."""

import pandas as pd

from analysis.ranking.contests import Contest

STATISTICS = {"best": "min", "median": "median", "mean": "mean", "worst": "max", "std": "std"}


def levels(contest: Contest) -> pd.DataFrame:
    """By algorithm, best first: `STATISTICS` of the completed runs, and the median's `gap_db`."""
    groups = contest.runs.groupby("algorithm")
    table = groups[f"best_{contest.case.problem.objectives[0]}"].agg(**STATISTICS)
    return table.assign(gap_db=groups["gap_db"].median()).reindex(contest.cells.index)


def landmarks(contest: Contest) -> pd.DataFrame:
    """The designs to hold the runs against, by label: their `kind`, `best` level and `gap_db`."""
    reference, rows = contest.case.reference, {}
    if reference.kind == "best-known":
        rows[reference.standing.replace("-", " ")] = reference.standing, reference.lowest
    table = pd.DataFrame(rows.values(), list(rows), ["kind", "best"])
    return table.assign(gap_db=table["best"] - reference.lowest)
