"""Annealing sweeps for dense graphs, one replica at a time, with each vertex's pull stored.

Few vertices flip in a sweep, so testing 64 stored pulls at once and paying a matrix row for each flip beats summing
every vertex's edges. Vertices are padded to a multiple of 64.
"""

from typing import NamedTuple

import numpy as np

from flipbench.operators import lanes
from flipbench.operators.jit import inline, kernel
from flipbench.operators.lanes import LANES
from flipbench.operators.random import next_word
from flipbench.problems.base import Array
from flipbench.solvers.fusion.cut import ONE, Cut
from flipbench.solvers.fusion.thresholds import Ramp, level_of, next_seed, slice_in, window_at


class DenseState(NamedTuple):
    sides: Array
    """uint64[replicas, padded / 64]: bit k of word b is vertex 64 b + k."""
    pulls: Array
    """int16 or int32 [replicas, padded]: the sum of w_ij s_j."""


@kernel
def fill_matrix(cut: Cut, unit: float, matrix: Array, resting_pulls: Array) -> None:
    """Write twice each weight into `matrix`, and the pulls of the all-zero solution into `resting_pulls`."""
    for i in range(len(matrix)):
        for edge in range(cut.starts[i], cut.starts[i + 1]):
            weight = round(cut.weights[edge] / unit)
            matrix[i, cut.neighbours[edge]] = 2 * weight
            resting_pulls[i] += weight


@inline
def _flip(matrix: Array, state: DenseState, replica: int, vertex: int) -> None:
    width, bit = matrix.shape[1], ONE << np.uint64(vertex % LANES)
    state.sides[replica, vertex // LANES] ^= bit
    pulls, own, row = state.pulls, replica * width, vertex * width
    if state.sides[replica, vertex // LANES] & bit:
        for k in range(0, width, LANES):
            change = lanes.widen(lanes.load(matrix, row + k), pulls)
            lanes.store(pulls, own + k, lanes.subtract(lanes.load(pulls, own + k), change))
    else:
        for k in range(0, width, LANES):
            change = lanes.widen(lanes.load(matrix, row + k), pulls)
            lanes.store(pulls, own + k, lanes.add(lanes.load(pulls, own + k), change))


@kernel
def move_to(matrix: Array, state: DenseState, replica: int, sides: Array) -> None:
    """Flip a replica's vertices until it has these sides."""
    for vertex in range(len(matrix)):
        if (state.sides[replica, vertex // LANES] >> np.uint64(vertex % LANES) & ONE) != np.uint64(sides[vertex]):
            _flip(matrix, state, replica, vertex)


@kernel
def dense_sweep(
    matrix: Array, state: DenseState, tables: Array, ramp: Ramp, first: int, count: int, random: Array
) -> None:
    size, width = matrix.shape
    for number in range(first, first + count):
        window, seed = window_at(tables, level_of(ramp, number), next_word(random)), next_word(random)
        for replica in range(len(state.sides)):
            for block in range(width // LANES):
                seed = next_seed(seed)
                thresholds = lanes.load(tables, slice_in(window, seed))
                untested = ~np.uint64(0) >> np.uint64(max(0, (block + 1) * LANES - size))
                while True:
                    pulls = lanes.load(state.pulls, replica * width + block * LANES)
                    passing = lanes.at_least(lanes.negate_where(state.sides[replica, block], pulls), thresholds)
                    if not passing & untested:
                        break
                    lane = lanes.first_lane(passing & untested)
                    untested &= ~ONE << np.uint64(lane)
                    _flip(matrix, state, replica, block * LANES + lane)
