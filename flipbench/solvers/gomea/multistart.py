"""The interleaved multi-start scheme (the paper's section 6.3), with a limit on the size of populations."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flipbench.solvers.gomea.population import Population

MOST_BARREN_GENERATIONS = 10
"""Equal moves can keep a population from ever converging, so it also ends when its mean stops rising."""


@dataclass
class _Entrant:
    population: Population
    generations: int = 0
    mean: float = -math.inf
    barren: int = 0
    """Generations since the mean last rose."""


class MultiStart:
    """Populations that double in size, each making one generation for every `interleave` of the one before.

    Doubling stops at `largest`, so the populations together hold under twice that. The last size then starts afresh
    whenever it ends.
    """

    def __init__(
        self,
        start: Callable[[int], Population],
        generation: Callable[[Population], bool],
        size: int,
        largest: int,
        interleave: int,
    ) -> None:
        self._start, self._generation, self._interleave = start, generation, interleave
        self._next_size, self._largest = size, largest
        self._entrants: list[_Entrant] = []

    def cycle(self) -> None:
        """One generation of the smallest population, and of each larger one whose turn that brings."""
        entrants, index = self._entrants, 0
        while index < len(entrants) or self._add_population():
            entrant = entrants[index]
            varied = self._generation(entrant.population)
            mean = entrant.population.scores.mean()
            entrant.barren = 0 if mean > entrant.mean else entrant.barren + 1
            entrant.mean = max(mean, entrant.mean)
            entrant.generations += 1
            # A larger population with a higher mean ends a smaller one, and all that are smaller still.
            overtaken = max((place + 1 for place in range(index) if entrants[place].mean < mean), default=0)
            del entrants[:overtaken]
            index -= overtaken
            if not varied or entrant.barren >= MOST_BARREN_GENERATIONS:
                del entrants[index]
                return
            if entrant.generations % self._interleave:
                return
            index += 1

    def _add_population(self) -> bool:
        if self._entrants and self._entrants[-1].population.size >= self._next_size:
            return False
        self._entrants.append(_Entrant(self._start(self._next_size)))
        if 2 * self._next_size <= self._largest:
            self._next_size *= 2
        return True
