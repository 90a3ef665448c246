"""One resumable tabu search over one-flip and sparse two-flip moves. Importing this file does not import Numba.

`terrain` prepares an instance, `walk` is the search, and `buckets`, `tree` and `scan` find the best move.
"""

from typing import Literal, TypeAlias

from flipbench.problems.base import Shape

LocalSearch: TypeAlias = Literal["auto", "one-flip", "two-flip"]

DENSITY_THRESHOLD = 8.0
_BYTES_PER_MOVE = 200


def uses_pairs(local_search: LocalSearch, variables: int, edges: int, threshold: float = DENSITY_THRESHOLD) -> bool:
    """LPI's density switch. The density is the number of nonzeros in a row of Q, both triangles counted."""
    return local_search == "two-flip" or (local_search == "auto" and 2 * edges + variables < threshold * variables)


def walker_memory(shape: Shape, local_search: LocalSearch, threshold: float = DENSITY_THRESHOLD) -> int:
    """Roughly the bytes that one search touches."""
    pairs = shape.terms if uses_pairs(local_search, shape.variables, shape.terms, threshold) else 0
    return _BYTES_PER_MOVE * (shape.variables + pairs)
