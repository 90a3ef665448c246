"""The summary as tables of plain text, for LaTeX, HTML and the terminal to set."""

from typing import NamedTuple

from flipbench.analysis.summary_model import Summary, SummaryConfig, SummaryInstance, SummaryRow
from flipbench.problems.base import Number

MISSING, INFINITE = "–", "∞"


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    names: int
    """How many columns on the left hold names. The last of them is the configuration."""
    configs: list[SummaryConfig]
    """One for each row."""


def summary_tables(summary: Summary, *, intervals: bool = True) -> list[Table]:
    instances = {instance.id: instance for instance in summary.instances}
    configs = {config.label: config for config in summary.configs}
    row_configs = [configs[row.label] for row in summary.rows]
    values, times, previous = [], [], None
    for row, config in zip(summary.rows, row_configs, strict=True):
        instance = instances[row.instance_id]
        names = [instance.name if instance is not previous else "", _name(config)]
        values.append(names + _value_cells(row, intervals))
        times.append(names + _time_cells(row, instance, intervals))
        previous = instance
    at = "" if summary.time is None else f" at {summary.time:g} s"
    names = ["Instance", "Configuration"]
    value_header, time_header = ["Runs", "Best", "Mean", "Median", "Gap (%)"], ["Target", "Reached", "ERT (s)"]
    tables = [
        Table(f"Values{at}", [*names, *value_header, "Time to best (s)"], values, 2, row_configs),
        Table(f"Time to target{at}", [*names, *time_header, "TTS99 (s)"], times, 2, row_configs),
    ]
    if len(summary.configs) < 2:
        return tables
    tested = tables[summary.compare_by == "time"]
    tested.header.extend(["p (Holm)", "Verdict"])
    for cells, row in zip(tested.rows, summary.rows, strict=True):
        cells += [_brief(row.p_holm, 2), "baseline" if row.label == summary.baseline else row.verdict or MISSING]
    standings = [
        [
            _name(config),
            *(
                MISSING if config.label == summary.baseline else str(count)
                for count in (config.better, config.equal, config.worse)
            ),
            MISSING if config.mean_rank is None else f"{config.mean_rank:.2f}",
        ]
        for config in summary.configs
    ]
    header = ["Configuration", "Better", "Equal", "Worse", "Mean rank"]
    return [
        *tables,
        Table(f"Against {summary.baseline}, by {summary.compare_by}", header, standings, 1, summary.configs),
    ]


def _name(config: SummaryConfig) -> str:
    return config.label + " (imported)" * config.imported + " (simulator)" * config.simulated


def _value_cells(row: SummaryRow, intervals: bool) -> list[str]:
    others = [f"{count} {status}" for status, count in row.runs.items() if status != "succeeded"]
    whole = isinstance(row.best, int)
    cells = [f"{row.n} ({', '.join(others)})" if others else str(row.n), _value(row.best, whole)]
    for point, interval in ((row.mean, row.mean_ci), (row.median, row.median_ci)):
        ends = f" [{', '.join(_value(end, whole) for end in interval)}]" if intervals and interval else ""
        cells.append(_value(point, whole) + ends)
    return [*cells, _brief(row.gap), _brief(row.time_to_best)]


def _time_cells(row: SummaryRow, instance: SummaryInstance, intervals: bool) -> list[str]:
    cells = [_value(instance.target, False), f"{row.successes}/{row.attempts}" if row.attempts else MISSING]
    for point, interval in ((row.ert, row.ert_ci), (row.tts99, row.tts99_ci)):
        ends = f" [{', '.join(_brief(end, 3, INFINITE) for end in interval)}]" if intervals and interval else ""
        cells.append(_brief(point, 3, INFINITE if row.attempts and not row.successes else MISSING) + ends)
    return cells


def _value(value: Number | None, whole: bool) -> str:
    """Integers are written in full. A mean of integers gets two decimals at most."""
    if value is None or isinstance(value, int):
        return MISSING if value is None else str(value)
    return f"{value:.2f}".removesuffix("0") if whole else f"{value:.12g}"


def _brief(number: float | None, digits: int = 3, otherwise: str = MISSING) -> str:
    if number is None:
        return otherwise
    return f"{number:.0f}" if 10**digits - 0.5 <= abs(number) < 1e9 else f"{number:.{digits}g}"
