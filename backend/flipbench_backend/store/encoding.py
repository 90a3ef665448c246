"""Traces and solutions as bytes. Each starts with its format version, and all numbers are little-endian."""

import struct
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from flipbench.errors import InputError
from flipbench.problems.base import Array, Bits, Number

FORMAT_VERSION = 1

_TRACE_HEADER = struct.Struct("<Bc6x")  # version, and "i" or "f" for the values; then the three columns
_SOLUTION_HEADER = struct.Struct("<BQ")  # version and length; then eight variables a byte


class TraceArrays(NamedTuple):
    """A trace by columns: float64 times, int64 steps, and int64 or float64 values."""

    times: Array
    steps: Array
    values: Array

    @classmethod
    def from_points(cls, points: Sequence[Sequence[Number]]) -> Self:
        times, steps, values = zip(*points, strict=True) if points else ((), (), ())
        whole = all(isinstance(value, int) and -(2**63) <= value < 2**63 for value in values)
        return cls(np.array(times, "<f8"), np.array(steps, "<i8"), np.array(values, "<i8" if whole else "<f8"))

    def points(self) -> list[tuple[float, int, Number]]:
        return list(zip(self.times.tolist(), self.steps.tolist(), self.values.tolist(), strict=True))


def pack_trace(trace: TraceArrays) -> bytes:
    kind = "f" if trace.values.dtype.kind == "f" else "i"
    columns = (trace.times.astype("<f8"), trace.steps.astype("<i8"), trace.values.astype(f"<{kind}8"))
    return _TRACE_HEADER.pack(FORMAT_VERSION, kind.encode()) + b"".join(column.tobytes() for column in columns)


def unpack_trace(data: bytes) -> TraceArrays:
    """Read-only views of the bytes, with nothing copied."""
    version, kind = _TRACE_HEADER.unpack_from(data)
    _check_version(version, "trace")
    times, steps, values = np.frombuffer(data, "<i8", offset=_TRACE_HEADER.size).reshape(3, -1)
    return TraceArrays(times.view("<f8"), steps, values.view("<f8") if kind == b"f" else values)


def pack_solution(solution: Bits) -> bytes:
    return _SOLUTION_HEADER.pack(FORMAT_VERSION, len(solution)) + np.packbits(solution).tobytes()


def unpack_solution(data: bytes) -> Bits:
    version, length = _SOLUTION_HEADER.unpack_from(data)
    _check_version(version, "solution")
    return np.unpackbits(np.frombuffer(data, np.uint8, offset=_SOLUTION_HEADER.size), count=length).view(np.int8)


def _check_version(version: int, what: str) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"This {what} was stored by a newer Flipbench (format {version}). Upgrade.")
