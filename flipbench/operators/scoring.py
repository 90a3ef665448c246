"""Scores and gains of the cut form, computed from scratch."""

from flipbench.operators.jit import kernel
from flipbench.problems.base import Array, Bits, Number
from flipbench.problems.graph import Graph


@kernel
def cut_score(graph: Graph, solution: Bits) -> Number:
    score = 0
    for i in range(len(solution)):
        if solution[i]:
            score += graph.field[i]
            for edge in range(graph.starts[i], graph.starts[i + 1]):
                score += graph.weights[edge] * (1 - solution[graph.neighbours[edge]])
    return score


@kernel
def fill_gains(graph: Graph, solution: Bits, gains: Array) -> None:
    """Set gains[i] to the change of score that flipping i would bring."""
    for i in range(len(solution)):
        pull = graph.field[i]
        for edge in range(graph.starts[i], graph.starts[i + 1]):
            pull += graph.weights[edge] * (1 - 2 * solution[graph.neighbours[edge]])
        gains[i] = pull * (1 - 2 * solution[i])
