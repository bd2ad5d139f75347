"""The tables across the problems of one ranking."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from analysis.ranking.contests import Ranking
from analysis.ranking.statistics import Friedman, against
from analysis.report import verdicts
from analysis.tables.table import Bold, Table, bold_best
from analysis.wording.text import decimal, p_value


def ranking_tables(ranking: Ranking) -> Iterator[Table]:
    """The leaderboard first, then every other table for which the ranking has data."""
    yield _leaderboard(ranking)
    yield _medians(ranking)
    if isinstance(ranking.friedman, Friedman):
        yield _friedman(ranking, ranking.friedman)


def _leaderboard(ranking: Ranking) -> Table:
    board, (labels, marks) = ranking.board, _marked(ranking)
    leads = (board["rank"] == 1) & (board["rank"].max() > 1)
    rows = [
        [
            Bold(label) if leads[row.Index] else label,
            *(str(row.rank), decimal(row.mean_rank, 2), decimal(row.mean_hv, 4)),
            *(str(row.wins), str(row.runs)),
        ]
        for label, row in zip(labels, board.itertuples(), strict=True)
    ]
    header = ["Algorithm", "Rank", "Mean rank", "Mean HV", "Wins", "Runs"]
    detail = (
        ". Each problem ranks the algorithms by median hypervolume (HV), with ties broken by R2; "
        "a win is a first place"
    )
    data = board.drop(columns=["track", "division"]).reset_index()
    return _table(ranking, "leaderboard", "Leaderboard", detail, data, header, rows, marks)


def _medians(ranking: Ranking) -> Table:
    algorithms = ranking.board.index
    rows, parts = [], []
    for contest in ranking.contests:
        cells = contest.cells.reindex(algorithms)
        signs = against(contest.pairs("hv"), ranking.control)["sign"]
        signs = signs.reindex(algorithms, fill_value="")
        medians = cells["hv"].where(cells["runs"] > 0)
        texts = bold_best(medians, partial(decimal, digits=4), 1, medians.notna())
        signed = zip(texts, signs.replace("-", "−"), strict=True)
        rows.append([contest.label, *(type(t)(f"{t} {sign}".strip()) for t, sign in signed)])
        part = {"problem": contest.case.problem.name, "algorithm": algorithms, "median_hv": medians}
        parts.append(pd.DataFrame(part | {"rank": cells["rank"], "sign": signs}))
    data = pd.concat(parts, ignore_index=True).assign(control=ranking.control)
    labels, remarks = _marked(ranking)
    if (data["sign"] != "").any():
        totals = [
            "/".join(str((data["sign"][data["algorithm"] == a] == s).sum()) for s in "+=-")
            for a in algorithms
        ]
        totals[algorithms.get_loc(ranking.control)] = "control"
        rows.append(["+/=/−", *totals])
        remarks.insert(0, verdicts.sign_key(ranking.names[ranking.control]))
    detail = ", with the best in bold. A failed or missing run counts as 0"
    header = ["Problem", *labels]
    return _table(ranking, "medians", "Median hypervolume", detail, data, header, rows, remarks)


def _friedman(ranking: Ranking, test: Friedman) -> Table:
    ranks = test.mean_ranks
    leader = ranks.index[0]
    nemenyi = test.nemenyi.loc[ranks.index, leader].drop(leader).reindex(ranks.index)
    data = pd.DataFrame({"mean_rank": ranks, "nemenyi_p": nemenyi}).rename_axis("algorithm")
    data = data.reset_index().assign(
        against=leader,
        friedman_chi2=test.statistic,
        friedman_p=test.p,
        critical_difference=test.critical_difference,
    )
    texts = bold_best(ranks, partial(decimal, digits=2), -1, ranks.notna())
    labels, marks = _marked(ranking)
    label = dict(zip(ranking.board.index, labels, strict=True))
    rows = [[label[a], t, p_value(nemenyi[a])] for a, t in zip(ranks.index, texts, strict=True)]
    header = ["Algorithm", "Mean rank", "Nemenyi p"]
    detail = f", with Nemenyi's p against {ranking.names[leader]}"
    remarks = [verdicts.friedman_figures(ranking, test), *marks]
    return _table(ranking, "friedman", "Friedman ranks", detail, data, header, rows, remarks)


def _marked(ranking: Ranking) -> tuple[list[str], list[str]]:
    """Labels, with a dagger where there is a note, and each note with the names it is about."""
    notes, names = ranking.board["notes"], ranking.names
    labels = [names[algorithm] + ("†" if note else "") for algorithm, note in notes.items()]
    alike = notes[notes != ""].groupby(notes, sort=False).groups
    return labels, [f"† {', '.join(names[a] for a in who)}: {note}." for note, who in alike.items()]


def _table(
    ranking: Ranking,
    kind: str,
    subject: str,
    detail: str,
    data: pd.DataFrame,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    remarks: Sequence[str],
) -> Table:
    references = "; ".join(
        f"{c.label} {c.case.reference.kind} {c.case.reference.digest}" for c in ranking.contests
    )
    identity = pd.DataFrame({"track": ranking.track, "division": ranking.division}, data.index)
    return Table(
        kind=kind,
        scope=ranking.slug,
        title=f"{subject} on the {ranking.label}",
        caption=f"{subject} on the {ranking.label}{detail}.",
        data=identity.join(data).assign(references=references),
        header=header,
        rows=rows,
        notes=[*remarks, f"Reference fronts: {references}."],
    )
