"""The cost of each figure and of the summary, in the library alone."""

import json
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

import numpy as np

from benchmarks.common import table
from flipbench.analysis.figures import figure
from flipbench.analysis.records import InstanceRecord, RunRecord, Trace
from flipbench.analysis.summary import summarise
from flipbench.analysis.view import FigureKind, View

SHAPES = {"2 instances, 5 configurations": (2, 5), "20 instances, 10 configurations": (20, 10)}


def synthetic_runs(count: int, instances: int, configs: int, points: int = 1000) -> list[RunRecord]:
    """Runs that improve at log-uniform times. Real values make the longest JSON."""
    random = np.random.default_rng(0)
    records = [InstanceRecord(index, f"I{index}", "max", 1000 * (index + 1), 10_000.0) for index in range(instances)]
    runs = []
    for index in range(count):
        seed, place = divmod(index, instances * configs)
        instance, config = divmod(place, configs)
        times = np.sort(10 ** random.uniform(-3, 1, points))
        values = 10_000 - random.uniform(20, 30) * (times * (config + 1)) ** -0.6
        trace = Trace(times, (times * 1e6).astype(np.int64), values)
        settings: dict[str, Any] = {"seed": seed, "position": config, "solver": "s", "threads": config + 1}
        runs.append(RunRecord(index, records[instance], f"{config + 1} threads", trace, 10.0, 10**7, **settings))
    return runs


def answers(runs: list[RunRecord]) -> dict[str, Callable[[], str]]:
    def drawn(kind: FigureKind, view: View) -> str:
        return json.dumps(figure(kind, runs, view), separators=(",", ":"), allow_nan=False)

    return {
        **{kind: partial(drawn, kind, View()) for kind in get_args(FigureKind)},
        "convergence, single seeds": partial(drawn, "convergence", View(seeds="single")),
        "summary": lambda: summarise(runs).model_dump_json(),
    }


def _worst(count: int) -> dict[str, tuple[float, int]]:
    worst: dict[str, tuple[float, int]] = {}
    for shape in SHAPES.values():
        for name, answer in answers(synthetic_runs(count, *shape)).items():
            size, taken = len(answer()), min(timeit.repeat(answer, number=1, repeat=3))
            seconds, most = worst.get(name, (0, 0))
            worst[name] = max(seconds, taken), max(most, size)
    return worst


def run(quick: bool) -> str:
    few, many = (40, 400) if quick else (1000, 10_000)
    small, large = _worst(few), _worst(many)
    rows = [
        [name, f"{seconds * 1000:.0f} ms", f"{size / 1000:.0f} kB", f"{large[name][0] * 1000:.0f} ms"]
        for name, (seconds, size) in small.items()
    ]
    growth = max(large[name][0] / seconds for name, (seconds, _) in small.items())
    return (
        "Synthetic runs of 1,000 points, from traces in memory to JSON text, best of three. "
        f"Each figure is the worse of two shapes: {'; '.join(SHAPES)}.\n\n"
        + table(["Answer", f"{few:,} runs", "Size", f"{many:,} runs"], rows)
        + f"\n\nTen times the runs take up to {growth:.1f} times as long. The targets are for whole requests, below."
    )
