"""What a reader must be told about the runs behind a figure or a table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from flipbench.analysis.comparison import counted, status_counts
from flipbench.analysis.curve import has_axis
from flipbench.analysis.records import Id, RunRecord
from flipbench.analysis.view import Axis

_BUDGET_SLACK = 1.1
_OVERRUN_SECONDS = 0.2
"""A run ends a slice or so after its time limit."""


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(names: Iterable[str], most: int = 6) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (f" and {len(distinct) - most} more" if len(distinct) > most else "")


def cautions(runs: Sequence[RunRecord], axis: Axis) -> list[str]:
    started = counted(runs)
    notes = [_statuses(runs), _repeated_seeds(started)]
    if axis == "time":
        notes.append(_hardware(started))
    elif len({run.solver for run in started}) > 1:
        notes.append("Each solver has its own kind of step, so steps do not compare between solvers.")
    if lacking := [run.label for run in started if not has_axis(run, axis)]:
        notes.append(f"Imported without {'times' if axis == 'time' else 'steps'}: {some_of(lacking)}.")
    if infeasible := sum(run.status == "succeeded" and not len(run.trace.values) for run in started):
        notes.append(f"{plural(infeasible, 'run')} found no feasible solution, which counts as worse than any value.")
    return [note for note in notes if note] + _simulator(started)


def unequal_budgets(runs: Sequence[RunRecord]) -> list[str]:
    """Final values do not compare if some runs on an instance had longer. An imported run's budget is its length."""
    lengths: dict[Id, list[float]] = defaultdict(list)
    for run in runs:
        if run.status == "succeeded" and run.elapsed and (run.imported or run.stop_reason == "time_limit"):
            lengths[run.instance.id].append(run.elapsed)
    for shortest, longest in ((min(times), max(times)) for times in lengths.values()):
        if longest > _BUDGET_SLACK * shortest + _OVERRUN_SECONDS:
            return [
                f"Runs on one instance had from {shortest:.4g} to {longest:.4g} s, so their final values do not "
                "compare. Choose a time that all of them reached."
            ]
    return []


def _statuses(runs: Sequence[RunRecord]) -> str | None:
    counts = status_counts(runs)
    if counts.keys() <= {"succeeded"}:
        return None
    order = ("succeeded", "running", "queued", "cancelled", "failed")
    listed = ", ".join(f"{counts[status]:,} {status}" for status in order if status in counts)
    return f"Of {plural(len(runs), 'run')}: {listed}." + (" Failed runs are left out." if "failed" in counts else "")


def _hardware(runs: Sequence[RunRecord]) -> str | None:
    names = {run.hardware or "unknown (imported)" for run in runs if run.hardware or run.imported}
    return f"Times come from different hardware: {some_of(sorted(names))}." if len(names) > 1 else None


def _simulator(runs: Sequence[RunRecord]) -> list[str]:
    labels = [run.label for run in runs if run.simulated]
    return [f"Ran in the CUDA simulator, whose times say nothing about a GPU: {some_of(labels)}."] if labels else []


def _repeated_seeds(runs: Sequence[RunRecord]) -> str | None:
    seen: dict[tuple[object, ...], RunRecord] = {}
    labels = []
    for run in runs:
        first = seen.setdefault((run.instance.id, run.label, run.solver, run.threads, run.device, run.seed), run)
        if first is not run and first.params == run.params and not run.imported:
            labels.append(run.label)
    return f"A seed occurs twice, so these runs are not independent: {some_of(labels)}." if labels else None
