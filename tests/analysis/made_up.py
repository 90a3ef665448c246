"""Runs with traces written out in the test."""

import itertools

import numpy as np

from flipbench.analysis.records import InstanceRecord, RunRecord, Trace

MAX = InstanceRecord(1, "G", "max", 100, best_known=100)
MIN = InstanceRecord(2, "Q", "min", 200, best_known=-100)
UNKNOWN = InstanceRecord(3, "U", "max", 300)
HOSTILE = [
    '<a href="https://example.invalid">x</a><img src=x onerror="document.title=1">',
    "</script><script>document.title=1</script>",
    "=SUM(1;2);@cmd",
    r"[\input{x}] 50% & $a_b^2$ #~ %{meta}",
    "../../up\r\n-1",
]
_ids = itertools.count(1)


def run(label, points, *, on=MAX, elapsed=10.0, **more):
    """`points` maps times to values, negated on a minimisation. There are 100 steps a second."""
    sign = 1 if on.sense == "max" else -1
    trace = Trace.of((time, round(100 * time), sign * value) for time, value in points.items())
    number = next(_ids)
    place = "ABCDEF".find(label[0]) % 6
    defaults = {"seed": number, "position": place, "style": place, "solver": "s", "steps": round(100 * elapsed)}
    return RunRecord(id=number, instance=on, label=label, trace=trace, elapsed=elapsed, **defaults | more)


def hits(label, times, *, value=100, **more):
    """Runs that have 50 at 0.1 s and reach `value` at these times; None is a miss."""
    return [run(label, {0.1: 50} | ({} if time is None else {time: value}), **more) for time in times]


def finals(label, values, **more):
    return [run(label, {} if value is None else {1: value}, **more) for value in values]


def part(figure, uid):
    return next(series for series in figure["data"] if series["uid"] == uid)


def points(figure, uid):
    series = part(figure, uid)
    return list(zip(series["x"], series["y"], strict=True))


def notes(figure):
    return " ".join(figure["layout"]["meta"]["notes"])


def value_at(record, time):
    """The slow, obvious way."""
    reached = record.trace.values[record.trace.times <= time]
    return reached[-1] if len(reached) else -np.inf
