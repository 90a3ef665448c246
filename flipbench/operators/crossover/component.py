"""One component of the recombination graph, found by breadth-first search and written out as terms.

This is the only part of PX, APX and DPX that knows the kind of problem. A term is a table, or else a clause, which
costs its weight when its index is 0. An edge is a clause too: its ends' gains are off by 2 w s_i s_j if both flip.
"""

from typing import Any

import numpy as np

from flipbench.operators.climbing import TRUE_LITERALS, Climber
from flipbench.operators.crossover.workspace import APX, COMMON, NONE, UNSEEN, Workspace
from flipbench.operators.jit import inline
from flipbench.operators.objective import edge_weight
from flipbench.problems.landscape import CLAUSES, TABLES, Landscape


@inline
def term_value(landscape: Landscape, term: Any, index: int) -> np.int64:
    if landscape.form == TABLES:
        return landscape.values[index]
    return -term.weight * (index == 0)


@inline
def open_component(space: Workspace, variable: int) -> None:
    progress = space.progress[0]
    progress.size = progress.gain = progress.load = progress.terms = progress.members = 0
    progress.storing = progress.operator >= APX
    _vertex_of(space, variable)


@inline
def gather(landscape: Landscape, climber: Climber, space: Workspace, vertex: int) -> int:
    """Add the terms in which this vertex is the first, and their other vertices. Returns the effort."""
    progress, places, members = space.progress[0], space.places, space.members
    variable = space.vertices[vertex].variable
    first, last = landscape.use_starts[variable], landscape.use_starts[variable + 1]
    effort = last - first
    if landscape.form > CLAUSES:
        space.vertices[vertex].linear = climber.gains[variable]
        progress.gain += climber.gains[variable]
    for use in range(first, last):
        used, start = np.int64(landscape.uses[use]), progress.members
        term, stop = space.terms[progress.terms], start
        if landscape.form > CLAUSES:
            if COMMON <= places[used] < vertex:
                continue
            members[start].vertex, members[start + 1].vertex = variable, used
            members[start].effect = members[start + 1].effect = -1
            cut = climber.solution[variable] ^ climber.solution[used]
            stop, index, term.weight = start + 2, 2, edge_weight(landscape, use) * (2 - 4 * cut)
        else:
            tabular, offset = landscape.form == TABLES, landscape.starts[used]
            for position in range(landscape.starts[used + 1] - offset):
                other = landscape.members[offset + position]
                on = climber.solution[other] ^ (0 if tabular else landscape.negated[offset + position])
                effort += 3
                # An earlier vertex has added this term, or a literal of both parents makes it constant.
                if 0 <= places[other] < vertex or (places[other] == COMMON and on and not tabular):
                    stop = start
                    break
                if places[other] != COMMON:
                    members[stop].vertex, members[stop].effect = other, (1 - 2 * on) << (position * tabular)
                    stop += 1
            if stop == start:
                continue
            index = climber.states[used]
            if not tabular:
                index, term.weight = index & TRUE_LITERALS, landscape.values[used]

        term.start, term.stop, term.index = start, stop, index
        for member in members[start:stop]:
            member.vertex = _vertex_of(space, member.vertex)
            index += member.effect
        gain = term_value(landscape, term, index) - term_value(landscape, term, term.index)
        progress.gain += gain
        effort += 8
        if stop - start == 1:
            space.vertices[vertex].linear += gain
        elif progress.storing:
            _store_term(space)
    return effort


@inline
def _vertex_of(space: Workspace, variable: int) -> int:
    if space.places[variable] == UNSEEN:
        progress = space.progress[0]
        vertex = space.vertices[progress.size]
        vertex.variable, vertex.first, vertex.linear = variable, NONE, 0
        space.places[variable] = progress.size
        progress.size += 1
    return np.int64(space.places[variable])


@inline
def _store_term(space: Workspace) -> None:
    """Keep the term that has just been written, unless that takes the component past its budget."""
    progress = space.progress[0]
    term = space.terms[progress.terms]
    progress.load += (term.stop - term.start) ** 2
    if progress.load > progress.budget:
        progress.storing = False
        return
    for at in range(term.start, term.stop):
        member = space.members[at]
        member.term, member.next = progress.terms, space.vertices[member.vertex].first
        space.vertices[member.vertex].first = at
    progress.terms += 1
    progress.members = term.stop
