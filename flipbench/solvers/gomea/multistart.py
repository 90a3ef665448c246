"""GOMEA's main loop: the interleaved multi-start scheme (the paper's section 6.3), within a memory limit."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import numpy as np

from flipbench.operators.lanes import LANES
from flipbench.operators.scoring import cut_score
from flipbench.operators.subfunctions import landscape_score
from flipbench.problems.base import Problem
from flipbench.problems.graph import Graph
from flipbench.solvers.gomea import LARGEST_POPULATION, Gomea
from flipbench.solvers.gomea.linkage import Model, build_model
from flipbench.solvers.gomea.objective import Objective, objective_of
from flipbench.solvers.gomea.parallel import CpuPopulation
from flipbench.solvers.gomea.population import Elitist, HostPopulation, Population
from flipbench.solvers.gomea.serial import SerialPopulation
from flipbench.solvers.gomea.similarity import mutual_information, term_similarity
from flipbench.solvers.search import Search

MOST_BARREN_GENERATIONS = 10
"""Equal moves can keep a population from ever converging, so it also ends when its mean stops rising."""


def run(solver: Gomea, problem: Problem, search: Search) -> None:
    objective = objective_of(problem)
    elitist = Elitist(objective, problem.variables, search)
    guess = search.random.integers(2, size=problem.variables, dtype=np.int8)
    score = cut_score if isinstance(objective.terms, Graph) else landscape_score
    elitist.challenge(score(objective.terms, guess), guess)

    model = _fixed_model(solver, objective, problem.variables, search)
    memory = solver.population_memory * 2**20
    with ExitStack() as stack:
        create: Callable[[int], Population]
        if search.device == "cuda":
            from flipbench.gpu.launch import open_gpu
            from flipbench.solvers.gomea.cuda_population import CudaPopulation, DeviceModel

            device = DeviceModel(stack.enter_context(open_gpu(search)), model)
            create, size = partial(CudaPopulation, device, search=search), 16 * LANES
            memory = min(memory, device.gpu.free_memory() // 4)
        elif solver.mode == "parallel":
            create, size = partial(CpuPopulation, model, search=search), LANES * search.threads
        else:
            forced = solver.forced_improvement is not False
            create, size = partial(SerialPopulation, model, search=search, forced_improvement=forced), 16

        def generation(population: Population) -> bool:
            if solver.linkage == "learned-tree":
                _learn_model(solver, objective, population, search)
            varied = population.generation(elitist)
            search.advance(generations=1)
            return varied

        def start(size: int) -> Population:
            search.advance(populations=1)
            return create(size)

        size = solver.population_size or size
        # Parents and offspring take a bit a variable each. Learning a tree unpacks them to bytes, and copies those.
        bytes_each = 32 + problem.variables * (3 if solver.linkage == "learned-tree" else 0.25)
        largest = min(LARGEST_POPULATION, int(memory / bytes_each / 2)) if solver.multi_start else size
        scheme = MultiStart(start, generation, size, largest, solver.interleave)
        while True:
            scheme.cycle()


def _fixed_model(solver: Gomea, objective: Objective, variables: int, search: Search) -> Model:
    terms, fixed = objective.terms, solver.linkage in ("fixed-tree", "bounded-tree")
    largest = solver.max_set_size if solver.linkage == "bounded-tree" else variables
    return build_model(terms, term_similarity(terms) if fixed else None, largest, _coloured(solver), search)


def _learn_model(solver: Gomea, objective: Objective, population: Population, search: Search) -> None:
    assert isinstance(population, HostPopulation)
    columns = population.columns()
    similarity = mutual_information(columns, population.size, search)
    population.adopt(build_model(objective.terms, similarity, len(columns), _coloured(solver), search))


def _coloured(solver: Gomea) -> bool:
    return solver.mode == "parallel" or solver.order == "colour-groups"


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
