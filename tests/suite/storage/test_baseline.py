"""A small baseline, packaged and used the way the real one is."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import suite
from algorithms.registry import ALGORITHMS
from problems import registry
from problems.optima import best_known
from suite import baseline
from suite.installation import ROOT
from suite.scoring.announcements import unmatched

MINE = f"-a {ROOT}/examples/my_algorithm.py:solve"
SMALL = "compare -p tmla-16 --runs 3 --budget 300 --no-report"


@pytest.fixture
def weak_front(monkeypatch):
    """A best-known front of a few random designs."""
    problem = suite.get_problem("tmla-16")
    X = np.random.default_rng(0).uniform(problem.lower, problem.upper, (5, 16))
    F = problem.evaluate(X)
    known = best_known.BestKnown(F, X, best_known.digest(F))
    monkeypatch.setattr(best_known, "load", lambda problem: known)


@pytest.fixture
def packaged(arraybench, serial, monkeypatch, tmp_path, weak_front):
    arraybench(f"{SMALL} -a gde3 -a random {MINE} --out full")
    monkeypatch.setattr(baseline, "PATH", tmp_path / "data" / "baseline.json.xz")
    assert baseline.package(Path("full"), baseline.PATH) == 6
    serial.clear()


def test_only_the_users_algorithm_runs_and_ranks_as_if_all_had(arraybench, serial, packaged):
    result = arraybench(f"{SMALL} {MINE} --baseline")
    assert {task.series.algorithm.name for task in serial} == {"my_algorithm.py:solve"}
    assert "packaged baseline" in result.stdout and "another machine" in result.stderr
    joined, full = suite.load("results"), suite.load("full")
    for table, columns in {
        "runs": ["algorithm", "run", "seed", "hv", "hv_gap", "r2", "igd_plus", "best_sll_db"],
        "leaderboard": ["algorithm", "rank", "mean_hv"],
        "convergence": ["algorithm", "run", "evaluations", "hv"],
    }.items():
        frames = (getattr(study, table)[columns] for study in (joined, full))
        pd.testing.assert_frame_equal(*(f.sort_values(columns, ignore_index=True) for f in frames))
    assert joined.runs["note"].str.contains("another machine").sum() == 6
    with pytest.raises(suite.InputError, match="keeps only scores"):
        joined.front("tmla-16", "gde3")


def test_an_algorithm_run_here_takes_the_place_of_its_baseline(arraybench, packaged):
    assert "gde3" in arraybench(f"{SMALL} --baseline").stdout
    arraybench(f"{SMALL} -a gde3 --baseline")
    origins = suite.load("results").runs.groupby("algorithm")["origin"].agg(list)
    assert origins.to_dict() == {"gde3": ["run"] * 3, "random": ["baseline"] * 3}


def test_other_conditions_are_refused_with_the_reason(arraybench, serial, packaged, monkeypatch):
    def refusal(options=""):
        return arraybench(f"{SMALL} {MINE} --baseline {options}", code=2).stderr

    assert "budget of 300 on tmla-16, not 400" in refusal("--budget 400")
    assert "no runs on tmla-32" in refusal("-p tmla-32")
    monkeypatch.setitem(ALGORITHMS, "gde3", replace(ALGORITHMS["gde3"], version="99"))
    assert "of gde3, not 99" in refusal()
    monkeypatch.setitem(registry.FAMILIES, "tmla", replace(registry.FAMILIES["tmla"], version="99"))
    assert "another version of tmla-16" in refusal()
    assert not serial and not Path("results").exists()


def test_an_incomplete_study_is_not_packaged(packaged):
    next(Path("full/runs").glob("*gde3*_1.npz")).unlink()
    with pytest.raises(suite.InputError, match="run 1 of gde3 on tmla-16 is missing"):
        baseline.package(Path("full"), baseline.PATH)


def test_adding_to_a_best_known_front_is_announced(arraybench, weak_front):
    Path("my.py").write_text(
        "import numpy as np\ndef copycat(p, rng):\n"
        "    p.evaluate(np.random.default_rng(0).uniform(p.lower, p.upper, (5, 16)))"
    )
    shown = arraybench(f"{SMALL} -a gde3 -a my.py:copycat").stdout
    assert "New record: gde3 adds to the best-known front of tmla-16 in 3 runs" in shown
    assert "New record: my.py:copycat" not in shown


def test_a_record_must_be_new_by_a_margin_and_within_the_box():
    known, ideal, nadir = np.array([[0.0, 50], [50, 20]]), np.zeros(2), np.full(2, 100)
    points = {(20, 30): True, (49.95, 20): False, (-5, 50): False, (120, 0): False, (90, 19): True}
    assert list(unmatched(np.array(list(points)), known, ideal, nadir)) == list(points.values())


@pytest.mark.parametrize("name", registry.STANDARD)
def test_the_packaged_baseline_is_complete_and_up_to_date(arraybench, serial, name):
    arraybench(f"compare -p {name} --baseline --no-report")
    study, problem = suite.load("results"), suite.get_problem(name)
    runs = study.runs
    multi = len(problem.objectives) > 1
    assert not serial and set(runs["algorithm"].value_counts()) == {15}
    assert runs["algorithm"].nunique() == (len(ALGORITHMS) - 1 if multi else 5)
    assert (runs["evaluations"] == problem.budget).all()
    assert (runs["reference_hash"] == best_known.load(problem).digest).all()
    assert runs[["r2", "igd_plus"]].notna().all(axis=None) and (runs["hv_gap"] > -1e-4).all()


def test_the_published_leaderboard_is_the_baselines(arraybench):
    arraybench("compare --suite standard --baseline --no-report")
    published = pd.read_csv(ROOT / "docs/leaderboard.csv")
    pd.testing.assert_frame_equal(pd.read_csv("results/leaderboard.csv"), published)
    for row in published.head(5).itertuples():
        line = f"| {row.rank} | `{row.algorithm}` | {row.mean_rank:.2f} | {row.mean_hv:.4f} |"
        assert line in (ROOT / "README.md").read_text("utf-8")
