"""Metropolis tests without a logarithm: 64 thresholds are a slice, at a random offset, of one table."""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import inline
from flipbench.operators.lanes import LANES
from flipbench.problems.base import Array

TABLE_BITS = 12
TABLE_SIZE = 1 << TABLE_BITS
_SAMPLE = (np.random.default_rng(0).permutation(TABLE_SIZE) + 0.5) / TABLE_SIZE
LOGARITHMS = np.log(np.concatenate([_SAMPLE, _SAMPLE[:LANES]])).astype(np.float32)
_MULTIPLIER = np.uint64(0xD1342543DE82EF95)


class Ramp(NamedTuple):
    """Sweep k has the temperature start + slope * k, in lane units. It changes only every `hold` sweeps."""

    start: float
    slope: float
    hold: int


class Thresholds(NamedTuple):
    """T ln(u) for a shuffled, evenly spread sample of u, in each lane type. A flip needs at least that gain."""

    logarithms: Array
    narrow: Array
    middle: Array
    wide: Array


def new_thresholds() -> Thresholds:
    return Thresholds(LOGARITHMS, *(np.zeros(len(LOGARITHMS), dtype) for dtype in (np.int8, np.int16, np.int32)))


@inline
def fill_thresholds(table: Array, logarithms: Array, temperature: float, lowest: float) -> None:
    for k in range(len(table)):
        table[k] = np.int32(max(np.float32(temperature) * logarithms[k], np.float32(lowest)))


@inline
def next_seed(seed: np.uint64) -> np.uint64:
    """A linear congruential step, whose high bits are random enough to pick an offset."""
    return seed * _MULTIPLIER + np.uint64(1)


@inline
def table_offset(seed: np.uint64) -> np.uint64:
    return seed >> np.uint64(64 - TABLE_BITS)
