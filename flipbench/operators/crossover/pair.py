"""One crossover of two given solutions, for callers outside the kernels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flipbench.operators.climbing.climber import Climber, new_climber
from flipbench.operators.climbing.gains import survey, survey_size
from flipbench.operators.climbing.moves import move
from flipbench.operators.crossover.recombine import is_certified, recombine
from flipbench.operators.crossover.workspace import new_workspace
from flipbench.operators.objective import Objective
from flipbench.problems.base import Array, Bits


class Child(NamedTuple):
    solution: Bits
    score: int
    explored: float
    """log2 of the number of solutions that the child is the best of; 0 for UX and NX."""
    certified: bool
    """Whether that is all 2^h solutions between the parents."""


class Recombiner:
    """A climber and a workspace. Here kernels run to their end; solvers override `_survey` and `_finish` to slice."""

    def __init__(
        self, objective: Objective, generator: np.random.Generator, crossover: str, beta: int, budget: int
    ) -> None:
        self.landscape = objective.landscape
        self.climber: Climber = new_climber(objective, generator)
        self.space = new_workspace(self.landscape, crossover, beta, budget)
        self._survey(survey_size(self.landscape))

    @property
    def score(self) -> int:
        return int(self.climber.tally[0].score)

    def go_to(self, solution: Bits) -> None:
        self.flip(np.flatnonzero(self.climber.solution != solution))

    def flip(self, variables: Array) -> None:
        self.climber.plan[: len(variables)] = variables
        self.climber.tally[0].planned = len(variables)
        self._move(climbs=False)

    def climb(self) -> None:
        self._move(climbs=True)

    def plan_child(self, differing: Array) -> None:
        """Recombine the current solution with the one that differs from it in these variables, without moving."""
        self.space.differing[: len(differing)] = differing
        self.space.progress[0].differing, self.climber.tally[0].planned = len(differing), 0
        self._finish(lambda: recombine(self.landscape, self.climber, self.space))

    def cross(self, differing: Array) -> Child:
        """The same, and move to the child."""
        self.plan_child(differing)
        self._move(climbs=False)
        explored = float(self.space.progress[0].explored)
        return Child(self.climber.solution.copy(), self.score, explored, bool(is_certified(self.space)))

    def _move(self, *, climbs: bool) -> None:
        self.climber.tally[0].climbs = climbs
        self._finish(lambda: move(self.landscape, self.climber))

    def _survey(self, items: int) -> None:
        survey(self.landscape, self.climber, 0, items)

    def _finish(self, resume: Callable[[], bool]) -> None:
        self.climber.tally[0].limit = 2**63 - 1
        resume()
