"""Rank tests and ranks. More is better throughout."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

from flipbench.analysis.curve import exceeds
from flipbench.problems.base import Number

SIGNIFICANCE = 0.05


class RankTest(NamedTuple):
    p: float
    ahead: bool
    """Whether the sample tends to be above the baseline."""
    least_p: float
    """The smallest p that the exact test gives for samples of these sizes."""


def ranks(scores: Sequence[Number]) -> list[float]:
    """1 for the highest score; ties share the mean of their places. Unlike SciPy's, exact for any integers."""
    order = sorted(range(len(scores)), key=scores.__getitem__, reverse=True)
    places, start = [0.0] * len(scores), 0
    for stop in range(1, len(order) + 1):
        if stop == len(order) or exceeds(scores[order[start]], scores[order[stop]]):
            for index in order[start:stop]:
                places[index] = (start + 1 + stop) / 2
            start = stop
    return places


def mann_whitney(sample: Sequence[Number], baseline: Sequence[Number]) -> RankTest:
    places = ranks([*sample, *baseline])
    return _test_ranks(tuple(sorted(places[: len(sample)])), tuple(sorted(places[len(sample) :])))


@functools.lru_cache(maxsize=1024)  # Small samples have few patterns of ranks, and SciPy is slow to call.
def _test_ranks(sample: tuple[float, ...], baseline: tuple[float, ...]) -> RankTest:
    from scipy.stats import mannwhitneyu

    least_p = 2 / math.comb(len(sample) + len(baseline), len(sample))
    if len({*sample, *baseline}) == 1:
        return RankTest(1.0, False, least_p)
    outcome = mannwhitneyu(sample, baseline)
    # With ties SciPy approximates, and would find three equal runs against three significant.
    return RankTest(
        max(float(outcome.pvalue), least_p), bool(outcome.statistic < len(sample) * len(baseline) / 2), least_p
    )


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, floor = [1.0] * len(p_values), 0.0
    for place, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = floor = min(1.0, max(floor, (len(p_values) - place) * p_values[index]))
    return adjusted
