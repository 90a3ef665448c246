"""The gains of single and paired flips on adjacency lists.

Flipping both ends of an edge gains gain_i + gain_j - 2 w_ij s_i s_j. So a flip changes the gains of O(degree) single
moves and O(degree^2) pairs.
"""

from typing import Any, NamedTuple

import numpy as np

from flipbench.operators.tabu.ranking import change, clear, gain_of, index, insert, lane_for
from flipbench.problems.base import Array


class SparseMoves(NamedTuple):
    """Move i < n flips variable i. Move n + k flips the variables ends[2k] and ends[2k + 1]."""

    starts: Array
    """uint32[n + 1]"""
    neighbours: Array
    """uint32[2m]"""
    weights: Array
    """[2m]"""
    field: Array
    """int64[n]"""
    pairs: Array
    """uint32[2m]: the move that flips both ends of each edge. Empty without two-flips, as is `ends`."""
    ends: Array
    """uint32[2m]"""


def load(ranking: Any, moves: SparseMoves, spins: Array, headings: Array, confined: bool) -> int:
    clear(ranking, confined)
    score = 0
    for i in range(len(spins)):
        if confined and not headings[i]:
            continue
        pull = across = 0
        for edge in range(moves.starts[i], moves.starts[i + 1]):
            across += moves.weights[edge]
            pull += moves.weights[edge] * spins[moves.neighbours[edge]]
        score += (spins[i] < 0) * (moves.field[i] + ((across + pull) >> 1))
        gain = spins[i] * (moves.field[i] + pull)
        insert(ranking, i, gain, lane_for(headings[i]))
        if len(moves.pairs):
            for edge in range(moves.starts[i], moves.starts[i + 1]):
                j = np.int64(moves.neighbours[edge])
                if j > i:
                    break
                if not confined or headings[j]:
                    joint = gain + gain_of(ranking, j) - 2 * moves.weights[edge] * spins[i] * spins[j]
                    insert(ranking, np.int64(moves.pairs[edge]), joint, lane_for(headings[i] + headings[j]))
    return score


def flip(ranking: Any, moves: SparseMoves, spins: Array, headings: Array, variable: int, lane_change: int) -> None:
    i = index(variable)
    spin, heading = spins[i], headings[i]
    spins[i], headings[i] = -spin, -heading
    own_change, turn = -2 * gain_of(ranking, variable), -4 * heading
    change(ranking, variable, own_change, turn + lane_change)
    for edge in range(moves.starts[i], moves.starts[index(variable + 1)]):
        j = moves.neighbours[edge]
        if heading and not headings[j]:
            continue
        push = -2 * spin * spins[j] * moves.weights[edge]
        change(ranking, np.int64(j), push, 0)
        if len(moves.pairs):
            shared = moves.pairs[edge]
            for onward in range(moves.starts[j], moves.starts[index(j + 1)]):
                if heading and not headings[moves.neighbours[onward]]:
                    continue
                pair = moves.pairs[onward]
                change(ranking, np.int64(pair), own_change - push if pair == shared else push, turn * (pair == shared))
