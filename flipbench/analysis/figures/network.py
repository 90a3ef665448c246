"""A run's local optima network, after Figure 10 of the DPX paper."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from flipbench.analysis.curve import sign_of
from flipbench.analysis.figures import canvas
from flipbench.analysis.figures.canvas import Figure, Series
from flipbench.analysis.records import RunRecord
from flipbench.analysis.style import COLOURS, NEUTRAL

_EDGE_COLOURS = {"perturbation": COLOURS[0], "crossover": COLOURS[1]}
_DASHES = {"improving": "solid", "equal": "1.5px,2.5px", "worsening": "5px,3px"}
_Item = Mapping[str, Any]
_Places = dict[Any, tuple[float, float]]


def network(run: RunRecord, details: Mapping[str, Any]) -> Figure:
    recorded, sign = details["network"], sign_of(run.instance)
    nodes = recorded["nodes"]
    scores = {node["id"]: -math.inf if node["value"] is None else sign * node["value"] for node in nodes}
    edges = [edge for edge in recorded["edges"] if edge["source"] in scores and edge["target"] in scores]
    edges = [edge for edge in edges if edge["source"] != edge["target"]]
    places = _lay_out(nodes, edges)
    groups = defaultdict(list)
    for edge in edges:
        before, after = scores[edge["source"]], scores[edge["target"]]
        groups[edge["kind"], "improving" if after > before else "equal" if after == before else "worsening"].append(
            edge
        )
    data = [_edges(kind, change, group, places) for (kind, change), group in sorted(groups.items())]
    top = max(scores.values())
    best = [node for node in nodes if scores[node["id"]] == top > -math.inf]
    data += [
        _nodes("Local optimum", nodes, places, NEUTRAL, 7),
        _nodes("Best", best, places, "#F0E442", 13),
        _nodes("Start", nodes[:1], places, "#00C8E0", 11),
    ]
    hidden = {"visible": False}
    return canvas.compose(
        data,
        "Local optima network",
        hidden,
        hidden,
        "Around the start and the best optimum" if recorded.get("truncated") else "",
        margin={"l": 20, "r": 20, "t": 60, "b": 20},
        meta={"counts": recorded["counts"]},
    )


def _lay_out(nodes: list[_Item], edges: list[_Item]) -> _Places:
    """Each optimum goes one layer past its parents. Layers snake down the page; an unlinked stretch starts a row."""
    parents = defaultdict(list)
    for edge in edges:
        parents[edge["target"]].append(edge)
    width = max(8, round(2.2 * math.sqrt(len(nodes))))
    layers: dict[Any, int] = {}
    crowd: Counter[tuple[int, bool]] = Counter()
    places, last_layer, last_iteration = {}, -1, 0
    for node in sorted(nodes, key=lambda node: node["iteration"]):
        known = [edge for edge in parents[node["id"]] if edge["source"] in layers]
        if known:
            layer = 1 + max(layers[edge["source"]] for edge in known)
        elif node["iteration"] <= last_iteration + 1:
            layer = last_layer + 1
        else:
            layer = (last_layer // width + 2) // 2 * 2 * width
        layers[node["id"]], last_layer, last_iteration = layer, max(last_layer, layer), node["iteration"]
        perturbed = bool(known) and all(edge["kind"] == "perturbation" for edge in known)
        side = (1 if (layer // 2) % 2 else -1) * perturbed
        row, column = divmod(layer, width)
        shift = 0.5 - 0.5 * 0.6 ** crowd[layer, perturbed]
        crowd[layer, perturbed] += 1
        x = column + shift
        places[node["id"]] = round(width - 1 - x if row % 2 else x, 3), round(0.3 * side + 0.2 * shift - row, 3)
    rows = {row: place for place, row in enumerate(sorted({layer // width for layer in layers.values()}))}
    return {name: (x, y + layers[name] // width - rows[layers[name] // width]) for name, (x, y) in places.items()}


def _edges(kind: str, change: str, edges: list[_Item], places: _Places) -> Series:
    def along(side: int) -> list[float | None]:
        ends = ((places[edge["source"]][side], places[edge["target"]][side]) for edge in edges)
        return [at for start, stop in ends for at in (start, round(0.35 * start + 0.65 * stop, 3), stop, None)]

    head = {"symbol": "arrow", "angleref": "previous", "size": [0, 8, 0, 0] * len(edges), "line": {"width": 0}}
    return {
        "type": "scatter",
        "name": canvas.text(f"{kind.title()}, {change}"),
        "mode": "lines+markers",
        "x": along(0),
        "y": along(1),
        "line": {"color": _EDGE_COLOURS.get(kind, NEUTRAL), "dash": _DASHES[change], "width": 1.3},
        "marker": head,
        "hoverinfo": "skip",
    }


def _nodes(name: str, nodes: list[_Item], places: _Places, colour: str, size: int) -> Series:
    values = ("infeasible" if node["value"] is None else canvas.number(node["value"]) for node in nodes)
    return {
        "type": "scatter",
        "name": name,
        "mode": "markers",
        "x": [places[node["id"]][0] for node in nodes],
        "y": [places[node["id"]][1] for node in nodes],
        "text": [f"{value} at iteration {node['iteration']:d}" for value, node in zip(values, nodes, strict=True)],
        "hoverinfo": "text",
        "marker": {"color": colour, "size": size, "line": {"color": NEUTRAL, "width": 1}},
    }
