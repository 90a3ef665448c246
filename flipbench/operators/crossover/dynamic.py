"""DPX's dynamic programming over the clique tree (the paper's Algorithm 2).

Each group in a clique is one bit of a *cell*, the separator's groups lowest. A set bit means flipped. More fields of
a node: `bit`, a group's bit in the clique being solved; `slot`, a vertex's bit in the clique whose residue holds it;
and `row`, where a clique's table starts.
"""

import numpy as np

from flipbench.operators.crossover.clique_tree import group_of
from flipbench.operators.crossover.workspace import MOST_CLIQUE_BITS, NONE, Workspace
from flipbench.operators.jit import inline
from flipbench.operators.objective import table_value
from flipbench.problems.base import Array
from flipbench.problems.landscape import TABLES, Landscape

TOO_LARGE = -1
_MOST_CLIQUE_EFFORT = 2**26
"""A crossover cannot pause within a clique, so this keeps slices short."""


@inline
def solve_clique(landscape: Landscape, space: Workspace, head: int) -> int:
    """Fill a clique's table from its terms and its children's tables. Returns the effort, or TOO_LARGE."""
    progress, nodes = space.progress[0], space.nodes
    bits = _assign_bits(space, head)
    rows, size = 1 << nodes[head].count, 1 << bits
    if bits > MOST_CLIQUE_BITS or progress.rows + rows > progress.budget:
        return TOO_LARGE
    values, indices, effects = space.cells[0], space.cells[1], space.cells[2]

    for bit in range(bits):
        effects[bit] = 0
    vertex = head
    while vertex != NONE:
        effects[nodes[vertex].slot] += space.vertices[vertex].linear
        vertex = nodes[vertex].below
    _expand(effects, bits, np.int64(0), values)

    effort, vertex = size, head
    while vertex != NONE and effort <= _MOST_CLIQUE_EFFORT:
        at, child = nodes[vertex].terms, nodes[vertex].child
        while at != NONE and effort <= _MOST_CLIQUE_EFFORT:
            term = space.terms[at]
            for place in range(term.start, term.stop):
                member = space.members[place]
                effects[nodes[group_of(nodes, member.vertex)].bit] += member.effect
            _expand(effects, bits, term.index, indices)
            weight = term.weight
            if landscape.form == TABLES:
                for cell in range(size):
                    values[cell] += table_value(landscape, indices[cell])
            else:
                for cell in range(size):
                    values[cell] -= weight * (indices[cell] == 0)
            effort, at = effort + size + 8, term.next
        while child != NONE and effort <= _MOST_CLIQUE_EFFORT:
            if child != nodes[vertex].below:
                for bit in range(nodes[child].count):
                    effects[nodes[group_of(nodes, np.int64(space.fill[nodes[child].start + bit]))].bit] = 1 << bit
                _expand(effects, bits, nodes[child].row, indices)
                for cell in range(size):
                    values[cell] += space.tables[indices[cell]].value
                effort += size + 8
            child = nodes[child].next
        vertex = nodes[vertex].below
    if effort > _MOST_CLIQUE_EFFORT:
        return TOO_LARGE

    nodes[head].row = progress.rows
    for cell in range(size):
        entry = space.tables[progress.rows + (cell & (rows - 1))]
        if cell < rows or values[cell] > entry.value:
            entry.value, entry.cell = values[cell], cell
    progress.rows += rows
    return effort


@inline
def read_clique(space: Workspace, head: int) -> None:
    """Choose the flips of a clique's residue, given those of its separator."""
    nodes, row = space.nodes, space.nodes[head].row
    for bit in range(nodes[head].count):
        row += space.vertices[space.fill[nodes[head].start + bit]].flip << bit
    vertex = head
    while vertex != NONE:
        space.vertices[vertex].flip = space.tables[row].cell >> nodes[vertex].slot & 1
        vertex = nodes[vertex].below


@inline
def _assign_bits(space: Workspace, head: int) -> int:
    """Number the clique's groups, and cut the separator down to one vertex of each. Returns how many there are."""
    progress, nodes = space.progress[0], space.nodes
    progress.stamp += 1
    bits, start = 0, nodes[head].start
    for place in range(start, start + nodes[head].count):
        other = space.fill[place]
        group = nodes[group_of(nodes, np.int64(other))]
        if group.stamp != progress.stamp:
            group.stamp, group.bit, space.fill[start + bits] = progress.stamp, bits, other
            bits += 1
    nodes[head].count, vertex = bits, head
    while vertex != NONE:
        group = nodes[group_of(nodes, vertex)]
        if group.stamp != progress.stamp:
            group.stamp, group.bit = progress.stamp, bits
            bits += 1
        nodes[vertex].slot = group.bit
        vertex = nodes[vertex].below
    return bits


@inline
def _expand(effects: Array, bits: int, base: int, sums: Array) -> None:
    """Set sums[cell] to base plus the effects of the cell's bits, and clear the effects."""
    sums[0] = base
    for bit in range(bits):
        half, effect = np.uint64(1 << bit), effects[bit]
        for cell in range(half):
            sums[half + cell] = sums[cell] + effect
        effects[bit] = 0
