"""LPI's CPU kernels. One call works through many children, so Python costs nothing even when searches are short."""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import inline, kernel
from flipbench.operators.tabu.walk import FREE, Tenure, Walker, advance, begin, best_spin
from flipbench.problems.base import Array
from flipbench.problems.graph import Graph
from flipbench.solvers.lpi.engine import Brood
from flipbench.solvers.lpi.genomes import bit, cross_blindly, cross_by_partition, differs, hamming, is_mirrored

CHILD, STAGE, STEPS, CROSSOVER_STEPS = range(4)
WAITING, CROSSING, IMPROVING = range(3)


class Recipe(NamedTuple):
    mode: int
    """The search that crosses the parents; FREE if the children are in their slots already."""
    crossover_iterations: int
    search_iterations: int
    mirror: bool


@inline
def _take_parents(walker: Walker, pool: Array, first: int, second: int, mirror: bool) -> None:
    mirrored = is_mirrored(pool, first, second, len(walker.spins), mirror)
    for i in range(len(walker.spins)):
        walker.spins[i] = 1 - 2 * bit(pool, first, i)
        walker.headings[i] = differs(pool, first, second, mirrored, i)


@inline
def _store_best(walker: Walker, pool: Array, slot: int) -> None:
    for word in range(pool.shape[1]):
        packed = np.uint64(0)
        for offset in range(min(64, len(walker.spins) - 64 * word)):
            packed |= np.uint64(best_spin(walker, np.uint64(64 * word + offset)) < 0) << np.uint64(offset)
        pool[slot, word] = packed


@kernel
def breed(
    walker: Walker, pool: Array, brood: Brood, recipe: Recipe, scores: Array, progress: Array, budget: int, work: int
) -> None:
    """Go on from `progress`, int64[4], for about `work` iterations. All calls together make `budget` steps at most."""
    state = walker.state[0]
    while work > 0 and progress[CHILD] < len(scores) and progress[STEPS] < budget:
        child, stage = progress[CHILD], progress[STAGE]
        if stage != WAITING:
            made = advance(walker, work)
            work -= made
            progress[STEPS if stage == IMPROVING else CROSSOVER_STEPS] += made
            if state.left:
                return
            _store_best(walker, pool, brood.slots[child])
        if stage == IMPROVING:
            scores[child] = state.best
            progress[CHILD], progress[STAGE] = child + 1, WAITING
            continue
        if stage == WAITING:
            walker.random[0] = brood.seeds[child]
        if stage == WAITING and recipe.mode != FREE:
            first, second = brood.firsts[child], brood.seconds[child]
            mode, iterations, progress[STAGE] = recipe.mode, recipe.crossover_iterations, CROSSING
        else:
            first = second = brood.slots[child]
            mode, iterations, progress[STAGE] = FREE, min(recipe.search_iterations, budget - progress[STEPS]), IMPROVING
        _take_parents(walker, pool, first, second, recipe.mirror)
        begin(walker, mode, iterations, Tenure(brood.tenures[child, 0], brood.tenures[child, 1]))
        work -= len(walker.spins) >> 3


@kernel
def cross_all_blindly(kind: int, pool: Array, brood: Brood, variables: int, mirror: bool) -> None:
    for i in range(len(brood.slots)):
        cross_blindly(kind, pool, brood.slots[i], brood.firsts[i], brood.seconds[i], variables, mirror, brood.seeds[i])


@kernel
def cross_all_by_partition(graph: Graph, pool: Array, brood: Brood, mirror: bool, queue: Array) -> None:
    for i in range(len(brood.slots)):
        cross_by_partition(graph, pool, brood.slots[i], brood.firsts[i], brood.seconds[i], mirror, queue)


@kernel
def fill_distances(genomes: Array, variables: int, mirror: bool, first: int, last: int, distances: Array) -> None:
    """Fill the rows from `first` to `last` up to the diagonal, and their reflections."""
    for row in range(first, last):
        for column in range(row + 1):
            distance = hamming(genomes, np.uint64(row), np.uint64(column))
            distances[row, column] = distances[column, row] = min(distance, variables - distance * mirror)
