"""The subfunctions of a landscape, evaluated from scratch."""

import numpy as np

from flipbench.operators.jit import inline, kernel
from flipbench.problems.base import Bits
from flipbench.problems.landscape import TABLES, Landscape


@inline
def table_index(landscape: Landscape, table: int, solution: Bits) -> np.int64:
    """Where in `values` a table's value is."""
    index = np.int64(table)
    for member in range(landscape.starts[table + 1] - 1, landscape.starts[table] - 1, -1):
        index = 2 * index + solution[landscape.members[member]]
    return index


@inline
def subfunction_value(landscape: Landscape, subfunction: int, solution: Bits) -> np.int64:
    if landscape.form == TABLES:
        return np.int64(landscape.values[table_index(landscape, subfunction, solution)])
    for member in range(landscape.starts[subfunction], landscape.starts[subfunction + 1]):
        if solution[landscape.members[member]] != landscape.negated[member]:
            return landscape.values[subfunction]
    return np.int64(0)


@kernel
def landscape_score(landscape: Landscape, solution: Bits) -> np.int64:
    score = np.int64(0)
    for subfunction in range(len(landscape.starts) - 1):
        score += subfunction_value(landscape, subfunction, solution)
    return score
