"""Plain sentences on who won and how sure that is."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import isfinite

from analysis.indicators.targets import ACCURACY_DB, GAPS_DB, SHARES
from analysis.ranking.bias import Bias
from analysis.ranking.contests import Contest, Ranking
from analysis.ranking.statistics import ALPHA, Friedman, against, runs_needed
from analysis.wording.text import counted, decimal, listed, p_value, percent

# Scores closer than this differ by rounding alone.
_ROUNDING = 1e-9
_MOST_NAMED = 8


def on_ranking(ranking: Ranking) -> list[str]:
    """Who leads a track, how it fares against the user's best or the runner-up, and how surely."""
    board, names = ranking.board, ranking.names
    problems = counted(len(ranking.contests), f"{ranking.track}-objective problem")
    if len(ranking.contests) == 1:
        (contest,) = ranking.contests
        return [f"The only problem is {contest.label}.", *on_contest(contest), *_caveats(ranking)]
    if not board["runs"].any():
        return [f"No run on the {problems} was completed, so there is no winner."]
    if len(board) == 1:
        return [f"Only {names[board.index[0]]} ran on the {problems}: there is no one to beat."]
    leaders = list(board.index[board["rank"] == 1])
    first, second = board.index[:2]
    mean_rank = board["mean_rank"].map("{:.2f}".format)
    if len(leaders) == len(board):
        sentences = [f"All {len(board)} algorithms tie on mean rank over the {problems}."]
    elif len(leaders) > 1:
        sentences = [
            f"{_named(leaders, names)} share first place on the {problems}, "
            f"with a mean rank of {mean_rank[first]}."
        ]
    else:
        sentences = [
            f"{names[first]} ranks first on the {problems} and wins {board['wins'][first]} of "
            f"them; its mean rank is {mean_rank[first]}, against {mean_rank[second]} for "
            f"{names[second]}."
        ]
    rival = next(iter(board.index[1:][board["own"].iloc[1:]]), second)
    tests = [_head_to_head(ranking, first, rival), _across_problems(ranking)]
    return sentences + _own_standings(ranking) + tests + _caveats(ranking)


def _own_standings(ranking: Ranking) -> list[str]:
    """How far the leader and the user's best algorithms are from the yardstick."""
    board, sentences = ranking.board, []
    for name in dict.fromkeys([board.index[0], *board.index[board["own"]][:3]]):
        row = board.loc[name]
        if ranking.in_db:
            score = _distance(row["mean_gap_db"], ranking.yardstick)
        else:
            score = _share(row["mean_share"], ranking.yardstick)
        if score:
            place = f", in place {row['rank']} of {len(board)}," if row["rank"] > 1 else ""
            sentences.append(f"On average {ranking.names[name]}{place} is {score}.")
    return sentences


def _distance(gap_db: float, yardstick: str) -> str:
    if not isfinite(gap_db):
        return ""
    if abs(gap_db) < ACCURACY_DB:
        return f"within {ACCURACY_DB} dB of {yardstick}"
    return f"{abs(gap_db):.2f} dB {'above' if gap_db > 0 else 'below'} {yardstick}"


def _share(share: float, yardstick: str) -> str:
    return f"at {percent(share)} of {yardstick}" if isfinite(share) else ""


def _caveats(ranking: Ranking) -> list[str]:
    board, sentences = ranking.board, []
    if lost := int(board["failed"].sum() + board["missing"].sum()):
        sentences.append(f"The ranks count {counted(lost, 'failed or missing run')} as worst.")
    if (board["problems"] < len(ranking.contests)).any():
        sentences.append("An algorithm takes the last place on a problem that it did not run.")
    if unverified := list(board.index[board["notes"].str.contains("budget not verified")]):
        sentences.append(f"The budget of {_named(unverified, ranking.names)} is not verified.")
    return sentences


def _head_to_head(ranking: Ranking, first: str, second: str) -> str:
    signs = Counter(against(c.pairs("hv"), second)["sign"].get(first, "") for c in ranking.contests)
    pair = ranking.names[first], ranking.names[second]
    if signs[""] == len(ranking.contests):
        return "There are too few runs to say whether {} is really better than {}.".format(*pair)
    outcomes = {
        "+": "significantly better",
        "-": "significantly worse",
        "=": "not significantly different",
        "": "untested, for lack of runs,",
    }
    parts = [
        f"{text} on {counted(signs[s], 'problem')}" for s, text in outcomes.items() if signs[s]
    ]
    return f"Against {pair[1]}, {pair[0]} is {listed(parts)}."


def _across_problems(ranking: Ranking) -> str:
    test, names = ranking.friedman, ranking.names
    if isinstance(test, str):
        return test
    if test.p >= ALPHA:
        return (
            f"Across problems the Friedman test finds no significant difference ({_p(test.p)}), "
            "so this order may be chance."
        )
    leader, *others = test.mean_ranks.index
    close = [other for other in others if test.nemenyi.loc[leader, other] >= ALPHA]
    if not close:
        outcome = f"puts {names[leader]} ahead of every other algorithm tested"
    elif len(close) == len(others):
        outcome = f"cannot separate {names[leader]} from any of the others"
    else:
        outcome = f"puts {names[leader]} ahead of all but {_named(close, names)}"
    return (
        f"Across problems the algorithms differ (Friedman, {_p(test.p)}); Nemenyi's test {outcome}."
    )


def on_contest(contest: Contest) -> list[str]:
    """Who won one problem, whom it beats significantly, and any new record."""
    cells, names = contest.cells, contest.names
    winners = list(cells.index[cells["won"]])
    if not winners:
        return ["No algorithm completed most of its runs, so there is no winner."]
    case, first = contest.case, cells.iloc[0]
    if case.in_db:
        value = f"{decimal(case.reference.lowest + first['gap_db'], 2)} dB"
        score, best, remark = "level", "lowest", _distance(first["gap_db"], case.yardstick)
    else:
        value = decimal(first["hv"], 4)
        score, best, remark = "hypervolume", "highest", _share(first["share"], case.yardstick)
    if remark and case.reference.kind == "best-known":
        value += f", {remark}"
    if len(cells) == 1:
        sentences = [f"Only {names[winners[0]]} ran; its median {score} is {value}."]
    elif len(winners) > 1:
        sentences = [f"{_named(winners, names)} tie, with a median {score} of {value}."]
    elif not case.in_db and first["hv"] == cells["hv"].iloc[1] and cells["scored"].iloc[1]:
        sentences = [f"{names[winners[0]]} wins on R2; the median hypervolumes tie at {value}."]
    else:
        sentences = [f"{names[winners[0]]} has the {best} median {score}, {value}."]
    if len(contest.algorithms) > 1:
        sentences += [_against_the_rest(contest, winners[0]), too_few_runs(contest)]
    if outside := int(cells["outside"].sum()):
        sentences.append(f"{counted(outside, 'run')} found nothing inside the reference point.")
    gap, margin = ("gap_db", ACCURACY_DB) if contest.case.in_db else ("hv_gap", _ROUNDING)
    records = contest.runs[contest.runs[gap] < -margin]
    if contest.case.reference.kind == "best-known" and len(records):
        sentences.append(
            f"New record: {counted(len(records), 'run')} of "
            f"{_named(records['algorithm'].unique(), names)} beat the best known."
        )
    return list(filter(None, sentences))


def _against_the_rest(contest: Contest, winner: str) -> str:
    signs = against(contest.pairs("hv"), winner)["sign"]
    name, unbeaten = contest.names[winner], signs.index[signs != "-"]
    if (signs == "").all():
        return ""
    if len(signs) == 1:
        other = contest.names[signs.index[0]]
        return f"{name} is {'not ' if len(unbeaten) else ''}significantly better than {other}."
    if len(unbeaten) == len(signs):
        return f"{name} is not significantly better than any other algorithm."
    exceptions = f" but {_named(unbeaten, contest.names)}" if len(unbeaten) else ""
    return f"{name} is significantly better than every other algorithm{exceptions}."


def too_few_runs(contest: Contest) -> str:
    """Why some pairs have no verdict; empty if all have one."""
    untested = contest.pairs("hv")["p_holm"].isna()
    if not untested.any():
        return ""
    which = "any pair" if untested.all() else f"{untested.sum()} of the {len(untested)} pairs"
    return (
        f"There are too few runs to test {which}: {len(contest.algorithms)} algorithms need "
        f"{runs_needed(len(untested))} distinct runs each."
    )


def on_bias(bias: Bias) -> list[str]:
    """Whose scores depend on the natural coordinates."""
    summary = bias.summary.dropna(subset="p")
    if summary.empty:
        return ["There are too few runs to test whether the disguise matters."]
    sentences = []
    for outcome in ("worse", "better"):
        if len(who := summary.index[summary[outcome] > 0]):
            sentences.append(
                f"Significantly {outcome} in disguise on at least one problem: "
                f"{_named(who, bias.names)}."
            )
    return sentences or ["The disguise makes no significant difference to any algorithm tested."]


def target_key(ranking: Ranking) -> str:
    shares = f"{len(SHARES)} shares from {percent(SHARES[0])} to {percent(SHARES[-1])}"
    gaps = f"{len(GAPS_DB)} gaps from {GAPS_DB[0]:g} to {GAPS_DB[-1]:g} dB"
    kinds = (gaps if contest.case.in_db else shares for contest in ranking.contests)
    return f"The targets of a problem are {' or '.join(dict.fromkeys(kinds))}"


def kruskal(contest: Contest) -> str:
    test = contest.kruskal
    if isinstance(test, str):
        return test
    return f"Kruskal-Wallis over {test.groups} algorithms: H = {test.statistic:.2f}, {_p(test.p)}."


def friedman_figures(ranking: Ranking, test: Friedman) -> str:
    text = (
        f"Friedman over {test.problems} problems: chi-squared = {test.statistic:.2f}, "
        f"{_p(test.p)}; the critical difference is {test.critical_difference:.2f}."
    )
    if absent := [a for a in ranking.board.index if a not in test.mean_ranks.index]:
        text += f" Left out, as not scored on every problem: {_named(absent, ranking.names)}."
    return text


def sign_key(control: str) -> str:
    return (
        f"+, = and −: significantly better than, not significantly different from, and "
        f"significantly worse than {control} (Mann-Whitney, Holm's correction over all pairs, "
        f"{ALPHA:.0%} level)."
    )


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"


def _named(algorithms: Iterable[str], names: Mapping[str, str]) -> str:
    labels = [names[algorithm] for algorithm in algorithms]
    if len(labels) > _MOST_NAMED:
        labels[_MOST_NAMED - 2 :] = [f"{len(labels) - _MOST_NAMED + 2} others"]
    return listed(labels)
