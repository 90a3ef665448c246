"""NX: half of all variables, found by a randomised breadth-first search of the variable interaction graph."""

import numpy as np

from flipbench.operators.crossover.workspace import Workspace
from flipbench.operators.jit import inline
from flipbench.operators.random import below
from flipbench.problems.base import Array
from flipbench.problems.landscape import CLAUSES, Landscape


@inline
def select_next(landscape: Landscape, space: Workspace, random: Array, item: int) -> int:
    """Select vertices[item].variable and queue its neighbours in random order. Returns the effort."""
    progress, variables = space.progress[0], len(space.places)
    while progress.size == item:
        _reach(space, random, below(random, variables), item)
    variable, first, effort = space.vertices[item].variable, progress.size, 0
    for used in landscape.uses[landscape.use_starts[variable] : landscape.use_starts[variable + 1]]:
        effort += 2
        if landscape.form > CLAUSES:
            _reach(space, random, np.int64(used), first)
        elif space.stamps[variables + used] != progress.crossovers:
            space.stamps[variables + used] = progress.crossovers
            for member in landscape.members[landscape.starts[used] : landscape.starts[used + 1]]:
                _reach(space, random, np.int64(member), first)
                effort += 4
    return effort


@inline
def _reach(space: Workspace, random: Array, variable: int, first: int) -> None:
    """Put a new variable at a random place in the queue, from `first` on."""
    progress, queue = space.progress[0], space.vertices
    if space.stamps[variable] != progress.crossovers:
        space.stamps[variable] = progress.crossovers
        place = first + below(random, progress.size + 1 - first)
        queue[progress.size].variable = queue[place].variable
        queue[place].variable = variable
        progress.size += 1
