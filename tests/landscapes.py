"""Small random MAX-SAT and NK problems."""

import numpy as np

from flipbench.problems.maxsat import MaxSat
from flipbench.problems.nk import NkLandscape, nkq


def random_maxsat(variables=12, clauses=40, *, hard=0, weights="small", longest=4, seed=0):
    """Weights are `unit`, `small`, `huge` or `real`. Literals may repeat or clash, and a soft clause may be empty.

    The first `hard` clauses are hard, and some solution satisfies them all.
    """
    random = np.random.default_rng(seed)
    planted = random.choice([-1, 1], variables)
    listed = []
    for clause in range(clauses):
        length = 0 if clause >= hard and random.random() < 0.03 else random.integers(1, longest + 1)
        members, signs = random.integers(variables, size=length), random.choice([-1, 1], length)
        if clause < hard:
            signs[0] = planted[members[0]]
        listed.append(((members + 1) * signs).tolist())
    if weights == "real":
        drawn = random.random(clauses)
    else:
        bound = {"unit": 1, "small": 9, "huge": 2**63 // (clauses + 1) // (hard + 1)}[weights]
        drawn = random.integers(bound // 2 or 1, bound + 1, clauses)
    return MaxSat.from_clauses(variables, listed, drawn, np.arange(clauses) < hard)


def random_nk(variables=12, k=2, *, weights="small", model="random", seed=0):
    """Tables are `small`, `huge` or `real`; the last two have both signs."""
    problem = nkq(variables, min(k, variables - 1), model=model, seed=seed)
    if weights == "small":
        return problem
    random, shape = np.random.default_rng(seed), problem.tables.shape
    tables = random.standard_normal(shape) if weights == "real" else random.integers(-(10**15), 10**15, shape)
    return NkLandscape(variables, problem.members, tables)
