"""What the tests of the climber and the crossovers share."""

import numpy as np

from flipbench.operators.crossover.pair import Recombiner
from flipbench.operators.objective import objective_of
from flipbench.operators.subfunctions import landscape_score
from flipbench.problems.landscape import MkProblem
from tests.landscapes import random_maxsat, random_nk
from tests.reference import plain_score, random_quadratic

PROBLEMS = {
    "nk": lambda size, seed: random_nk(size, 1 + seed % 2, seed=seed),
    "real nk": lambda size, seed: random_nk(size, 3, weights="real", seed=seed),
    "maxsat": lambda size, seed: random_maxsat(size, 2 * size, hard=3, longest=5, seed=seed),
    "huge maxsat": lambda size, seed: random_maxsat(size, 2 * size, weights="huge", longest=3, seed=seed),
    "maxcut": lambda size, seed: random_quadratic(variables=size, density=4 / size, seed=seed),
    "huge qubo": lambda size, seed: random_quadratic("qubo", "min", size, density=3 / size, weights="huge", seed=seed),
}
"""A problem of each form that the climber and the crossovers tell apart."""


def score_of(problem, solution):
    if isinstance(problem, MkProblem):
        return landscape_score(problem.landscape, solution)
    return plain_score(problem.graph, solution)


def recombiner(problem, crossover="dpx", beta=20, budget=100_000, seed=0):
    return Recombiner(objective_of(problem), np.random.default_rng(seed), crossover, beta, budget)
