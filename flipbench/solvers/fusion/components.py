"""Splitting a graph into parts with no edge between them."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from flipbench.problems.base import Array
from flipbench.solvers.fusion.cut import Cut, order_of
from flipbench.solvers.fusion.replicas import is_dense

MOST_PARTS = 32


def split(cut: Cut) -> list[tuple[Cut, Array]]:
    """Each part with its vertices. Small components share one part, where recombination treats them apart anyway."""
    size = order_of(cut)
    whole = [(cut, np.arange(size))]
    if is_dense(cut):
        return whole
    matrix = sparse.csr_array((cut.weights, cut.neighbours.view(np.int32), cut.starts), shape=(size, size))
    _, component = connected_components(matrix, connection="strong")  # The same here, and needs no transpose.
    part_of = np.where(np.bincount(component)[component] * MOST_PARTS >= size, component, -1)
    if (part_of == part_of[0]).all():
        return whole
    parts = []
    for part in np.unique(part_of):
        vertices = np.flatnonzero(part_of == part)
        block = matrix[vertices][:, vertices]
        parts.append((Cut(block.indptr.astype(np.int64), block.indices.astype(np.uint32), block.data), vertices))
    return parts
