"""Runs sorted by instance and configuration, and the rules for which of them count."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from flipbench.analysis.curve import Curve, has_axis, sign_of
from flipbench.analysis.records import InstanceRecord, RunRecord
from flipbench.analysis.style import Style, distinct_styles, style_of
from flipbench.analysis.view import Axis, View
from flipbench.errors import InputError
from flipbench.problems.base import Number


@dataclass(eq=False)
class Config:
    label: str
    position: int
    runs: list[RunRecord] = field(default_factory=list)
    style: Style = field(init=False)

    @cached_property
    def simulated(self) -> bool:
        return any(run.simulated for run in self.runs)


def counted(runs: Iterable[RunRecord]) -> list[RunRecord]:
    """The runs that have started. A failed run is left out, since its trace may be what was wrong with it."""
    return [
        run
        for run in runs
        if run.status == "succeeded" or (run.status in ("running", "cancelled") and (run.elapsed or len(run.trace[0])))
    ]


def cohort(curves: Sequence[Curve], at: float | None = None) -> list[Curve]:
    """The runs whose values are pooled: the complete ones and those watched until `at`; failing those, the rest."""
    return [curve for curve in curves if curve.complete or (at is not None and curve.end >= at)] or list(curves)


def status_counts(runs: Iterable[RunRecord]) -> dict[str, int]:
    return dict(Counter(run.status for run in runs))


def gap_of(score: Number, reference: Number | None) -> float | None:
    """The shortfall in percent; None where there is no score, or no reference to divide by."""
    return 100 * (reference - score) / abs(reference) if reference and math.isfinite(score) else None


def score_within(gap: float, reference: Number) -> Number:
    """The score whose gap is `gap` percent, without rounding a whole number away."""
    score = Fraction(reference) - abs(Fraction(reference)) * Fraction(str(gap)) / 100
    return int(score) if score.denominator == 1 and abs(score) < 2**63 else float(score)


class Comparison:
    """Raises InputError if the view names an instance or a baseline that the runs do not have."""

    def __init__(self, runs: Sequence[RunRecord], view: View) -> None:
        self.runs, self.view = runs, view
        self.instances = list({run.instance.id: run.instance for run in runs}.values())
        self.configs = _configs(runs)
        self._hidden: set[Config] = set()
        self._cells: dict[object, dict[Config, list[RunRecord]]] = defaultdict(dict)
        for config in self.configs:
            for run in config.runs:
                self._cells[run.instance.id].setdefault(config, []).append(run)
        if runs:
            self.instance, self.baseline = self._chosen_instance(), self._chosen_baseline()

    def keep_configs(self, most: int) -> None:
        """Give curves for the baseline and the first others only. References and targets still come from all runs."""
        others = [config for config in self.configs if config is not self.baseline]
        self._hidden = set(others[most - 1 :])

    def cells(self, instance: InstanceRecord) -> dict[Config, list[RunRecord]]:
        return self._cells[instance.id]

    def runs_on(self, instance: InstanceRecord) -> list[RunRecord]:
        return [run for runs in self.cells(instance).values() for run in runs]

    def curves(self, instance: InstanceRecord, axis: Axis | None) -> dict[Config, list[Curve]]:
        """The curves of each configuration that has any. With no axis, runs that lack times are included."""
        found = {
            config: [Curve.of(run, axis or "time") for run in counted(runs) if not axis or has_axis(run, axis)]
            for config, runs in self.cells(instance).items()
            if config not in self._hidden
        }
        return {config: curves for config, curves in found.items() if curves}

    def best_found(self, instance: InstanceRecord) -> Number | None:
        traces = (run.trace.values for run in counted(self.runs_on(instance)))
        return max((sign_of(instance) * values[-1].item() for values in traces if len(values)), default=None)

    def reference(self, instance: InstanceRecord) -> Number | None:
        """The score that gaps are measured from."""
        return self.best_found(instance) if instance.best_known is None else sign_of(instance) * instance.best_known

    def asked_target(self, instance: InstanceRecord) -> Number | None:
        """The score that the view asks for, or else the runs' own target."""
        if self.view.target is not None and instance.id == self.instance.id:
            return sign_of(instance) * self.view.target
        if self.view.target_gap is not None:
            reference = self.reference(instance)
            return None if reference is None else score_within(self.view.target_gap, reference)
        return self.stop_target(instance)

    def stop_target(self, instance: InstanceRecord) -> Number | None:
        """The easiest score at which runs were told to stop."""
        sign = sign_of(instance)
        return min((sign * run.target for run in self.runs_on(instance) if run.target is not None), default=None)

    def _chosen_instance(self) -> InstanceRecord:
        for instance in self.instances:
            if self.view.instance_id in (None, str(instance.id)):
                return instance
        raise InputError(f"None of these runs is on instance {self.view.instance_id}.")

    def _chosen_baseline(self) -> Config:
        for config in self.configs:
            if self.view.baseline in (None, config.label):
                return config
        labels = ", ".join(config.label for config in self.configs[:20])
        raise InputError(f"There is no configuration {self.view.baseline!r} to use as baseline. Choose from {labels}.")


def _configs(runs: Sequence[RunRecord]) -> list[Config]:
    """Runs from several experiments may share a label but not their settings, or a position but not their label."""
    namesakes: dict[str, list[Config]] = defaultdict(list)
    settings: dict[Config, tuple[object, ...]] = {}
    for run in runs:
        own = run.solver, run.params, run.threads, run.device, run.imported
        for config in namesakes[run.label]:
            if settings[config] == own:
                break
        else:
            config = Config(run.label, run.position)
            settings[config] = own
            namesakes[run.label].append(config)
        config.runs.append(run)
    configs = [config for group in namesakes.values() for config in group]
    labels, wanted, taken = set(namesakes), {config.position for config in configs}, set()
    spare = (position for position in range(2 * len(configs)) if position not in wanted)
    for config in configs:
        if config.position in taken:
            config.position = next(spare)
        taken.add(config.position)
        if config is not namesakes[config.label][0]:
            names = (f"{config.label} ({number})" for number in range(2, len(configs) + 2))
            config.label = next(name for name in names if name not in labels)
            labels.add(config.label)
    configs.sort(key=lambda config: config.position)
    for config, number in zip(configs, distinct_styles([config.runs[0].style for config in configs]), strict=True):
        config.style = style_of(number)
    return configs
