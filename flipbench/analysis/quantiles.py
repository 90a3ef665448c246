"""Quantiles over runs.

All invert the empirical distribution and take the midpoint where it is flat (NumPy's `averaged_inverted_cdf`). That
gives the usual median, never interpolates towards a missing value, and carries over to censored times.
"""

import math
from collections.abc import Sequence

import numpy as np

from flipbench.analysis.comparison import cohort
from flipbench.analysis.curve import Curve
from flipbench.problems.base import Array, Number

DECILES_AND_MEDIAN = (0.1, 0.5, 0.9)
_SLACK = 1e-9


def quantile_places(count: int, share: float) -> tuple[int, int]:
    """The two places in a sorted sample whose midpoint is the quantile."""
    return math.ceil(count * share - _SLACK) - 1, math.floor(count * share + _SLACK)


def quantiles(samples: Array, shares: Sequence[float]) -> list[Array]:
    """Quantiles along the first axis, which may hold infinities of one sign."""
    ordered = np.sort(samples, axis=0)
    places = (quantile_places(len(ordered), share) for share in shares)
    return [(ordered[low] + ordered[high]) / 2 for low, high in places]


def effort_quantiles(curves: Sequence[Curve], efforts: Array, shares: Sequence[float]) -> list[Array]:
    """Kaplan-Meier quantiles of efforts[run, level], in which a miss is inf; inf where too few runs get there.

    A complete run that missed never gets there. A running or cancelled one is a miss as far as it was watched.
    """
    if all(curve.complete for curve in curves):
        return quantiles(efforts, shares)
    watched = np.array([[math.inf if curve.complete else curve.end] for curve in curves])
    missed = np.isinf(efforts)
    exits = np.where(missed, watched, efforts)
    order = np.lexsort((missed, exits), axis=0)
    exits, missed = np.take_along_axis(exits, order, 0), np.take_along_axis(missed, order, 0)
    at_risk = np.arange(len(curves), 0, -1)[:, None]
    reached = 1 - np.cumprod(1 - ~missed / at_risk, axis=0)

    def first(condition: Array) -> Array:
        return np.where(condition, exits, math.inf).min(axis=0)

    return [(first(reached >= share - _SLACK) + first(reached > share + _SLACK)) / 2 for share in shares]


def median_efforts(curves: Sequence[Curve], levels: Array) -> Array:
    return effort_quantiles(curves, np.array([curve.efforts_to(levels) for curve in curves]), [0.5])[0]


def median_reach(curves: Sequence[Curve]) -> Number:
    """The highest score that more than half of the pooled runs reach."""
    finals = sorted(curve.score_at() for curve in cohort(curves))
    return finals[(len(finals) - 1) // 2]
