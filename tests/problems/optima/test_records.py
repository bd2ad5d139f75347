"""Taking the records of studies into the packaged fronts."""

import numpy as np
import pytest

import suite
from algorithms.registry import ALGORITHMS
from analysis.indicators.quality import hypervolume, normalise
from benchmarks.fronts.__main__ import main, take_records
from problems.optima import best_known
from problems.registry import build
from suite.scoring.announcements import unmatched


def test_records_join_a_front_and_nothing_is_lost(tmp_path):
    problem = build("broad-null")
    full = best_known.load(problem)
    low, high = np.array_split(full.designs[full.objectives[:, 0].argsort()], 2)
    best_known.save(problem, high, tmp_path)
    before = best_known.load(problem, tmp_path)
    take_records(problem, np.random.default_rng(0).random((50, 32)), tmp_path)
    assert best_known.load(problem, tmp_path).digest == before.digest
    take_records(problem, low[::50], tmp_path)
    after = best_known.load(problem, tmp_path)
    assert {*map(bytes, before.designs)} < {*map(bytes, after.designs)}
    old, new = (normalise(k.objectives, problem.ideal, problem.nadir) for k in (before, after))
    assert hypervolume(new) > hypervolume(old)


def test_a_disguised_study_gives_its_best_design_and_the_bound_stays(tmp_path):
    problem, folder = build("amplitude-24"), tmp_path / "fronts"
    best_known.save(problem, np.ones((1, 12)), folder, lower_bound=-25.3)
    study = suite.compare(
        [problem.name], ["de"], runs=2, budget=900, jobs=1, disguise=True, out=tmp_path / "study"
    )
    main([str(tmp_path / "study"), "--pool-only", "--out", str(folder)])
    known = best_known.load(problem, folder)
    assert known.objectives[0, 0] == pytest.approx(study.all_designs(problem.name).sll_db.min())
    assert (known.lower_bound, known.certified) == (-25.3, False)


def beaten_front(folder, algorithm, disguise=False):
    """Pool a run into a poor front. Returns how many of its points are new, before and after."""
    problem = build("tmla-16")
    best_known.save(problem, np.ones((1, len(problem.lower))), folder)
    options = {"runs": 1, "budget": 60_000, "jobs": 1, "disguise": disguise}
    study = suite.compare([problem.name], [("it", algorithm)], out=folder / "study", **options)

    def new():
        known = best_known.load(problem, folder).objectives
        return unmatched(study.front(problem.name, "it"), known, problem.ideal, problem.nadir).sum()

    before = new()
    main([str(folder / "study"), "--pool-only", "--out", str(folder)])
    return before, new()


@pytest.mark.parametrize("disguise", [False, True])
def test_records_whose_designs_were_not_stored_join_too(tmp_path, disguise):
    before, after = beaten_front(tmp_path, "gde3[CR=0.2]", disguise)
    assert before > 300 and after == 0


def test_records_that_cannot_be_had_again_are_named(tmp_path, capsys):
    def solve(problem, rng):
        ALGORITHMS["gde3"].load()(problem, rng)

    before, after = beaten_front(tmp_path, solve)
    assert before > after > 0
    assert "only built-in algorithms are repeated" in capsys.readouterr().err
