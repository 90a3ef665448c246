"""CSV files, in which no user's text can act as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import get_args

from flipbench.analysis.comparison import Comparison
from flipbench.analysis.curve import has_axis
from flipbench.analysis.records import RunRecord, Status
from flipbench.analysis.summary_model import Summary, SummaryRow
from flipbench.analysis.view import View

# Where the separator is a semicolon or a tab, a spreadsheet starts a new cell after one.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?='*[\s\"]*[=+\-@])")
_GUARD = re.compile(r"(^|[;\t\r\n])'(?='*[\s\"]*[=+\-@])")


def guarded(words: str) -> str:
    return _FORMULA_START.sub(r"\1'", words)


def unguarded(words: str) -> str:
    return _GUARD.sub(r"\1", words)


def summary_csv(summary: Summary) -> str:
    instances = {instance.id: instance for instance in summary.instances}
    configs = {config.label: config for config in summary.configs}
    records = []
    for row in summary.rows:
        instance, config = instances[row.instance_id], configs[row.label]
        records.append(
            {"instance": guarded(instance.name), "label": guarded(row.label), "sense": instance.sense}
            | {"best_known": instance.best_known, "reference": instance.reference, "target": instance.target}
            | {"at_time": summary.time, **{status: row.runs.get(status, 0) for status in get_args(Status)}}
            | _statistics(row)
            | {"baseline": guarded(summary.baseline or ""), "compare_by": summary.compare_by}
            | {"mean_rank": config.mean_rank, "imported": config.imported, "simulated": config.simulated}
            | {"hardware": guarded(" / ".join(config.hardware))}
        )
    return _csv(list(records[0]) if records else ["instance", "label"], (record.values() for record in records))


def _statistics(row: SummaryRow) -> dict[str, object]:
    cells: dict[str, object] = {}
    for name, value in row.model_dump(exclude={"instance_id", "label", "runs"}).items():
        if name.endswith("_ci"):
            unbounded = "inf" if value and name in ("ert_ci", "tts99_ci") else None
            low, high = (unbounded if end is None else end for end in value or (None, None))
            cells |= {f"{name[:-3]}_low": low, f"{name[:-3]}_high": high}
        else:
            cells[name] = "inf" if name in ("ert", "tts99") and row.attempts and not row.successes else value
    return cells


def traces_csv(runs: Sequence[RunRecord]) -> str:
    """A row for each improvement, then one for the run's end, so that a reader knows how long it was watched."""
    configs = Comparison(runs, View()).configs
    rows = (row for config in configs for run in config.runs for row in _trace_rows(config.label, run))
    return _csv(["run", "instance", "label", "seed", "status", "time", "steps", "value"], rows)


def _trace_rows(label: str, run: RunRecord) -> Iterator[tuple[object, ...]]:
    names = run.id, guarded(run.instance.name), guarded(label), run.seed, run.status
    points = list(zip(*(column.tolist() for column in run.trace), strict=True))
    time, steps, value = points[-1] if points else (0, 0, None)
    if not points or run.elapsed > time or run.steps > steps:
        points.append((max(run.elapsed, time), max(run.steps, steps), value))
    timed, stepped = has_axis(run, "time"), has_axis(run, "steps")
    return ((*names, time if timed else None, steps if stepped else None, value) for time, steps, value in points)


def _csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(header)
    writer.writerows(rows)
    return out.getvalue()
