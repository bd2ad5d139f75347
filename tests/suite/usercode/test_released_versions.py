"""An upgrade must not make a user's stored runs look like those of other code."""

import math

import suite
from suite.planning import problem_specs


def test_a_users_problem_keeps_the_version_that_format_1_gave_it():
    problem = suite.define_problem(
        math.fsum, lower=[0, 0], upper=[1, 1], objectives=["f"], ideal=[0], nadir=[2]
    )
    assert problem_specs.resolve(problem).info.version == "e809a243eb024356"
