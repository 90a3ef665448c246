"""Traces from a table with a header row."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from flipbench.analysis.exports.spreadsheets import unguarded
from flipbench.analysis.imports.cells import read_count, read_number
from flipbench.analysis.imports.imported_run import ImportedRun
from flipbench.errors import InputError
from flipbench.formats.errors import LineError, quoted

_SECONDS = {"": 1, "s": 1, "sec": 1, "secs": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600}
_TIMES = {name + unit: factor for name in ("time", "elapsed", "runtime", "t") for unit, factor in _SECONDS.items()}
_TIMES |= {"seconds": 1, "milliseconds": 1e-3}
_COLUMNS = {
    "value": ("value", "best", "bestvalue", "objective", "fitness", "cut", "energy", "rawy"),
    "time": tuple(_TIMES),
    "steps": ("steps", "step", "evaluations", "evals", "iterations", "iteration"),
    "label": ("label", "configuration", "config", "algorithm", "solver"),
    "instance": ("instance", "instancename", "problem", "graph"),
    "seed": ("seed",),
    "run": ("run", "runid", "trial"),
    "status": ("status",),
}
"""For each role, the names that it goes by, the preferred first."""
_LINES_ABOVE_HEADER = 30
_TOTALS = {"total", "totals", "sum", "mean", "average"}
_NUMERIC = ("value", "time", "steps")
_THOUSANDS = re.compile(r"[+\-−]?[1-9]\d{0,2}([.,])\d{3}")

_Row = tuple[int, dict[str, str]]


def read_table(text: str, default_label: str) -> list[ImportedRun]:
    rows, seconds = _rows(text)
    comma = _has_decimal_commas(rows)
    runs: dict[tuple[str, ...], ImportedRun] = {}
    numbered: Counter[tuple[str, ...]] = Counter()
    axes: dict[tuple[str, ...], set[str]] = {}
    for line, row in rows:
        if row.get("status") in ("failed", "queued"):
            continue
        key = tuple(row.get(role, "") for role in ("label", "instance", "seed", "run"))
        given = {axis for axis in ("time", "steps") if row.get(axis)}
        try:
            if not given or given != axes.setdefault(key, given):
                raise InputError("Every row of a run needs its time, or every row its steps; here some lack one.")
            if key not in runs:
                if line == rows[-1][0] and {cell.lower() for cell in key} & _TOTALS:
                    raise InputError("This looks like a spreadsheet's row of totals, and not a run. Remove it.")
                numbered[key[:2]] += 1
                label, instance = unguarded(key[0]) or default_label, unguarded(key[1]) or None
                runs[key] = ImportedRun(label, instance, _seed(key[2] or key[3], numbered[key[:2]]))
            _observe(runs[key], row, seconds, comma)
        except InputError as error:
            raise LineError(line, str(error)) from None
    return list(runs.values())


def _observe(run: ImportedRun, row: dict[str, str], seconds: float, comma: bool) -> None:
    value, time, steps = (row.get(role, "").replace(",", ".") if comma else row.get(role, "") for role in _NUMERIC)
    run.observe(
        float(read_number(time) * seconds) if time else 0.0,
        read_count(steps) if steps else 0,
        read_number(value) if value else None,
    )


def _seed(cell: str, otherwise: int) -> int:
    digits = re.fullmatch(r"\+?([0-9]{1,15})([.,]0*)?", cell)
    return int(digits[1]) if digits else otherwise


def _rows(text: str) -> tuple[list[_Row], float]:
    """The rows under the header, as cells by role, and the seconds in one unit of time."""
    for separator in ",;\t| ":
        records = _records(text, separator)
        try:
            tops = ((line, cells, _roles(cells)) for line, cells in itertools.islice(records, _LINES_ABOVE_HEADER))
            _, header, roles = next(top for top in tops if "value" in top[2] and {"time", "steps"} & top[2].keys())
        except (StopIteration, LineError):
            continue
        rows, width = [], max(place for place, name in enumerate(header) if name) + 1
        for line, cells in records:
            if cells == header or (cells[0].startswith("#") and not any(cells[1:])):
                continue
            if len(cells) <= max(roles.values()) or any(cells[width:]):
                raise LineError(line, f"The header has {width} columns, but this row has {len(cells)}.")
            rows.append((line, {role: cells[place] for role, place in roles.items()}))
        return rows, _TIMES[_plain(header[roles["time"]])] if "time" in roles else 1
    raise InputError("No header was found. One row must name a `value` column, and a `time` or `steps` column.")


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise LineError(reader.line_num, f"The table is damaged ({error}).") from None


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower().replace("µ", "u").replace("μ", "u"))


def _roles(header: list[str]) -> dict[str, int]:
    names = [_plain(cell) for cell in header]
    found = {role: next((name for name in known if name in names), None) for role, known in _COLUMNS.items()}
    return {role: names.index(name) for role, name in found.items() if name}


def _has_decimal_commas(rows: list[_Row]) -> bool:
    """Whether commas in numbers are decimal marks. Where they may as well separate thousands, this asks."""
    numbers = [(line, row[role]) for line, row in rows for role in _NUMERIC if role in row]
    commas = [(line, cell) for line, cell in numbers if "," in cell]
    if not commas:
        return False
    points = [(line, cell) for line, cell in numbers if "." in cell]
    if points or all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        line, cell = commas[0]
        raise LineError(
            line,
            f"The comma in {quoted(cell)} may be a decimal mark or a thousands separator. "
            "Write numbers with a decimal point and no thousands separators.",
        )
    return True
