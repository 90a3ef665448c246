"""A solver in a package of its own. Install it beside Flipbench, and it is in the form, the API and the plots."""

import numpy as np
from pydantic import Field
from scipy import sparse

from flipbench import Problem, Quadratic, Search, Solver


class Kicks(Solver):
    """Climbs to a local optimum by the best flip, kicks a few variables at random, and climbs again."""

    name = "kicks"
    title = "Kicks"
    step = "one flip"

    strength: int = Field(10, ge=1, le=10_000, description="Random flips in each kick.")

    def run(self, problem: Problem, search: Search) -> None:
        assert isinstance(problem, Quadratic)
        # Max-Cut, QUBO and Ising all arrive as one form: maximise the cut edges' weight plus the field of each 1.
        starts, neighbours, weights, field = problem.graph
        solution = np.zeros(len(field), np.int8)
        gains = field + sparse.csr_array((weights, neighbours, starts), shape=(len(field),) * 2).sum(axis=1)
        score, kicks_left = 0, 0
        while True:
            search.offer(score, solution)
            search.check()  # Raises when the run is over.
            chosen = gains.argmax()
            if not kicks_left and gains[chosen] <= problem.score_noise:
                kicks_left = self.strength
            if kicks_left:
                chosen, kicks_left = search.random.integers(len(field)), kicks_left - 1
            score += gains[chosen].item()
            gains[chosen] *= -1
            solution[chosen] ^= 1
            edges = slice(starts[chosen], starts[chosen + 1])
            uncut = solution[neighbours[edges]] == solution[chosen]
            gains[neighbours[edges]] += np.where(uncut, 2, -2) * weights[edges]
            search.advance(1)
