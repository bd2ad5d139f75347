"""The classic suite against values computed elsewhere, and against direct sums."""

import json
from pathlib import Path

import numpy as np
import pytest

from problems.registry import CLASSIC, build
from tests.problems import classic_sum

VALUES = json.loads((Path(__file__).parents[2] / "data" / "classic-values.json").read_text())
VARIANTS = [
    ("amplitude", {"elements": 20, "edge_deg": 8.75}),
    ("amplitude", {"elements": 4, "edge_deg": 80.0}),
    ("position", {"elements": 4, "edge_deg": 30.0}),
    ("sparse", {"elements": 9, "reach": 12.0}),
    ("notch", {"elements": 7, "notch_db": 60.0}),
    ("flat-top", {"elements": 2}),
    ("cosecant", {"elements": 45, "ripple_db": 0.2}),
    ("thinned", {"elements": 40, "edge_deg": 5.0}),
    ("thinned-planar", {"columns": 6, "rows": 12, "edge_u": 0.5, "edge_v": 0.2}),
    ("circular", {"elements": 30, "edge_deg": 12.0}),
    ("pulse-shift", {"elements": 30, "harmonics": 2}),
]


def tolerance_db(problem):
    """Well inside the stated accuracy of 0.01 dB, or 0.05 dB over the hemisphere."""
    return 0.015 if problem.family == "thinned-planar" else 0.001


def designs(problem, count, seed=0):
    """Random designs, then ones on the faces and corners of the box, and ones with few elements."""
    rng = np.random.default_rng(seed)
    shares = rng.random((3, count, len(problem.lower)))
    shares[1] = np.clip(3 * shares[1] - 1, 0, 1)
    shares[2] = shares[2] < 2 / len(problem.lower)
    shares = np.vstack([*shares, np.zeros_like(problem.lower), np.ones_like(problem.lower)])
    return problem.lower + shares * (problem.upper - problem.lower)


def near_the_best(problem, count, seed=0):
    rng, best = np.random.default_rng(seed), min(VALUES[problem.name], key=lambda row: row["value"])
    steps = rng.normal(size=(count, len(problem.lower))) * np.geomspace(1e-5, 0.2, count)[:, None]
    return np.clip(
        best["x"] + steps * (problem.upper - problem.lower), problem.lower, problem.upper
    )


def worst_error_db(problem, X):
    return abs(problem.evaluate(X)[:, 0] - [classic_sum.value(problem, x) for x in X]).max()


@pytest.mark.parametrize("name", CLASSIC)
def test_reference_values(name):
    problem, rows = build(name), VALUES[name]
    found = problem.evaluate([row["x"] for row in rows])[:, 0]
    assert found == pytest.approx([row["value"] for row in rows], abs=tolerance_db(problem))


@pytest.mark.parametrize("name", CLASSIC)
def test_random_optimised_and_degenerate_designs_match_direct_sums(name):
    problem = build(name)
    X = np.vstack([designs(problem, 2), near_the_best(problem, 4)])
    assert worst_error_db(problem, X) <= tolerance_db(problem)


@pytest.mark.parametrize(("family", "parameters"), VARIANTS)
def test_other_parameters_match_direct_sums(family, parameters):
    problem = build(family, **parameters)
    assert worst_error_db(problem, designs(problem, 2)) <= tolerance_db(problem)


@pytest.mark.parametrize("count", [1, 2, 3, 5, 17])
@pytest.mark.parametrize("name", ["amplitude-24", "cosecant-24", "circular-12"])
def test_a_last_group_that_is_not_full_gives_the_same_bits(name, count):
    problem = build(name)
    X = near_the_best(problem, 32)
    assert np.array_equal(problem.evaluate(X[-count:]), problem.evaluate(X)[-count:])


def test_boxes_and_budgets():
    found = [(*p.ideal, *p.nadir, p.budget // 1000) for p in map(build, CLASSIC)]
    assert found == [
        (-26, -10, 20), (-42, -10, 100), (-24, -10, 20), (-26, -10, 20), (-23, -10, 50),
        (-29, 30, 100), (-0.5, 40, 100), (-1, 40, 100), (-25, -10, 100), (-23, -10, 50),
        (-23, 0, 50), (-22, -10, 50),
    ]  # fmt: skip


@pytest.mark.parametrize("name", ["amplitude-24", "flat-top-24"])
def test_only_the_ratios_of_amplitudes_count(name):
    problem = build(name)
    x = designs(problem, 1)[0]
    faint = np.where(problem.lower == 0, 1e-250 * x, x)
    assert problem.evaluate(faint) == pytest.approx(problem.evaluate(x))


@pytest.mark.parametrize(
    ("family", "parameters", "cause"),
    [("sparse", {"elements": 36}, "must be odd"), ("position", {"least_gap": 0.6}, "do not fit")],
)
def test_senseless_combinations_are_refused(family, parameters, cause):
    with pytest.raises(ValueError, match=cause):
        build(family, **parameters)
