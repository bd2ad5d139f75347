"""Multi-objective particle swarm optimisation."""

from itertools import count

import numpy as np

from algorithms import settings
from algorithms.interface import Problem
from algorithms.operators.box import bounds_of, sample
from algorithms.operators.stream import new_stream
from algorithms.operators.swarm import Repository, Swarm


def solve(
    problem: Problem,
    rng: np.random.Generator,
    *,
    size: settings.Size = 100,
    c1: settings.Acceleration = 1.2,
    c2: settings.Acceleration = 1.2,
    inertia: settings.Inertia = 0.2,
    damping: settings.Damping = 0.99,
    archive: settings.ArchiveSize = 100,
    divisions: settings.Divisions = 30,
    mutation: settings.Turbulence = 0.5,
) -> None:
    """Multi-objective particle swarm with a grid repository.

    Each particle is drawn to its own best position (c1) and to a leader (c2), chosen from the
    repository of non-dominated designs by a roulette that favours thinly filled grid cells.

    Source: Coello, Pulido and Lechuga, IEEE Trans. Evol. Comput. 8(3), 2004.
    Settings: Pan, Wang, Li and Guo, section V.
    """
    stream = new_stream(rng)
    X = sample(problem, rng, size)
    Y = problem.evaluate(X)
    swarm = Swarm.at_rest(X, Y, bounds_of(problem), stream)
    repository = Repository.of(X, Y, archive, divisions, stream)
    for iteration in count():
        swarm.fly(repository.leaders(rng, size), inertia * damping**iteration, c1, c2)
        swarm.mutate(iteration * size / problem.budget, mutation)
        Y = problem.evaluate(swarm.X)
        swarm.remember(Y)
        repository = repository.joined(swarm.X, Y, stream)
