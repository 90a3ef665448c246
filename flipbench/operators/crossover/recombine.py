"""A crossover as a series of stages over one component after another, which can pause after any vertex."""

import numpy as np

from flipbench.operators.climbing.climber import Climber
from flipbench.operators.crossover.articulation import choose_flip, clear_visit, search_step
from flipbench.operators.crossover.clique_tree import clear_node, fill_in, heads_clique, limit_clique, number_next
from flipbench.operators.crossover.component import gather, open_component
from flipbench.operators.crossover.dynamic import TOO_LARGE, read_clique, solve_clique
from flipbench.operators.crossover.network import select_next
from flipbench.operators.crossover.workspace import APX, COMMON, DPX, NONE, NX, UNSEEN, UX, Workspace
from flipbench.operators.jit import inline, kernel
from flipbench.operators.prefetch import BATCH, prefetch_uses
from flipbench.operators.random import below
from flipbench.problems.landscape import Landscape

# A stage that has handled all of a component's vertices gives way to the one after it.
_BEGIN, _SELECT, _NEXT, _GATHER, _CHOOSE, _CLEAR, _ORDER, _FILL, _GROUP, _SOLVE, _READ, _PLAN = range(12)
_CLEAR_VISITS, _SEARCH, _SPLIT = range(12, 15)


@kernel
def recombine(landscape: Landscape, climber: Climber, space: Workspace) -> bool:
    """Plan the flips that turn the climber's solution into the child. Returns False if the effort ran out first.

    The other parent differs in the first `progress.differing` variables of `space.differing`. Afterwards,
    `progress.explored` is log2 of the number of solutions that the child is the best of.
    """
    progress, tally, nodes = space.progress[0], climber.tally[0], space.nodes
    while tally.spent < tally.limit:
        stage, item, effort = progress.stage, progress.item, 0
        following = NONE  # a stage to jump to
        if stage == _BEGIN:
            for variable in space.differing[: progress.differing]:
                space.places[variable] = UNSEEN
            progress.cursor, progress.size, progress.explored = 0, 0, 0.0
            progress.crossovers += 1
            effort, following = progress.differing, _SELECT if progress.operator == NX else _NEXT
        elif stage == _SELECT:
            if item >= len(space.places) // 2:
                progress.cursor, following = progress.differing, _NEXT
            else:
                effort = select_next(landscape, space, climber.random, item)
                variable = space.vertices[item].variable
                _plan(climber, variable, np.int64(space.places[variable] != COMMON))
        elif stage == _NEXT:
            if progress.cursor == progress.differing:
                for variable in space.differing[: progress.differing]:
                    space.places[variable] = COMMON
                progress.certified += is_certified(space)
                progress.log2_explored += progress.explored
                progress.stage = _BEGIN
                return True
            variable, following = np.int64(space.differing[progress.cursor]), _NEXT
            progress.cursor += 1
            if progress.operator == UX:
                _plan(climber, variable, below(climber.random, 2))
            elif space.places[variable] == UNSEEN:
                open_component(space, variable)
                following = _GATHER
        elif stage == _GATHER:
            if item == 0 or item == progress.fetched:
                ahead = min(BATCH, progress.size - item)
                for at in range(ahead):
                    climber.batch[at] = space.vertices[item + at].variable
                prefetch_uses(landscape, climber.states, space.places, climber.batch, ahead)
                progress.fetched = item + ahead
            effort = gather(landscape, climber, space, item)
        elif stage == _CHOOSE:
            if progress.size == 1 or not progress.storing:
                effort, following = _partition(climber, space), _NEXT
            else:
                progress.filled = progress.rows = progress.merges = 0
                following = _CLEAR if progress.operator == DPX else _CLEAR_VISITS

        elif stage == _CLEAR:
            clear_node(nodes, item)
        elif stage == _ORDER:
            effort = number_next(space, item)
        elif stage == _FILL:
            effort = fill_in(space, nodes[progress.size - 1 - item].order)
            if progress.filled > progress.budget:
                progress.storing, following = False, _CHOOSE
        elif stage == _GROUP:
            if heads_clique(nodes, nodes[item].order):
                effort = limit_clique(space, nodes[item].order)
        elif stage == _SOLVE:
            vertex = nodes[progress.size - 1 - item].order
            if heads_clique(nodes, vertex):
                effort = solve_clique(landscape, space, vertex)
                if effort == TOO_LARGE:
                    progress.storing, following = False, _CHOOSE
        elif stage == _READ:
            if heads_clique(nodes, nodes[item].order):
                read_clique(space, nodes[item].order)
        elif stage == _PLAN:
            for chosen in space.vertices[: progress.size]:
                _plan(climber, chosen.variable, chosen.flip)
            if progress.operator == DPX:
                progress.explored += progress.size - progress.merges
            effort, following = progress.size, _NEXT

        elif stage == _CLEAR_VISITS:
            clear_visit(space, item)
        elif stage == _SEARCH:
            effort, following = search_step(landscape, space), _SEARCH
            if progress.vertex == NONE:
                progress.explored += progress.most_branches + np.log2(progress.options)
                following = _SPLIT
        elif progress.best_vertex == NONE:
            effort, following = _partition(climber, space), _NEXT
        else:
            choose_flip(space, item)
            if item + 1 == progress.size:
                progress.explored += 1
                following = _PLAN

        tally.spent += effort + 4
        if following != NONE:
            progress.stage, progress.item = following, 0
        elif item + 1 == progress.size and stage != _SELECT:
            progress.stage, progress.item = stage + 1, 0
        else:
            progress.item = item + 1
    return False


@inline
def is_certified(space: Workspace) -> bool:
    """Whether the last child is the best of all that share the parents' common variables."""
    progress = space.progress[0]
    return progress.operator > NX and progress.explored > progress.differing - 0.01


@inline
def _partition(climber: Climber, space: Workspace) -> int:
    """PX: take the whole component from the better parent, and toss a coin for a tie. Returns the effort."""
    progress = space.progress[0]
    if progress.gain > 0 or (progress.gain == 0 and progress.operator != DPX and below(climber.random, 2)):
        for vertex in space.vertices[: progress.size]:
            _plan(climber, vertex.variable, np.int64(1))
    progress.explored += 1
    progress.fallbacks += progress.operator >= APX and not progress.storing
    return progress.size


@inline
def _plan(climber: Climber, variable: int, flip: int) -> None:
    climber.plan[climber.tally[0].planned] = variable
    climber.tally[0].planned += flip
