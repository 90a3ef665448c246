"""The scales of a graph: its natural temperature, and the unit in which lanes count its weights."""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import kernel
from flipbench.problems.base import Array
from flipbench.solvers.fusion.cut import Cut, order_of

_SAMPLE = 1024
_NARROW, _MIDDLE, _WIDE = 127, 32767, 2**29
_RESOLUTION = 128
"""Rounding to 16 bits must leave even the light edges this many units, or the lanes are 32 bits wide."""


class Scales(NamedTuple):
    temperature: float
    """About where a spin glass on this graph freezes: half the root of a vertex's squared weights, on average. Each
    vertex's heaviest edge is left out, since it steers the vertex but does not frustrate it."""
    unit: float
    """The weights' common divisor if lanes can hold them exactly; otherwise they are rounded to this."""
    lane_bytes: Array
    """For each vertex, 1, 2 or 4."""


def measure(cut: Cut) -> Scales:
    bounds = np.empty(order_of(cut))
    spread, divisor = _survey(cut, bounds)
    widest, usual = bounds.max(), _decile(bounds, 9)
    unit = float(divisor)
    if usual > _MIDDLE * unit or widest > _WIDE * unit:
        coarse = max(usual / (0.9 * _MIDDLE), widest / _WIDE)
        fine_enough = coarse * _RESOLUTION <= _decile(cut.weights, 1)
        unit = max(unit, coarse if fine_enough else widest / _WIDE)
    reach = bounds / unit + (0 if unit == divisor else np.diff(cut.starts) / 2)
    lane_bytes = np.where(reach <= _NARROW, 1, np.where(reach <= _MIDDLE, 2, 4))
    return Scales(spread or float(divisor), unit, lane_bytes)


def _decile(numbers: Array, which: int) -> float:
    sample = np.sort(np.abs(numbers[:: 1 + len(numbers) // _SAMPLE]))
    return float(sample[len(sample) * which // 10]) if len(sample) else 0.0


@kernel
def _survey(cut: Cut, bounds: Array) -> tuple[float, int]:
    """Fill in each vertex's largest possible gain. Returns the temperature and the weights' greatest common divisor."""
    spread, divisor = 0.0, 0
    for i in range(len(bounds)):
        total, squares, heaviest = 0.0, 0.0, 0.0
        for edge in range(np.uint64(cut.starts[i]), np.uint64(cut.starts[i + 1])):
            rest = abs(cut.weights[edge])
            weight = float(rest)
            total += weight
            squares += min(weight, heaviest) ** 2
            heaviest = max(weight, heaviest)
            if divisor & (divisor - 1) or rest & (divisor - 1):  # spares the division for powers of two
                while rest:
                    divisor, rest = rest, divisor % rest
        bounds[i] = total
        spread += np.sqrt(squares) / 2
    return spread / len(bounds), max(divisor, 1)
