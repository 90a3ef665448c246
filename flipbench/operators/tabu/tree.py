"""Moves in one tournament tree for each lane, for sparse problems with wide or real weights.

Nodes count their ties, so a draw among the best is uniform. A change climbs only while it matters: O(1) on average.
"""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import inline
from flipbench.operators.tabu import ranking, sparse
from flipbench.operators.tabu.ranking import LANES, LOWEST, index, lane_for, private
from flipbench.problems.base import Array

_EMPTY = LOWEST - 2**61


class Tree(NamedTuple):
    """Node 1 is the root, the children of node k are 2k and 2k + 1, and the leaf of move i is node `moves + i`."""

    gains: Array
    """int64[lanes, 2 * moves]: the largest gain below each node."""
    ties: Array
    """int32[lanes, 2 * moves]: how many leaves have it."""
    lanes: Array
    """int8[moves]"""


def new_tree(moves: int) -> Tree:
    return Tree(np.empty((LANES, 2 * moves), np.int64), np.empty((LANES, 2 * moves), np.int32), private(moves, np.int8))


@inline
def _set_leaf(tree: Tree, lane: int, move: int, gain: int, ties: int) -> None:
    row, node = index(lane), len(tree.lanes) + move
    while tree.gains[row, index(node)] != gain or tree.ties[row, index(node)] != ties:
        tree.gains[row, index(node)], tree.ties[row, index(node)] = gain, ties
        if node == 1:
            break
        rival = tree.gains[row, index(node ^ 1)]
        ties = ties * (gain >= rival) + tree.ties[row, index(node ^ 1)] * (rival >= gain)
        gain = max(gain, rival)
        node >>= 1


@ranking.gain_of.register(Tree)
def _gain_of(tree: Tree, move: int) -> int:
    return tree.gains[index(tree.lanes[index(move)]), index(len(tree.lanes) + move)]


@ranking.insert.register(Tree)
def _insert(tree: Tree, move: int, gain: int, lane: int) -> None:
    tree.lanes[index(move)] = lane
    _set_leaf(tree, lane, move, gain, 1)


@ranking.change.register(Tree)
def _change(tree: Tree, move: int, gain_change: int, lane_change: int) -> None:
    lane, gain = np.int64(tree.lanes[index(move)]), ranking.gain_of(tree, move)
    if lane_change:
        _set_leaf(tree, lane, move, _EMPTY, 0)
    ranking.insert(tree, move, gain + gain_change, lane + lane_change)


@ranking.clear.register(Tree)
def _clear(tree: Tree, confined: bool) -> None:
    for lane in range(LANES):
        if confined or lane_for(0) <= lane < lane_for(1):
            for node in range(2 * len(tree.lanes)):
                tree.gains[lane, node], tree.ties[lane, node] = _EMPTY, 0


@ranking.top_gain.register(Tree)
def _top_gain(tree: Tree, lane: int, floor: int) -> int:
    return tree.gains[index(lane), 1]


@ranking.count_ties.register(Tree)
def _count_ties(tree: Tree, lane: int, gain: int) -> np.int64:
    return np.int64(tree.ties[index(lane), 1])


@ranking.nth_tie.register(Tree)
def _nth_tie(tree: Tree, lane: int, gain: int, rank: int) -> int:
    row, node = index(lane), 1
    while node < len(tree.lanes):
        node *= 2
        on_left = tree.ties[row, index(node)] * (tree.gains[row, index(node)] == gain)
        goes_right = rank >= on_left
        rank -= on_left * goes_right
        node += goes_right
    return node - len(tree.lanes)


ranking.load.register(Tree, sparse.load)
ranking.flip.register(Tree, sparse.flip)
