"""A problem as bytes: a NumPy archive with a versioned JSON header. Nothing in it is pickled."""

import io
import json
import pkgutil
from typing import Any

import numpy as np

from flipbench.errors import InputError
from flipbench.problems.base import QUADRATIC_KINDS, Problem

FORMAT_VERSION = 1

_CLASSES = {
    **dict.fromkeys(QUADRATIC_KINDS, "flipbench.problems.quadratic:Quadratic"),
    "maxsat": "flipbench.problems.maxsat:MaxSat",
    "nk": "flipbench.problems.nk:NkLandscape",
}


def dump_problem(problem: Problem) -> bytes:
    fields, arrays = problem.to_parts()
    labels = None if problem.labels is None else list(problem.labels)
    header = {"version": FORMAT_VERSION, "kind": problem.kind, "fields": fields, "labels": labels}
    members: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays}
    buffer = io.BytesIO()
    np.savez(buffer, **members)
    return buffer.getvalue()


def load_problem(data: bytes) -> Problem:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        arrays = dict(archive)
    header = json.loads(arrays.pop("header").tobytes())
    if header["version"] > FORMAT_VERSION:
        raise InputError(f"This instance was stored by a newer Flipbench (format {header['version']}). Upgrade.")
    problem: Problem = pkgutil.resolve_name(_CLASSES[header["kind"]]).from_parts(header["fields"], arrays)
    if header["labels"] is not None:
        problem.labels = [_hashable(label) for label in header["labels"]]
    return problem


def _hashable(label: Any) -> Any:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
