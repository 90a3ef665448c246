"""What an instance looks like: statistics, and histograms of its degrees and weights."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from flipbench.analysis.figures import canvas
from flipbench.analysis.figures.canvas import Figure
from flipbench.analysis.style import COLOURS
from flipbench.problems.base import Array, Number, Problem
from flipbench.problems.maxsat import MaxSat
from flipbench.problems.nk import NkLandscape
from flipbench.problems.quadratic import Quadratic

MOST_BARS = 60
_Description = tuple[dict[str, Number], dict[str, Figure]]


def describe(problem: Problem) -> dict[str, Any]:
    """`statistics` by label and `figures` by name. It takes time in proportion to the terms."""
    if isinstance(problem, Quadratic):
        statistics, figures = _quadratic(problem)
    elif isinstance(problem, MaxSat):
        statistics, figures = _maxsat(problem)
    elif isinstance(problem, NkLandscape):
        statistics, figures = _nk(problem)
    else:
        statistics, figures = {}, {}
    return {"statistics": {"Variables": problem.variables, **statistics}, "figures": figures}


def _quadratic(problem: Quadratic) -> _Description:
    size, present = problem.variables, slice(None) if problem.weights.all() else problem.weights != 0
    heads, tails, weights = problem.heads[present], problem.tails[present], problem.weights[present]
    degrees = np.bincount(heads, minlength=size) + np.bincount(tails, minlength=size)
    statistics: dict[str, Number] = {
        "Edges": len(weights),
        "Density": 2 * len(weights) / max(1, size * (size - 1)),
        "Components": _components(heads, tails, size),
        "Isolated variables": int((degrees == 0).sum()),
        **_spread("degree", degrees),
        **_spread("weight", weights),
        "Negative weights": int((weights < 0).sum()),
    }
    if problem.kind != "maxcut":
        statistics["Linear terms"] = int(np.count_nonzero(problem.linear))
    return statistics, {
        "degrees": histogram(degrees, "Degree", "Variables"),
        "weights": histogram(weights, "Weight", "Edges"),
    }


def _maxsat(problem: MaxSat) -> _Description:
    lengths, soft = np.diff(problem.starts), problem.weights[~problem.hard]
    statistics, degrees = _subfunctions(problem.variables, lengths, np.abs(problem.literals) - 1)
    clauses = {"Soft clauses": len(soft), "Hard clauses": problem.terms - len(soft), "Soft weight": problem.soft_total}
    return clauses | statistics | _spread("clause length", lengths) | _spread("weight", soft), {
        "degrees": histogram(degrees, "Occurrences in clauses", "Variables"),
        "weights": histogram(soft, "Weight", "Soft clauses"),
        "lengths": histogram(lengths, "Clause length", "Clauses"),
    }


def _nk(problem: NkLandscape) -> _Description:
    lengths = np.full(problem.terms, problem.k + 1)
    statistics, degrees = _subfunctions(problem.variables, lengths, problem.members.ravel())
    return {"Tables": problem.terms, "K": problem.k} | statistics | _spread("table value", problem.tables), {
        "degrees": histogram(degrees, "Occurrences in tables", "Variables"),
        "weights": histogram(problem.tables.ravel(), "Table value", "Entries"),
    }


def _subfunctions(size: int, lengths: Array, members: Array) -> tuple[dict[str, Number], Array]:
    """Joining each member to the next connects a subfunction without listing all its pairs."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    together = owners[1:] == owners[:-1]
    degrees = np.bincount(members, minlength=size)
    components = _components(members[:-1][together], members[1:][together], size)
    unused = int((degrees == 0).sum())
    return {"Components": components, "Unused variables": unused, **_spread("occurrences", degrees)}, degrees


def _components(heads: Array, tails: Array, size: int) -> int:
    graph = sparse.csr_array((np.ones(len(heads), bool), (heads, tails)), shape=(size, size))
    return int(connected_components(graph, directed=False, return_labels=False))


def _spread(noun: str, values: Array) -> dict[str, Number]:
    if not values.size:
        return {}
    low, mean, high = values.min().item(), float(values.mean(dtype=np.float64)), values.max().item()
    return {f"Minimum {noun}": low, f"Mean {noun}": mean, f"Maximum {noun}": high}


def histogram(values: Array, quantity: str, things: str) -> Figure:
    if not len(values):
        return canvas.blank(f"The instance has no {things.lower()}.")
    low, high = values.min().item(), values.max().item()
    if values.dtype.kind == "f" or high - low >= 2**53:
        span = (high - low) or 1.0
        counts = np.histogram((values.astype(np.float64) - low) / span, MOST_BARS, (0, 1))[0]
        width = span / MOST_BARS
        firsts = [low + width * place for place in range(MOST_BARS)]
        centres, names = [first + width / 2 for first in firsts], [f"{at:.4g} to {at + width:.4g}" for at in firsts]
        if low == high:
            counts, centres, names = counts[:1], [low], [canvas.number(low)]
    else:  # Bins of whole width, or some would hold more whole numbers than others.
        width = (high - low) // MOST_BARS + 1
        counts = np.bincount((values.astype(np.int64) - low) // width)
        firsts = [low + width * place for place in range(len(counts))]
        centres = [first + (width - 1) / 2 for first in firsts]
        names = [f"{first} to {first + width - 1}" if width > 1 else str(first) for first in firsts]
    bars = {
        "type": "bar",
        "x": centres,
        "y": counts.tolist(),
        "width": 0.9 * width,
        "customdata": names,
        "marker": {"color": COLOURS[0], "line": {"width": 0}},
        "hovertemplate": f"{quantity} %{{customdata}}: %{{y:,}} {things.lower()}<extra></extra>",
    }
    few = {"tickvals": centres, "range": [centres[0] - 2 * width, centres[-1] + 2 * width]} if len(centres) < 9 else {}
    # Hubs are a few variables beside thousands, and would vanish on a linear axis.
    skewed = bool(counts.max() > 1000 * counts[counts > 0].min() and len(counts) > 8)
    xaxis, yaxis = canvas.axis(quantity, False, showgrid=False, **few), canvas.axis(things, skewed)
    return canvas.compose([bars], f"{things} by {quantity.lower()}", xaxis, yaxis, showlegend=False)
