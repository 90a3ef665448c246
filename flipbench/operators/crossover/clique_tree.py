"""DPX's graph work: maximum cardinality search, fill-in, the clique tree and grouped variables.

Each function handles one vertex, so that a crossover can pause anywhere. The fields of a vertex's node:

- `rank`: when the search numbered it. nodes[r].order is the vertex of rank r. Elimination runs from the last rank.
- `start`, `count`: its neighbours of earlier rank in the chordal graph, in `fill`. Its `parent` is the latest of them.
- `child`, `next`: the list of its children. `terms`: the list of the terms in which it is the latest vertex.
- `below`: the child that extends its clique, if any. Such a chain of vertices is a clique's residue. The first, the
  *head*, stands for the clique, and its earlier neighbours are the separator.
- `group`: the union-find link between vertices that must come from the same parent. `kind` says who is spared that.
"""

import numpy as np

from flipbench.operators.crossover.workspace import NONE, Workspace
from flipbench.operators.jit import inline
from flipbench.operators.records import Records
from flipbench.problems.base import Array

ARTICULATION, SINGLE, GROUP = range(3)


@inline
def clear_node(nodes: Records, vertex: int) -> None:
    node = nodes[vertex]
    node.rank = node.bucket = node.child = node.below = node.terms = node.parent = NONE
    node.count, node.group, node.kind = 0, vertex, SINGLE


@inline
def number_next(space: Workspace, rank: int) -> int:
    """Give this rank to a vertex with the most numbered neighbours. Returns the effort.

    nodes[c].bucket lists the vertices that have c numbered neighbours, linked by `next` and `previous`.
    """
    progress, nodes = space.progress[0], space.nodes
    if rank == 0:
        vertex = progress.highest = 0
    else:
        while nodes[progress.highest].bucket == NONE:
            progress.highest -= 1
        vertex = nodes[progress.highest].bucket
        _leave_bucket(nodes, vertex)
    nodes[vertex].rank, nodes[rank].order = rank, vertex
    progress.stamp += 1
    effort, at = 0, space.vertices[vertex].first
    while at != NONE:
        term, unnumbered = space.terms[space.members[at].term], 0
        for place in range(term.start, term.stop):
            member = space.members[place]
            node = nodes[member.vertex]
            unnumbered += node.rank == NONE
            if node.rank == NONE and node.stamp != progress.stamp:
                if node.count:
                    _leave_bucket(nodes, member.vertex)
                node.count += 1
                node.stamp, node.previous, node.next = progress.stamp, NONE, nodes[node.count].bucket
                if node.next != NONE:
                    nodes[node.next].previous = member.vertex
                nodes[node.count].bucket = member.vertex
                progress.highest = max(progress.highest, node.count)
            effort += 4
        if not unnumbered:
            term.next, nodes[vertex].terms = nodes[vertex].terms, space.members[at].term
        at = space.members[at].next
    return effort


@inline
def fill_in(space: Workspace, vertex: int) -> int:
    """Find a vertex's earlier neighbours in the chordal graph: its own, and its children's. Returns the effort."""
    progress, nodes, fill = space.progress[0], space.nodes, space.fill
    node = nodes[vertex]
    progress.stamp += 1
    node.stamp, node.start = progress.stamp, progress.filled
    end, effort, term, child = node.start, 0, node.terms, node.child
    while term != NONE:
        for place in range(space.terms[term].start, space.terms[term].stop):
            member = space.members[place]
            end = _append_once(nodes, fill, end, member.vertex, progress.stamp)
            effort += 2
        term = space.terms[term].next
    while child != NONE:
        for place in range(nodes[child].start, nodes[child].start + nodes[child].count):
            other = fill[place]
            end = _append_once(nodes, fill, end, np.int64(other), progress.stamp)
        effort += 2 * nodes[child].count
        child = nodes[child].next
    node.count, progress.filled = end - node.start, end

    child = node.child
    while child != NONE:
        if node.below == NONE and nodes[child].count == node.count + 1:
            node.below = child
        elif nodes[child].count == 1:
            node.kind = ARTICULATION
        child = nodes[child].next
    if node.count:
        latest = 0
        for place in range(node.start, end):
            other = fill[place]
            latest = max(latest, nodes[other].rank)
        node.parent = nodes[latest].order
        node.next, nodes[node.parent].child = nodes[node.parent].child, vertex
    return effort


@inline
def heads_clique(nodes: Records, vertex: int) -> bool:
    return nodes[vertex].parent == NONE or nodes[nodes[vertex].parent].below != vertex


@inline
def limit_clique(space: Workspace, head: int) -> int:
    """Group variables until the separator and the residue each have at most beta + 1 bits. Returns the effort."""
    progress, nodes = space.progress[0], space.nodes
    node, scratch, effort = nodes[head], space.fill[progress.filled :], 0
    for in_residue in range(2):
        progress.stamp += 1
        groups = 0
        if in_residue:
            vertex = head
            while vertex != NONE:
                groups = _append_once(nodes, scratch, groups, group_of(nodes, vertex), progress.stamp)
                vertex = nodes[vertex].below
        elif node.count > progress.beta + 1:
            for place in range(node.start, node.start + node.count):
                other = space.fill[place]
                groups = _append_once(nodes, scratch, groups, group_of(nodes, np.int64(other)), progress.stamp)
        if groups > progress.beta + 1:
            _join_all_but(nodes, scratch[:groups], progress.beta)
            progress.merges += groups - progress.beta - 1
        effort += 2 * (groups + node.count)
    return effort


@inline
def group_of(nodes: Records, vertex: int) -> int:
    while nodes[vertex].group != vertex:
        nodes[vertex].group = nodes[nodes[vertex].group].group
        vertex = nodes[vertex].group
    return vertex


@inline
def _join_all_but(nodes: Records, groups: Array, spared: int) -> None:
    """Articulation points are spared first, then other single variables."""
    joint = NONE
    for kind in range(GROUP + 1):
        for group in groups:
            if nodes[group].kind != kind:
                continue
            if spared:
                spared -= 1
            else:
                joint = group if joint == NONE else joint
                nodes[group].group = joint
    nodes[joint].kind = GROUP


@inline
def _append_once(nodes: Records, items: Array, end: int, vertex: int, stamp: int) -> int:
    items[end] = vertex
    end += nodes[vertex].stamp != stamp
    nodes[vertex].stamp = stamp
    return end


@inline
def _leave_bucket(nodes: Records, vertex: int) -> None:
    node = nodes[vertex]
    if node.previous == NONE:
        nodes[node.count].bucket = node.next
    else:
        nodes[node.previous].next = node.next
    if node.next != NONE:
        nodes[node.next].previous = node.previous
