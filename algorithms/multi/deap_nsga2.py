"""NSGA-II from DEAP's own operators."""

import numpy as np
from deap import tools
from deap.algorithms import varAnd

from algorithms import settings
from algorithms.adapters.seeding import draw_seed, seeded_globals
from algorithms.interface import Problem
from algorithms.operators.stock_deap import (
    Individual,
    bounded_toolbox,
    evaluated,
    random_population,
)


def solve(
    problem: Problem,
    rng: np.random.Generator,
    *,
    size: settings.Size = 150,
    crossover_rate: settings.PairRate = 0.9,
    crossover_eta: settings.CrossoverIndex = 20.0,
    mutation_rate: settings.MutationRate = None,
    mutation_eta: settings.MutationIndex = 20.0,
) -> None:
    """NSGA-II as a DEAP user writes it.

    `selTournamentDCD` chooses parents, `varAnd` applies bounded simulated binary crossover and
    polynomial mutation, and `selNSGA2` chooses survivors.

    Source: Fortin, De Rainville, Gardner, Parizeau and Gagné, J. Mach. Learn. Res. 13, 2012.
    """
    rate = settings.per_variable(mutation_rate, len(problem.lower))
    toolbox = bounded_toolbox(crossover_eta, rate, mutation_eta)
    with seeded_globals(draw_seed(rng)):
        population = evaluated(problem, random_population(problem, rng, size))
        while True:
            population = tools.selNSGA2(population, size, nd="log")
            children = varAnd(parents(population), toolbox, cxpb=crossover_rate, mutpb=1.0)
            population += evaluated(problem, children)


def parents(population: list[Individual]) -> list[Individual]:
    """As many tournament winners as members, though DEAP chooses them only in fours."""
    odd = len(population) % 4
    winners = tools.selTournamentDCD(population, len(population) - odd)
    return winners + tools.selTournamentDCD(population, 4)[:odd] if odd else winners
