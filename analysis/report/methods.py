"""The methods paragraph: what was run, and how it was scored and tested."""

from analysis.indicators.quality import MOST_EXACT_OBJECTIVES
from analysis.ranking.contests import Contest, Ranking
from analysis.ranking.statistics import ALPHA, Friedman
from analysis.results import Results
from analysis.wording.text import counted, listed


def methods(results: Results, rankings: list[Ranking]) -> str:
    """A paragraph for a paper, which claims only what this study did."""
    contests = [contest for ranking in rankings for contest in ranking.contests]
    return " ".join([*_protocol(results, contests), *_scoring(contests), *_tests(rankings)])


def _protocol(results: Results, contests: list[Contest]) -> list[str]:
    runs = results.runs
    budgets: dict[int, list[str]] = {}
    for contest in contests:
        budgets.setdefault(contest.case.budget, []).append(contest.case.problem.name)
    problems = "; ".join(f"{listed(names)} with {n:,} evaluations" for n, names in budgets.items())
    counts = [n for contest in contests for n in contest.cells["runs"] if n] or [0]
    repeats = counted(max(counts), "independent run")
    repeats = repeats if min(counts) == max(counts) else f"{min(counts)} to {repeats}"
    sentences = [
        f"We used ArrayBench to assess {listed(runs['algorithm'].unique())} on {problems}, "
        f"in {repeats} per algorithm and problem."
    ]
    origins = {
        "baseline": "The results of {} are ArrayBench's packaged baseline, run on another machine.",
        "imported": "The designs of {} were found elsewhere and evaluated again; the number of "
        "evaluations spent on them was not verified.",
    }
    for origin, text in origins.items():
        if len(names := runs["algorithm"][runs["origin"] == origin].unique()):
            sentences.append(text.format(listed(names)))
    if lost := int((runs["status"] != "ok").sum()):
        sentences.append(
            f"We counted {counted(lost, 'failed or missing run')} as worst in the ranks, and left "
            f"{'it' if lost == 1 else 'them'} out of the statistics of each problem."
        )
    return sentences


def _scoring(contests: list[Contest]) -> list[str]:
    kinds = {contest.case.reference.kind for contest in contests}
    sources = {
        "best-known": "the packaged best-known front",
        "pooled": "the pooled front of all runs",
    }
    reference = " or, where there is none, ".join(sources[kind] for kind in sorted(kinds))
    most = max(len(contest.case.problem.objectives) for contest in contests)
    estimated = (
        f" (estimated beyond {MOST_EXACT_OBJECTIVES})" if most > MOST_EXACT_OBJECTIVES else ""
    )
    return [
        "A run was scored on all the non-dominated objective vectors that it evaluated, "
        "normalised by the problem's fixed ideal and nadir points.",
        "The hypervolume has the reference point 1.1 in each of the m objectives"
        f"{estimated} and is divided by 1.1 to the power m.",
        f"The hypervolume gap, R2 (augmented Tchebycheff) and IGD+ refer to {reference}.",
    ]


def _tests(rankings: list[Ranking]) -> list[str]:
    contests = [contest for ranking in rankings for contest in ranking.contests]
    sentences = []
    if any(len(ranking.board) > 1 for ranking in rankings):
        sentences.append(
            "Algorithms were ranked on each problem by median hypervolume, with ties broken by R2, "
            "and overall by mean rank."
        )
    if any(not isinstance(contest.kruskal, str) for contest in contests):
        sentences.append("Each problem's scores were compared by the Kruskal-Wallis test.")
    if any(contest.pairs("hv")["p_holm"].notna().any() for contest in contests):
        sentences.append(
            "Pairs of algorithms were compared by two-sided Mann-Whitney tests at the "
            f"{ALPHA:.0%} level, with Holm's correction over all pairs on a problem, and by the "
            "Vargha-Delaney A12 effect size."
        )
    if any(isinstance(ranking.friedman, Friedman) for ranking in rankings):
        sentences.append("Across problems we used the Friedman test and Nemenyi's post-hoc test.")
    return sentences
