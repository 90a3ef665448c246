"""Every kind of problem behind one kernel type, so that the climber and the crossovers compile once."""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import inline
from flipbench.problems.base import Array, Number, Problem
from flipbench.problems.landscape import CLAUSES, Landscape, MkProblem
from flipbench.problems.quadratic import Quadratic

EDGES, WIDE_EDGES = CLAUSES + 1, CLAUSES + 2
"""Forms of a landscape that is a cut form's graph. A variable's uses are then its neighbours, and beside them are
the weights: in `effects` for EDGES, in `values` for WIDE_EDGES. It has no subfunctions."""

_FIXED_POINT_TOTAL = 2.0**58


class Objective(NamedTuple):
    landscape: Landscape
    field: Array
    """int64[n]: what each variable adds to the score by being 1."""
    unit: Number
    """The problem's score is the kernels' score times this."""


def objective_of(problem: Problem) -> Objective:
    if isinstance(problem, MkProblem):
        return Objective(problem.landscape, np.zeros(problem.variables, np.int64), 1)
    assert isinstance(problem, Quadratic)
    starts, neighbours, weights, field = problem.graph
    unit: Number = 1
    if weights.dtype.kind == "f":
        unit = max(float(np.abs(weights).sum() + np.abs(field).sum()) / _FIXED_POINT_TOTAL, 5e-324)
        weights, field = _in_fixed_point(weights, unit), _in_fixed_point(field, unit)
    none, no_values = np.empty(0, np.int32), np.empty(0, np.int64)
    form, values, effects = (EDGES, no_values, weights) if weights.dtype == np.int32 else (WIDE_EDGES, weights, none)
    landscape = Landscape(form, np.zeros(1, np.int64), none, np.empty(0, np.int8), values, starts, neighbours, effects)
    return Objective(landscape, field.astype(np.int64), unit)


def _in_fixed_point(weights: Array, unit: float) -> Array:
    return np.divide(weights, unit, out=np.empty(len(weights), np.int64), casting="unsafe")


@inline
def edge_weight(landscape: Landscape, edge: int) -> np.int64:
    return np.int64(landscape.effects[edge]) if landscape.form == EDGES else landscape.values[edge]
