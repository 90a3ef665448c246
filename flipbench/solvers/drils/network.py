"""The local optima network of a walk: the paper's Table 12, and the parts that its Figure 10 draws."""

from collections.abc import Callable
from typing import Any

import numpy as np

from flipbench.problems.base import Array, Number

MOST_ITERATIONS = 200_000
_DRAWN_FROM_START, _DRAWN_BEFORE_BEST, _DRAWN_AFTER_BEST = 20, 20, 10
_X, _Y, _NEXT_X = range(3)


def describe_network(log: Array, value_of: Callable[[int], Number | None]) -> dict[str, Any]:
    """Count a log's distinct optima and edges, and list those near the start and near the best."""
    keys, scores = log[..., 0], log[..., 1]
    crossed = keys[:, _NEXT_X] != keys[:, _Y]
    steps = {
        "crossover": [(_X, _NEXT_X, crossed & (keys[:, _NEXT_X] != keys[:, _X])), (_Y, _NEXT_X, crossed)],
        "perturbation": [(_X, _Y, keys[:, _Y] != keys[:, _X])],
    }
    counts = {"Iterations recorded": len(log), "Local optima": _distinct(keys.ravel())}
    for kind, moves in steps.items():
        for label, compare in (("Improving", np.greater), ("Equal", np.equal), ("Worsening", np.less)):
            edges = [
                _edge_keys(keys[:, source], keys[:, target])[made & compare(scores[:, target], scores[:, source])]
                for source, target, made in moves
            ]
            counts[f"{label} {kind} edges"] = _distinct(np.concatenate(edges))

    best = int(scores.argmax()) // 3
    near = {*range(_DRAWN_FROM_START), *range(best - _DRAWN_BEFORE_BEST, best + _DRAWN_AFTER_BEST)}
    nodes: dict[int, dict[str, Any]] = {}
    links: dict[tuple[int, int, str], None] = {}
    for row in sorted(row for row in near if 0 <= row < len(log)):
        for place, (key, score) in enumerate(log[row].tolist()):
            nodes.setdefault(key, {"id": len(nodes), "value": value_of(score), "iteration": row + (place != _X)})
        for kind, moves in steps.items():
            for source, target, made in moves:
                if made[row]:
                    links[nodes[keys[row, source]]["id"], nodes[keys[row, target]]["id"], kind] = None
    return {
        "counts": counts,
        "nodes": list(nodes.values()),
        "edges": [{"source": source, "target": target, "kind": kind} for source, target, kind in links],
        "truncated": len(nodes) < counts["Local optima"] or len(log) == MOST_ITERATIONS,
    }


def _edge_keys(sources: Array, targets: Array) -> Array:
    return sources * 0x2545F4914F6CDD1D + targets


def _distinct(keys: Array) -> int:
    return int(np.count_nonzero(np.diff(np.sort(keys)))) + (len(keys) > 0)
