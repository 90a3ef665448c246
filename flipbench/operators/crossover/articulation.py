"""APX: the best child that splits a component at one articulation point, found in one depth-first search.

A *branch* of a vertex is a part that its removal cuts off. The fields of a vertex's visit:

- `time`, `low`, `depth`, `parent`, `cursor`: the search. visits[t].order has time t; visits[d].path is at depth d.
- `full`: the gain from flipping its whole subtree, over the terms that reach down into it.
- Over its terms: `drop`, what keeping it costs when all else flips, and `alone`, the gain when only it flips.
  `edge_drop` and `edge_alone` are its parent's, over the terms that reach into its subtree.
- Over its `branches`: `cut_off`, the sum of `full`, and the best gains `if_kept` and `if_flipped`.
- `bridges` to children that are articulation points, and whether it is `cyclic`: on a cycle through a child.
"""

import math

from flipbench.operators.crossover.component import term_value
from flipbench.operators.crossover.workspace import NONE, Workspace
from flipbench.operators.jit import inline
from flipbench.problems.landscape import Landscape


@inline
def clear_visit(space: Workspace, vertex: int) -> None:
    visit, progress = space.visits[vertex], space.progress[0]
    visit.time = visit.parent = NONE
    visit.drop = visit.alone = visit.edge_drop = visit.edge_alone = visit.cut_off = 0
    visit.if_kept = visit.if_flipped = visit.branches = visit.bridges = visit.cyclic = 0
    visit.full, visit.cursor = space.vertices[vertex].linear, space.vertices[vertex].first
    if vertex == 0:
        progress.vertex = progress.time = progress.most_branches = 0
        progress.best_vertex, progress.best_gain, progress.options = NONE, max(progress.gain, 0), 1.0


@inline
def search_step(landscape: Landscape, space: Workspace) -> int:
    """Enter the current vertex, or look along one of its terms, or leave it. Returns the effort.

    The search is over when `progress.vertex` is NONE.
    """
    progress, visits = space.progress[0], space.visits
    vertex = progress.vertex
    visit = visits[vertex]
    if visit.time == NONE:
        visit.time = visit.low = progress.time
        visit.depth = 0 if vertex == 0 else visits[visit.parent].depth + 1
        visits[visit.time].order = visits[visit.depth].path = vertex
        progress.time += 1
        return _claim_terms(landscape, space, vertex)
    if visit.cursor == NONE:
        _leave(space, vertex)
        progress.vertex = visit.parent
        return 8
    term = space.terms[space.members[visit.cursor].term]
    for place in range(term.start, term.stop):
        member = space.members[place]
        if visits[member.vertex].time == NONE:
            visits[member.vertex].parent, progress.vertex = vertex, member.vertex
            break
    if progress.vertex == vertex:
        visit.cursor = space.members[visit.cursor].next
    return term.stop - term.start


@inline
def choose_flip(space: Workspace, time: int) -> None:
    """Decide the vertex of this time, once those before it are decided."""
    progress, visits = space.progress[0], space.visits
    vertex, point = visits[time].order, progress.best_vertex
    visit = visits[vertex]
    if vertex == point:
        flip = progress.best_flip
    elif visit.parent == point and visit.low >= visits[point].time:
        flip = visit.full > visit.edge_alone if progress.best_flip else visit.full + visit.edge_drop > 0
    elif visit.parent == point or vertex == 0:
        rest = progress.gain - visits[point].cut_off - space.vertices[point].linear
        flip = rest > visits[point].alone if progress.best_flip else rest + visits[point].drop > 0
    else:
        flip = space.vertices[visit.parent].flip
    space.vertices[vertex].flip = flip


@inline
def _claim_terms(landscape: Landscape, space: Workspace, vertex: int) -> int:
    """Add up the terms whose last vertex this is. All their vertices are on the path down to it."""
    visits, at, effort = space.visits, space.vertices[vertex].first, 0
    while at != NONE:
        term = space.terms[space.members[at].term]
        at = space.members[at].next
        effort += 4 * (term.stop - term.start)
        top, flipped = vertex, term.index
        for place in range(term.start, term.stop):
            member = space.members[place]
            top = member.vertex if visits[member.vertex].time < visits[top].time else top
            flipped += member.effect
        if visits[top].time == NONE:
            continue
        before, after = term_value(landscape, term, term.index), term_value(landscape, term, flipped)
        visits[vertex].full += after - before
        visits[vertex].low = min(visits[vertex].low, visits[top].time)
        for place in range(term.start, term.stop):
            member = space.members[place]
            drop = term_value(landscape, term, flipped - member.effect) - after
            alone = term_value(landscape, term, term.index + member.effect) - before
            visits[member.vertex].drop += drop
            visits[member.vertex].alone += alone
            if member.vertex == top:
                child = visits[visits[visits[top].depth + 1].path]
                child.edge_drop += drop
                child.edge_alone += alone
    return effort


@inline
def _leave(space: Workspace, vertex: int) -> None:
    progress, visit, linear = space.progress[0], space.visits[vertex], space.vertices[vertex].linear
    branches = visit.branches + (vertex != 0)
    if branches >= 2:
        rest = progress.gain - visit.cut_off - linear
        kept, flipped = visit.if_kept + max(0, rest + visit.drop), visit.if_flipped + linear + max(visit.alone, rest)
        if max(kept, flipped) > progress.best_gain:
            progress.best_gain, progress.best_vertex, progress.best_flip = max(kept, flipped), vertex, flipped > kept
        # Half the children explored is 1 + the sum of (2^branches - 1 - bridges), kept as options x 2^most_branches.
        most = max(branches, progress.most_branches)
        progress.options = math.ldexp(progress.options, progress.most_branches - most)
        progress.options += math.ldexp(1.0, branches - most)
        progress.options -= math.ldexp(1.0 + visit.bridges, -most)
        progress.most_branches = most
    if vertex == 0:
        return
    parent = space.visits[visit.parent]
    parent.full += visit.full
    parent.low = min(parent.low, visit.low)
    if visit.low < parent.time:
        parent.cyclic = True
        return
    parent.branches += 1
    parent.bridges += branches >= 2 and not visit.cyclic
    parent.cut_off += visit.full
    parent.if_kept += max(0, visit.full + visit.edge_drop)
    parent.if_flipped += max(visit.edge_alone, visit.full)
    parent.drop -= visit.edge_drop
    parent.alone -= visit.edge_alone
