"""Annealing sweeps over 64 replicas at once, for sparse graphs.

A vertex is one word of `bits`, which serves as a vector mask: each edge costs one masked addition for all replicas.
"""

import numpy as np

from flipbench.operators import lanes
from flipbench.operators.jit import inline, kernel
from flipbench.operators.random import next_word
from flipbench.problems.base import Array
from flipbench.solvers.fusion.layout import Layout
from flipbench.solvers.fusion.thresholds import Ramp, Thresholds, level_of, next_seed, slice_in, window_at


@inline
def _gains(layout: Layout, bits: Array, vertex: np.uint64, edge: np.uint64, stop: np.uint64, like: Array) -> object:
    even, odd = lanes.repeat_word(layout.pulls[vertex], like), lanes.repeat_word(0, like)
    while edge < stop:
        even = lanes.add_where(bits[layout.neighbours[edge]], even, lanes.repeat_word(layout.words[edge], like))
        edge += np.uint64(1)
        odd = lanes.add_where(bits[layout.neighbours[edge]], odd, lanes.repeat_word(layout.words[edge], like))
        edge += np.uint64(1)
    return lanes.negate_where(bits[vertex], lanes.add(even, odd))


@inline
def _sweep_run(layout: Layout, run: int, bits: Array, tables: Array, window: np.uint64, seed: np.uint64) -> np.uint64:
    edge, degree = np.uint64(layout.runs[run, 2]), np.uint64(layout.runs[run, 3])
    for vertex in range(np.uint64(layout.runs[run, 0]), np.uint64(layout.runs[run, 1])):
        seed = next_seed(seed)
        gains = _gains(layout, bits, vertex, edge, edge + degree, tables)
        bits[vertex] ^= lanes.at_least(gains, lanes.load(tables, slice_in(window, seed)))
        edge += degree
    return seed


@kernel
def sweep(layout: Layout, bits: Array, tables: Thresholds, ramp: Ramp, first: int, count: int, state: Array) -> None:
    """Make `count` Metropolis sweeps of a ramp, from its sweep number `first` on."""
    for number in range(first, first + count):
        level, seed, choice = level_of(ramp, number), next_word(state), next_word(state)
        for run in range(len(layout.runs)):
            own = level + ramp.local * layout.runs[run, 5]
            if layout.runs[run, 4] == 1:
                seed = _sweep_run(layout, run, bits, tables.narrow, window_at(tables.narrow, own, choice), seed)
            elif layout.runs[run, 4] == 2:
                seed = _sweep_run(layout, run, bits, tables.middle, window_at(tables.middle, own, choice), seed)
            else:
                seed = _sweep_run(layout, run, bits, tables.wide, window_at(tables.wide, own, choice), seed)


@inline
def _subtract_gains(layout: Layout, run: int, bits: Array, like: Array, totals: Array) -> None:
    edge, degree = np.uint64(layout.runs[run, 2]), np.uint64(layout.runs[run, 3])
    total = lanes.load(totals, 0)
    for vertex in range(np.uint64(layout.runs[run, 0]), np.uint64(layout.runs[run, 1])):
        total = lanes.subtract(total, lanes.widen(_gains(layout, bits, vertex, edge, edge + degree, like), totals))
        edge += degree
    lanes.store(totals, 0, total)


@kernel
def add_merits(layout: Layout, bits: Array, tables: Thresholds, merits: Array) -> None:
    """Add to each lane's merit four times its cut, less a constant: that is what all its gains sum to, negated."""
    for run in range(len(layout.runs)):
        if layout.runs[run, 4] == 1:
            _subtract_gains(layout, run, bits, tables.narrow, merits)
        elif layout.runs[run, 4] == 2:
            _subtract_gains(layout, run, bits, tables.middle, merits)
        else:
            _subtract_gains(layout, run, bits, tables.wide, merits)


@kernel
def copy_lanes(bits: Array, sources: Array, targets: Array) -> None:
    for k in range(len(sources)):
        source, target = np.uint64(sources[k]), np.uint64(targets[k])
        for i in range(len(bits)):
            bits[i] ^= ((bits[i] >> source ^ bits[i] >> target) & np.uint64(1)) << target
