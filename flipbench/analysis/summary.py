"""The results table and its tests."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flipbench.analysis import estimates
from flipbench.analysis.cautions import cautions, plural, unequal_budgets
from flipbench.analysis.comparison import Comparison, Config, cohort, gap_of, status_counts
from flipbench.analysis.curve import Curve, exceeds, has_axis, sign_of
from flipbench.analysis.ranking import SIGNIFICANCE, RankTest, holm, mann_whitney, ranks
from flipbench.analysis.records import InstanceRecord, RunRecord
from flipbench.analysis.summary_model import Summary, SummaryConfig, SummaryInstance, SummaryRow, TimeInterval
from flipbench.analysis.view import View
from flipbench.problems.base import Number


class _Block(NamedTuple):
    """One instance's part of the table."""

    instance: SummaryInstance
    rows: list[SummaryRow]
    tests: list[tuple[SummaryRow, RankTest]]
    ranks: dict[str, float]
    ended_early: int
    stopped_short: int


def summarise(runs: Sequence[RunRecord], view: View | None = None) -> Summary:
    comparison = Comparison(runs, view := view or View())
    blocks = [_block(comparison, instance) for instance in comparison.instances]
    tests = [test for block in blocks for test in block.tests]
    for (row, test), adjusted in zip(tests, holm([test.p for _, test in tests]), strict=True):
        row.p, row.p_holm = _brief(test.p), _brief(adjusted)
        row.verdict = "equal" if adjusted >= SIGNIFICANCE else "better" if test.ahead else "worse"
    rows = [row for block in blocks for row in block.rows]
    verdicts = Counter((row.label, row.verdict) for row in rows)
    ranked = {label for block in blocks for label in block.ranks}
    full_blocks = [block for block in blocks if block.ranks and len(block.ranks) == len(ranked)]
    places = defaultdict(list)
    for block in full_blocks:
        for label, rank in block.ranks.items():
            places[label].append(rank)
    warnings = cautions(runs, "time") + _warnings(blocks, view)
    if view.time is None:
        warnings += unequal_budgets(runs)
    if ranked and len(full_blocks) < len(blocks):
        warnings.append(f"Mean ranks are over the {plural(len(full_blocks), 'instance')} that every configuration ran.")
    return Summary(
        baseline=comparison.baseline.label if runs else None,
        time=view.time,
        compare_by=view.compare_by,
        runs=status_counts(runs),
        instances=[block.instance for block in blocks],
        configs=[_overall(config, verdicts, places[config.label]) for config in comparison.configs],
        rows=rows,
        warnings=warnings,
    )


def _block(comparison: Comparison, instance: InstanceRecord) -> _Block:
    view, sign = comparison.view, sign_of(instance)
    reference, found = comparison.reference(instance), comparison.best_found(instance)
    target = comparison.asked_target(instance)
    target = reference if target is None else target
    curves = comparison.curves(instance, None if view.time is None else "time")
    pooled = {config: cohort(group, view.time) for config, group in curves.items()}
    rows = {}
    for config, runs in comparison.cells(instance).items():
        row = SummaryRow(instance_id=instance.id, label=config.label, runs=status_counts(runs), n=0, provisional=False)
        if config in curves:
            best = max(curve.score_at(view.time) for curve in curves[config])
            row.best = _value(best, sign)
            _add_values(row, pooled[config], reference, view.time)
            if target is not None:
                _add_successes(row, curves[config], target, view.time)
        rows[config] = row
    merits = _merits(pooled, target, view)
    baseline = merits.get(comparison.baseline)
    others = [config for config in merits if config is not comparison.baseline]
    medians = [estimates.median(sample).point for sample in merits.values()]
    return _Block(
        SummaryInstance(
            id=instance.id,
            name=instance.name,
            sense=instance.sense,
            best_known=instance.best_known,
            reference=None if reference is None else sign * reference,
            target=None if target is None else sign * target,
            beaten=found is not None and reference is not None and exceeds(found, reference),
        ),
        list(rows.values()),
        [(rows[config], mann_whitney(merits[config], baseline)) for config in others] if baseline else [],
        {config.label: rank for config, rank in zip(merits, ranks(medians), strict=True)},
        sum(curve.known_until < (view.time or 0) for group in pooled.values() for curve in group),
        0 if target is None else sum(_stopped_short(curve, target) for group in curves.values() for curve in group),
    )


def _stopped_short(curve: Curve, target: Number) -> bool:
    return curve.complete and curve.run.stop_reason == "target" and math.isinf(curve.effort_to(target))


def _add_values(row: SummaryRow, pooled: list[Curve], reference: Number | None, at: float | None) -> None:
    sign = sign_of(pooled[0].run.instance)
    scores = [curve.score_at(at) for curve in pooled]
    row.n, row.provisional = len(pooled), not pooled[0].complete and (at is None or pooled[0].end < at)
    median = estimates.median(scores)
    row.median, row.gap = _value(median.point, sign), _brief(gap_of(median.point, reference))
    if median.interval and row.median is not None:
        low, high = median.interval[::sign]
        row.median_ci = _value(low, sign), _value(high, sign)
    if math.isfinite(min(scores)):
        mean = estimates.mean(scores)
        row.mean = _value(mean.point, sign)
        if mean.interval:
            low, high = mean.interval[::sign]
            row.mean_ci = sign * low, sign * high
    if all(has_axis(curve.run, "time") for curve in pooled):
        times = (curve.x[points - 1] if (points := curve.points_until(at)) else math.inf for curve in pooled)
        row.time_to_best = _brief(statistics.median(times))


def _add_successes(row: SummaryRow, curves: list[Curve], target: Number, at: float | None) -> None:
    hits = np.array([curve.effort_to(target) for curve in curves])
    ends = np.minimum([curve.end for curve in curves], at or math.inf)
    hit = hits <= ends
    row.successes, row.attempts = int(hit.sum()), len(curves)
    rate = estimates.success_rate(row.successes, row.attempts)
    row.success_rate = _brief(rate.point)
    if rate.interval:
        row.success_ci = round(rate.interval[0], 4), round(rate.interval[1], 4)
    if all(has_axis(curve.run, "time") for curve in curves):
        expected, nearly_sure = estimates.times_to_solution(np.minimum(hits, ends), hit)
        row.ert, row.ert_ci = _brief(expected.point), _time_interval(expected)
        row.tts99, row.tts99_ci = _brief(nearly_sure.point), _time_interval(nearly_sure)


def _merits(pooled: dict[Config, list[Curve]], target: Number | None, view: View) -> dict[Config, list[Number]]:
    """What is tested and ranked, more being better: scores, or negated times to target with all misses tied last."""
    if view.compare_by == "value":
        return {config: [curve.score_at(view.time) for curve in group] for config, group in pooled.items()}
    merits: dict[Config, list[Number]] = {}
    for config, group in pooled.items():
        if target is not None and all(has_axis(curve.run, "time") for curve in group):
            hits = (curve.effort_to(target) for curve in group)
            merits[config] = [-hit if hit <= (view.time or math.inf) else -math.inf for hit in hits]
    return merits


def _overall(config: Config, verdicts: Counter, places: list[float]) -> SummaryConfig:
    return SummaryConfig(
        label=config.label,
        colour=config.style.colour,
        dash=config.style.dash,
        imported=config.runs[0].imported,
        simulated=config.simulated,
        hardware=sorted({run.hardware for run in config.runs if run.hardware}),
        better=verdicts[config.label, "better"],
        equal=verdicts[config.label, "equal"],
        worse=verdicts[config.label, "worse"],
        mean_rank=statistics.fmean(places) if places else None,
    )


def _warnings(blocks: list[_Block], view: View) -> list[str]:
    warnings = []
    if early := sum(block.ended_early for block in blocks):
        warnings.append(f"{plural(early, 'run')} ended before {view.time:g} s; the last value of each is used.")
    if short := sum(block.stopped_short for block in blocks):
        warnings.append(
            f"{plural(short, 'run')} stopped at an easier target than this table's. Each counts as a miss, so success "
            "rates and times to the target are unreliable."
        )
    tests = [(row, test) for block in blocks for row, test in block.tests]
    floors = [test.least_p for _, test in tests]
    if tests and all(row.verdict == "equal" for row, _ in tests) and min(floors) * len(tests) >= SIGNIFICANCE:
        warnings.append(f"There are too few seeds for {plural(len(tests), 'test')} to show a difference. Add seeds.")
    return warnings


def _value(score: Number, sign: int) -> Number | None:
    return sign * score + 0 if math.isfinite(score) else None  # Adding 0 turns -0.0 into 0.0.


def _brief(number: float | None) -> float | None:
    """Six significant digits, and None for infinity, which JSON lacks."""
    return float(f"{number:.6g}") if number is not None and math.isfinite(number) else None


def _time_interval(estimate: estimates.Estimate) -> TimeInterval | None:
    return (_brief(estimate.interval[0]), _brief(estimate.interval[1])) if estimate.interval else None
