"""The baseline that is shipped: is it whole, and does today's code still give it?"""

import pandas as pd
import pytest

import suite
from problems.optima import best_known
from suite.installation import ROOT
from suite.planning.plan import make_plan
from suite.running.run import execute
from suite.storage import baseline

#: Cheap runs whose searches compare objective values and do no arithmetic with them, so that a
#: last bit, which may differ on another processor, does not send them elsewhere.
SAMPLE = [("sideband-taylor", "random"), ("sideband-taylor", "de"), ("broad-null", "gde3")]
SAMPLE += [("amplitude-24", "de"), ("thinned-20x10", "random")]


def planned(disguised, problems=None, algorithms=None, suite=None):
    options = {"runs": None, "budget": None, "seed": 0, "disguise": disguised}
    return make_plan(problems, algorithms, suite=suite, **options)


def packaged(problem, disguised):
    return {runs[0].series.algorithm.name: runs for runs in baseline.read(problem, disguised)}


@pytest.mark.parametrize("disguised", baseline.KINDS)
@pytest.mark.parametrize(("problem", "algorithm"), SAMPLE)
def test_a_packaged_run_comes_out_the_same_today(problem, algorithm, disguised):
    *_, task = planned(disguised, problem, algorithm, "standard").tasks()
    stored = packaged(problem, disguised)[algorithm][task.run].record
    record, _ = execute(task)
    assert record.series.key == stored.series.key
    assert record.best == pytest.approx(stored.best, abs=1e-6)
    assert record.curve_hv == pytest.approx(stored.curve_hv, abs=1e-8)


@pytest.mark.parametrize("disguised", baseline.KINDS)
def test_every_packaged_series_is_whole_and_up_to_date(arraybench, serial, disguised):
    problems = baseline.problems(disguised)
    options = " ".join(f"-p {name}" for name in problems) + " --disguise" * disguised
    arraybench(f"compare {options} --baseline --no-report")
    runs = pd.read_csv("results/runs.csv")
    assert not serial and set(runs["problem"]) == set(problems)
    assert set(runs.groupby(["problem", "algorithm"]).size()) == {15}
    for name, rows in runs.groupby("problem"):
        problem = suite.get_problem(name)
        assert (rows["evaluations"] == problem.budget).all()
        assert (rows["reference_hash"] == best_known.load(problem).digest).all()
    assert runs[["r2", "igd_plus", "share", "anytime"]].notna().all(axis=None)
    assert (runs["hv_gap"] > -1e-4).all(), "a packaged run beats a best-known front"


@pytest.mark.parametrize("disguised", baseline.KINDS)
@pytest.mark.parametrize("name", ["standard", "classic"])
def test_every_algorithm_of_a_suite_is_packaged_with_something_to_draw(name, disguised):
    plan = planned(disguised, suite=name)
    wanted = {(task.series.problem.name, task.series.algorithm.name) for task in plan.tasks()}
    drawn = {
        (problem, algorithm)
        for problem in {problem for problem, _ in wanted}
        for algorithm, runs in packaged(problem, disguised).items()
        if any(slot.surface or slot.design for slot in runs)
    }
    assert drawn == wanted


def test_the_package_is_small():
    assert sum(path.stat().st_size for path in baseline.FOLDER.iterdir()) < 15e6


@pytest.mark.parametrize(
    ("name", "kinds", "file", "track", "score"),
    [
        ("standard", ["", "--disguise"], "leaderboard.csv", "multi", "{0.mean_share:.1%}"),
        ("classic", ["", "--disguise"], "leaderboard-classic.csv", "single", "{0.mean_gap_db:.2f}"),
    ],
)
def test_the_published_leaderboards_are_the_baselines(arraybench, name, kinds, file, track, score):
    for kind in kinds:
        arraybench(f"compare --suite {name} --baseline --no-report {kind}")
    published = pd.read_csv(ROOT / "docs" / file)
    pd.testing.assert_frame_equal(pd.read_csv("results/leaderboard.csv"), published)
    for row in published[published["disguised"] & (published["track"] == track)][:5].itertuples():
        line = f"| {row.rank} | `{row.algorithm}` | {score.format(row)} | {row.mean_rank:.2f} |"
        assert line in (ROOT / "README.md").read_text("utf-8")
