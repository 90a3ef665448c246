"""Single flips on a dense matrix. A flip changes most gains, so vector instructions update and scan them all."""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import inline
from flipbench.operators.tabu import ranking
from flipbench.operators.tabu.ranking import LANES, index, lane_for, private
from flipbench.problems.base import Array

_BLOCK = 128


class DenseMoves(NamedTuple):
    matrix: Array
    """[n, n], in the narrowest type that holds the weights."""
    field: Array
    """int64[n]"""
    totals: Array
    """int64[n]: the sum of each row."""
    ends: Array
    """Empty: there are no pairs."""


class Scan(NamedTuple):
    """Both arrays are padded to whole blocks with moves that are in no lane."""

    gains: Array
    """int32 or int64. Loops cast back to this type, or Numba would widen them all to 64 bits."""
    lanes: Array


def new_scan(variables: int, dtype: type[np.signedinteger]) -> Scan:
    size = -(-variables // _BLOCK) * _BLOCK
    lanes = private(size, np.int8)
    lanes[:] = LANES
    return Scan(private(size, dtype), lanes)


@ranking.load.register(Scan)
def _load(scan: Scan, moves: DenseMoves, spins: Array, headings: Array, confined: bool) -> int:
    narrow = scan.gains.dtype.type
    score = 0
    for i in range(len(spins)):
        if confined and not headings[i]:
            scan.gains[i], scan.lanes[i] = 0, LANES
            continue
        pull = narrow(0)
        for j in range(len(spins)):
            pull = narrow(pull + moves.matrix[i, j] * spins[j])
        score += (spins[i] < 0) * (moves.field[i] + ((moves.totals[i] + pull) >> 1))
        scan.gains[i], scan.lanes[i] = spins[i] * (moves.field[i] + pull), lane_for(headings[i])
    return score


@ranking.flip.register(Scan)
def _flip(scan: Scan, moves: DenseMoves, spins: Array, headings: Array, variable: int, lane_change: int) -> None:
    i = index(variable)
    spin, heading = spins[i], headings[i]
    for j in range(len(spins)):
        twice = 2 * moves.matrix[i, j]
        scan.gains[j] += -twice if spins[j] == spin else twice
    spins[i], headings[i] = -spin, -heading
    scan.gains[i] = -scan.gains[i]
    scan.lanes[i] += lane_change - 4 * heading


@ranking.change.register(Scan)
def _change(scan: Scan, move: int, gain_change: int, lane_change: int) -> None:
    scan.gains[index(move)] += gain_change
    scan.lanes[index(move)] += lane_change


@ranking.gain_of.register(Scan)
def _gain_of(scan: Scan, move: int) -> np.int64:
    return np.int64(scan.gains[index(move)])


@ranking.top_gain.register(Scan)
def _top_gain(scan: Scan, lane: int, floor: int) -> int:
    top = nothing = scan.gains.dtype.type(np.iinfo(scan.gains.dtype).min)
    for move in range(len(scan.gains)):
        gain = scan.gains[move]
        top = max(top, gain if scan.lanes[move] == np.int8(lane) else nothing)
    return floor - 1 if top == nothing else top


@inline
def _ties_among(scan: Scan, lane: int, gain: int, first: int, size: int) -> np.int64:
    wanted, ties = scan.gains.dtype.type(gain), np.int32(0)
    for offset in range(size):
        move = index(first + offset)
        ties = np.int32(ties + ((scan.gains[move] == wanted) & (scan.lanes[move] == np.int8(lane))))
    return np.int64(ties)


@ranking.count_ties.register(Scan)
def _count_ties(scan: Scan, lane: int, gain: int) -> np.int64:
    return _ties_among(scan, lane, gain, 0, len(scan.gains))


@ranking.nth_tie.register(Scan)
def _nth_tie(scan: Scan, lane: int, gain: int, rank: int) -> int:
    move = 0
    for size in (_BLOCK, 16, 1):
        while True:
            ties = _ties_among(scan, lane, gain, move, size)
            if rank < ties:
                break
            rank -= ties
            move += size
    return move
