"""Ranks per problem and overall. `runs` is the frame that `Results` describes."""

import numpy as np
import pandas as pd

from analysis.wording.text import counted

CASE = ["problem", "problem_version", "budget"]
RANKING = ["track", "division"]
_COUNTS = ["runs", "failed", "missing", "early", "outside", "imported", "baseline"]
_COLUMNS = ["track", "rank", "algorithm", "mean_rank", "mean_hv", "wins", "problems"]
_COLUMNS += ["runs", "failed", "missing", "division", "notes"]


def labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """`runs` with each row's `track`, `division` and `case`.

    Where a problem appears with two budgets or versions, its track is split into divisions that
    are ranked apart; otherwise the division is empty. A case is a problem within a division.
    """
    track = pd.Series(np.where(runs["objectives"] > 1, "multi", "single"), runs.index)

    def clashes(column: str, within: list[str]) -> pd.Series:
        return runs.groupby(within)[column].transform("nunique") > 1

    by_budget = clashes("budget", ["problem"]).groupby(track).transform("any")
    by_version = clashes("problem_version", ["problem", "budget"])
    budget = [f"{budget:,.0f} evaluations" for budget in runs["budget"]]
    version = [f"version {version}" for version in runs["problem_version"]]
    parts = zip(np.where(by_budget, budget, ""), np.where(by_version, version, ""), strict=True)
    division = [", ".join(filter(None, part)) for part in parts]
    case = [f"{p} ({d})" if d else p for p, d in zip(runs["problem"], division, strict=True)]
    return runs.assign(track=track, division=division, case=case)


def problem_ranks(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per case and algorithm: its `rank`, median `hv` and `r2`, and counts of its runs.

    A failed or missing run counts as worse than any other, so it can only lower a median. An
    algorithm whose median is such a run is not `scored`, and takes the last place of its track.
    """
    runs = labelled(runs)
    ok = runs["status"] == "ok"
    scores = runs.reindex(columns=["hv", "r2", "evaluations"]).astype(float)
    imported = runs["origin"] == "imported"
    runs = runs.assign(
        hv=scores["hv"].where(ok, 0.0),
        r2=scores["r2"].where(ok, np.inf),
        runs=ok,
        failed=runs["status"] == "failed",
        missing=runs["status"] == "missing",
        early=ok & ~imported & (scores["evaluations"] < runs["budget"]),
        outside=ok & (scores["hv"] == 0),
        imported=imported,
        baseline=runs["origin"] == "baseline",
    )
    groups = runs.groupby([*RANKING, "case", *CASE, "algorithm"], sort=False)
    cells = groups[["hv", "r2"]].median().join(groups[_COUNTS].sum()).reset_index()
    cells["scored"] = cells["runs"] > cells["failed"] + cells["missing"]
    # Rounded, so that the same search on another machine ties and does not win by a last bit.
    costs = cells[["hv", "r2"]].round(10) * [-1, 1]
    order = costs.groupby(["hv", "r2"], dropna=False).ngroup()
    rank = order.where(cells["scored"]).groupby(cells["case"]).rank()
    entrants = cells.groupby(RANKING)["algorithm"].transform("nunique")
    cells["rank"] = rank.fillna(entrants).astype(float)
    cells["won"] = cells["scored"] & (rank == rank.groupby(cells["case"]).transform("min"))
    return cells


def leaderboard(runs: pd.DataFrame) -> pd.DataFrame:
    """Algorithms by mean rank within each track and division; equal means share a rank.

    An algorithm takes the last place on each problem of the track that it did not run.
    """
    if runs.empty:
        return pd.DataFrame(columns=_COLUMNS)
    boards = [_ranking(cells) for _, cells in problem_ranks(runs).groupby(RANKING)]
    return pd.concat(boards, ignore_index=True)[_COLUMNS]


def _ranking(cells: pd.DataFrame) -> pd.DataFrame:
    cases, entrants = cells["case"].nunique(), cells["algorithm"].nunique()
    groups = cells.groupby([*RANKING, "algorithm"])
    board = groups[_COUNTS].sum()
    board["problems"] = groups.size()
    board["absent"] = cases - board["problems"]
    board["mean_rank"] = (groups["rank"].sum() + entrants * board["absent"]) / cases
    board["mean_hv"] = groups["hv"].sum() / cases
    board["wins"] = groups["won"].sum()
    board["rank"] = board["mean_rank"].rank(method="min").astype(int)
    board["notes"] = board.apply(notes, axis=1)
    board = board.reset_index()
    return board.sort_values(["rank", "mean_hv", "algorithm"], ascending=[True, False, True])


def notes(counts: pd.Series) -> str:
    """What a reader must know about a row of `problem_ranks`, or about a sum of them."""
    texts = {
        "failed": "{} failed",
        "missing": "{} missing",
        "absent": f"not run on {counted(int(counts.get('absent', 0)), 'problem')}",
        "early": "{} stopped early",
        "outside": "{} with nothing inside the reference point",
        "imported": "budget not verified",
        "baseline": "packaged baseline",
    }
    return "; ".join(
        text.format(counted(int(counts[key]), "run"))
        for key, text in texts.items()
        if counts.get(key, 0)
    )
