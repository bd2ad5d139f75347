import numpy as np
import pytest

from analysis.ranking.regression import regressions
from tests.analysis.frames import joined, runs

BEFORE = 0.5 + np.arange(7) / 1000


def found(new, old=BEFORE):
    return regressions(runs({("p", "a"): new}), runs({("p", "a"): old})).found


def test_only_a_real_loss_is_a_regression():
    assert found(BEFORE - 0.01)
    assert found([None] * 7)
    assert not found(BEFORE)
    assert not found(BEFORE + 0.01)
    assert not found([0.4999] * 7, [0.5] * 7), "significant, but negligible"


def test_a_small_effect_is_not_enough_however_many_runs_show_it():
    old = np.linspace(0.4, 0.6, 400)
    result = regressions(runs({("p", "a"): old - 0.02}), runs({("p", "a"): old}))
    assert result.table["p_holm"].item() < 0.001 and not result.found


@pytest.mark.parametrize(
    ("new", "reason"),
    [
        (runs({("p", "a"): BEFORE}, budget=200), "a budget of 200 in the new study and 100"),
        (runs({("p", "a"): BEFORE}, problem_version="2"), "version 2 in the new study and 1"),
        (runs({("q", "a"): BEFORE}), "no algorithm ran on the same problem"),
        (runs({("p", "a"): [0.1]}), "too few runs"),
    ],
)
def test_studies_that_can_show_nothing_are_refused(new, reason):
    with pytest.raises(ValueError, match=reason):
        regressions(new, runs({("p", "a"): BEFORE}))


def test_what_is_not_tested_is_named():
    new = runs({("p", "a"): BEFORE, ("p", "new"): BEFORE, ("q", "a"): [0.0] * 7})
    old = runs({("p", "a"): BEFORE, ("p", "old"): BEFORE, ("q", "a"): [0.0] * 7})
    assert regressions(new, old).notes == (
        "new on p is only in the new study.",
        "old on p is only in the earlier study.",
        "a on q had no hv above 0 to lose, so it is not tested.",
    )


def test_plain_runs_are_held_only_to_plain_ones():
    plain, hidden = runs({("p", "a"): BEFORE}), runs({("p", "a"): BEFORE - 0.2}, disguised=True)
    with pytest.raises(ValueError, match="--disguise"):
        regressions(hidden, plain)
    assert not regressions(joined(plain, hidden), plain).found
    worse = regressions(joined(plain, hidden), joined(plain, plain.assign(disguised=True))).table
    assert worse["problem"][worse["regressed"]].tolist() == ["p (disguised)"]


def test_identical_runs_count_once():
    repeated = runs({("p", "a"): [0.1] * 7}).assign(duplicate=np.arange(7) > 0)
    with pytest.raises(ValueError, match="distinct runs"):
        regressions(repeated, runs({("p", "a"): BEFORE}))
