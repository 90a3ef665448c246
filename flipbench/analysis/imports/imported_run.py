"""A run as a file lists it."""

from dataclasses import dataclass, field

import numpy as np

from flipbench.analysis.records import Trace
from flipbench.errors import InputError
from flipbench.problems.base import Number, Sense


@dataclass
class ImportedRun:
    """`elapsed` is 0 if the file gives no times, and `steps` is 0 if it gives no steps."""

    label: str
    instance: str | None
    """The instance's name, if the file has one."""
    seed: int
    sense: Sense | None = None
    """As the file states it."""
    elapsed: float = 0.0
    steps: int = 0
    observations: list[tuple[float, int, Number]] = field(default_factory=list, repr=False)

    def observe(self, time: float, steps: int, value: Number | None) -> None:
        """Add a row. One without a value only says that the run was still going."""
        if min(time, steps) < 0:
            raise InputError("Times and steps cannot be negative.")
        if time < self.elapsed or steps < self.steps:
            raise InputError(
                "Time or steps go backwards. Sort each run's rows, and tell runs apart by `label`, `seed` or `run`."
            )
        self.elapsed, self.steps = time, steps
        if value is not None:
            self.observations.append((time, steps, value))

    def trace(self, sense: Sense) -> Trace:
        """The observations that improved on all before them, on an instance of this sense."""
        if self.sense not in (None, sense):
            raise InputError(
                f"The file says that {self.label} {self.sense}imises, but the instance is to {sense}imise."
            )
        times, steps, values = trace = Trace.of(self.observations)
        if not len(values):
            return trace
        scores = values if sense == "max" else -values
        if len(np.unique(scores)) > 2 and (scores[1:] <= scores[:-1]).all():
            raise InputError(
                f"The values of {self.label} only ever {'fall' if sense == 'max' else 'rise'}, but the instance is to "
                f"{sense}imise. If they are costs or negated, convert them to the instance's own values."
            )
        improves = np.append(True, scores[1:] > np.maximum.accumulate(scores)[:-1])
        return Trace(times[improves], steps[improves], values[improves])
