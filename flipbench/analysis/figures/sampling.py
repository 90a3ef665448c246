"""Thinning step curves. A point that is kept is exact, and nothing is shown sooner than it happened."""

import math
from collections.abc import Sequence

import numpy as np

from flipbench.analysis.curve import Curve
from flipbench.problems.base import Array

FIGURE_POINTS = 7500
"""With the longest numbers, this many points are 300 kB of JSON."""
LINE_POINTS = 600


def points_each(lines: int) -> int:
    return max(8, min(LINE_POINTS, FIGURE_POINTS // max(1, lines)))


def grid(events: Sequence[Array], end: float, points: int, log: bool) -> Array:
    """Where to look at step curves that change at `events`: at each one if they are few, else evenly along the axis."""
    events = [x for x in events if len(x) and x[0] <= end]
    if not events:
        return np.empty(0)
    if sum(map(len, events)) < points:
        places = np.concatenate(events)
        return np.unique(np.append(places[places < end], end))
    first = min(x[0] for x in events)
    if log and end > 0:
        start = first or min((x[at] for x in events if (at := x.searchsorted(0, "right")) < len(x)), default=end)
        return np.unique(np.append(np.geomspace(min(start, end), end, points - 1), first))
    return np.unique(np.linspace(first, end, points))


def sample(curves: Sequence[Curve], end: float, points: int, log: bool) -> tuple[Array, Array]:
    """x[point] and scores[run, point], -inf before a run's first value. Each x is an improvement's, or the end."""
    places = grid([curve.x for curve in curves], end, points, log)
    scores, latest = np.full((len(curves), len(places)), -math.inf), np.full(len(places), -math.inf)
    for row, curve in zip(scores, curves, strict=True):
        last = curve.x.searchsorted(places, "right") - 1
        begun = slice(last.searchsorted(0), None)
        row[begun] = curve.scores[last[begun]]
        np.maximum(latest[begun], curve.x[last[begun]], out=latest[begun])
    if len(places) and latest[-1] < end:
        return np.append(latest, end), np.column_stack([scores, scores[:, -1]])
    return latest, scores


def corners(x: Array, *lines: Array) -> list[Array]:
    """The points at which all lines have a value and one of them changes, and the last point."""
    stack = np.array(lines)
    defined = np.isfinite(stack).all(axis=0)
    x, stack = x[defined], stack[:, defined]
    keep = np.ones(len(x), bool)
    keep[1:] = (stack[:, 1:] != stack[:, :-1]).any(axis=0)
    if len(x):
        keep[-1] |= x[-1] > x[keep][-1]
    return [x[keep], *stack[:, keep]]


def evenly(items: Array, most: int) -> Array:
    """At most `most` of the items, the first and last among them."""
    return items if len(items) <= most else items[np.linspace(0, len(items) - 1, most).round().astype(int)]
