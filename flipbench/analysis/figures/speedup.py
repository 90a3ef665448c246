"""The baseline's median time to a value over another's, against the other's: Figure 7 of the GPU GOMEA paper."""

import math

import numpy as np

from flipbench.analysis.cautions import some_of
from flipbench.analysis.comparison import Comparison
from flipbench.analysis.curve import Curve, sign_of
from flipbench.analysis.figures import canvas
from flipbench.analysis.figures.canvas import Figure, NothingToShow
from flipbench.analysis.figures.sampling import evenly, points_each
from flipbench.analysis.quantiles import median_efforts, median_reach
from flipbench.problems.base import Array

_RUNS_FOR_LEVELS = 30


def speedup(comparison: Comparison) -> Figure:
    view, instance, baseline = comparison.view, comparison.instance, comparison.baseline
    groups = comparison.curves(instance, view.x)
    if len(comparison.cells(instance)) < 2:
        raise NothingToShow("A speed-up needs two configurations: a baseline and another.")
    if baseline not in groups:
        raise NothingToShow(f"The baseline, {baseline.label}, has no run to compare with yet.")
    slow = groups.pop(baseline)
    unit = canvas.EFFORT_UNITS[view.x]
    hover = f"%{{y:.3~g}}× to reach %{{customdata:.16~g}}<br>in %{{x:.4~g}} {unit}"
    data, missing, notes = [], [], []
    for config, fast in groups.items():
        levels = _levels(slow, fast, points_each(2 * len(groups)))
        efforts, baseline_efforts = median_efforts(fast, levels), median_efforts(slow, levels)
        shown = _distinct_points(efforts, baseline_efforts)
        if not len(shown):
            missing.append(config.label)
            continue
        x, values = efforts[shown], canvas.numbers(sign_of(instance) * levels[shown])
        look = {"mode": "lines+markers"} if len(x) <= 25 else {}
        y = baseline_efforts[shown] / x
        last = canvas.number(sign_of(instance) * levels[shown[-1]].item())
        notes.append(f"{config.label}: {float(f'{y[-1]:.3g}'):g}× at {last}, the best value that both medians reach.")
        data.append(canvas.series(config, "speedup", x, y, hover=hover, customdata=values, **look))
    if not data:
        raise NothingToShow("There is no value yet that the medians of the baseline and of another both reach.")
    places = [x for series in data for x in series["x"]]
    data.append(canvas.guide("As fast as the baseline", [min(places), max(places)], [1, 1], uid="even"))
    if missing:
        notes.append(f"No value in common with the baseline: {some_of(missing)}.")
    return canvas.compose(
        data,
        f"{canvas.text(instance.name)}: speed-up over {canvas.legend_name(baseline)}",
        canvas.axis(f"Median {'time (s)' if view.x == 'time' else 'steps'} to a value", view.log_x is not False),
        canvas.axis("Speed-up", view.log_y is not False),
        f"The baseline's median {view.x} to a value, over each configuration's",
        meta={"notes": notes},
    )


def _levels(slow: list[Curve], fast: list[Curve], most: int) -> Array:
    """Scores at which a median may change. Past the score where a run was stopped at its target, none is known."""
    curves = slow + fast
    seen = [curve.scores for curve in slow[:_RUNS_FOR_LEVELS] + fast[:_RUNS_FOR_LEVELS] if len(curve.scores)]
    if not seen:
        return np.empty(0)
    stops = [curve.score_at() for curve in curves if curve.complete and curve.run.stop_reason == "target"]
    top = min([median_reach(slow), median_reach(fast), *stops])
    if not math.isfinite(top):
        return np.empty(0)
    levels = np.unique(np.concatenate(seen))
    levels = np.append(levels[levels < top], top)
    # The last levels take most of the time, so they are all kept.
    return np.concatenate([evenly(levels[: -most // 3], most - most // 3), levels[-most // 3 :]])


def _distinct_points(efforts: Array, baseline_efforts: Array) -> Array:
    """The levels that both reach after the start; of those that give one point, the highest."""
    both = np.array([efforts, baseline_efforts])
    shown = np.flatnonzero((np.isfinite(both) & (both > 0)).all(axis=0))
    keep = np.ones(len(shown), bool)
    keep[:-1] = (both[:, shown[:-1]] != both[:, shown[1:]]).any(axis=0)
    return shown[keep]
