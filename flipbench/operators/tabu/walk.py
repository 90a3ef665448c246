"""The tabu search: make the best move that is not tabu or that beats the best so far, drawing evenly among equals.

A search may be confined to the variables in which two parents differ, as RTSC and path relinking are. It then
maximises the score's change plus kappa times the distance to the nearer parent.
"""

from typing import Any, NamedTuple

import numpy as np

from flipbench.operators.jit import inline, kernel
from flipbench.operators.random import below
from flipbench.operators.tabu.ranking import (
    LOWEST,
    change,
    count_ties,
    flip,
    index,
    lane_for,
    load,
    nth_tie,
    top_gain,
)
from flipbench.problems.base import Array, Bits

FREE, BETWEEN, RELINK = range(3)
"""Modes: any move; RTSC between two parents; one greedy pass from the first parent towards the second."""

RELINK_MARGIN = 30
"""Path relinking returns a point at least this many per cent of the way from each parent."""
LEAST_SPREAD = 10
MOST_ITERATIONS = 2**31
"""Of one search, so that its marks fit in 32 bits."""

_COUNTS = "mode now left value best epoch distance span margin tenure spread mask"
STATE = np.dtype([(name, np.int64) for name in _COUNTS.split()])


class Tenure(NamedTuple):
    """A move stays tabu for `fixed` times the number of moves, plus a uniform draw below 10 + `spread` times it."""

    fixed: float
    spread: float


class Walker(NamedTuple):
    """One thread's search. Its best solution is its current one with the variables marked `epoch` flipped back."""

    moves: Any
    ranking: Any
    spins: Array
    """int8[n]: 1 - 2x"""
    headings: Array
    """int8[n]: 1 where a flip leads away from the first parent, -1 where back, 0 where the parents agree."""
    marks: Array
    """uint32[n]"""
    latest: Array
    """uint32[moves]: the calendar entry, counted from 1, that will free each tabu move; 0 for the others."""
    calendar: Array
    """uint32[ring, 3], by iteration: the first entry due then, the move made then, the next entry due with it."""
    random: Array
    state: Array
    """STATE[1]"""
    kappa: float
    prefers_latest: bool
    """Whether a solution that equals the best replaces it."""


@inline
def limits(mode: int, iterations: int, fixed: float, spread: float, span: int, moves: int) -> tuple[int, int, int, int]:
    """A search's iterations, how many of them come too early to count as its best, and its tenure's two parts.

    No tenure reaches the number of moves, so one move is always free.
    """
    margin = min((RELINK_MARGIN * span + 99) // 100, span >> 1) if mode == RELINK else 0
    length = span - margin if mode == RELINK else iterations if moves else 0
    shortest = max(0, min(int(fixed * moves), moves - LEAST_SPREAD))
    return length, margin, shortest, min(LEAST_SPREAD + int(spread * moves), moves - shortest)


@kernel
def begin(walker: Walker, mode: int, iterations: int, tenure: Tenure) -> None:
    """Start from `spins`; outside the FREE mode, with `headings` set. Path relinking sets its own length."""
    state, ends, headings = walker.state[0], walker.moves.ends, walker.headings
    span = 0
    for i in range(len(headings)):
        walker.marks[i] = 0
        headings[i] *= mode != FREE
        span += headings[i]
    count = len(walker.latest)
    if mode != FREE:
        count = span
        for pair in range(len(ends) >> 1):
            count += headings[ends[2 * pair]] & headings[ends[2 * pair + 1]]
    score = load(walker.ranking, walker.moves, walker.spins, headings, mode != FREE)
    state.mode, state.now, state.epoch, state.distance, state.span = mode, 0, 1, 0, span
    state.value = state.best = score if mode == FREE else 0
    bounds = limits(mode, iterations, tenure.fixed, tenure.spread, span, count)
    state.left, state.margin, state.tenure, state.spread = bounds
    state.mask = 1
    while state.mask < state.tenure + state.spread:
        state.mask = 2 * state.mask + 1
    for entry in range(state.mask + 1):
        walker.calendar[entry, 0] = 0
    for move in range(len(walker.latest)):
        walker.latest[move] = 0


@inline
def _release(walker: Walker, today: int) -> None:
    """Free the moves whose tenure ends. An entry is void if aspiration has made its move again since."""
    entry = walker.calendar[index(today), 0]
    walker.calendar[index(today), 0] = 0
    while entry:
        move = walker.calendar[index(entry - 1), 1]
        if walker.latest[move] == entry:
            walker.latest[move] = 0
            change(walker.ranking, np.int64(move), 0, -1)
        entry = walker.calendar[index(entry - 1), 2]


@inline
def _forbid(walker: Walker, move: int, today: int, due: int) -> None:
    walker.calendar[index(today), 1] = move
    walker.calendar[index(today), 2] = walker.calendar[index(due), 0]
    walker.calendar[index(due), 0] = walker.latest[index(move)] = today + 1


@inline
def distance_reward(kappa: float, distance: int, span: int) -> int:
    return int(kappa * min(distance, span - distance))


@inline
def _choose_among_lanes(walker: Walker, aspiration: int, distance: int) -> tuple[int, int, int, int]:
    mode, span = walker.state[0].mode, walker.state[0].span
    kappa = walker.kappa * (mode == BETWEEN)
    widest = 0 if mode == FREE else 2 if mode == BETWEEN and len(walker.moves.ends) else 1
    heading, reward = 1 if mode == RELINK else -widest, distance_reward(kappa, distance, span)
    best, ties, best_lane, best_gain, rank = LOWEST, 0, 0, 0, 0
    while heading <= widest:
        bonus = distance_reward(kappa, distance + heading, span) - reward
        for lane in range(lane_for(heading), lane_for(heading + 1)):
            floor = (max(best, aspiration) if lane & 1 else best) - bonus
            gain = top_gain(walker.ranking, lane, floor)
            if gain >= floor:
                count = count_ties(walker.ranking, lane, gain)
                ties = count + (ties if gain + bonus == best else 0)
                best = gain + bonus
                draw = below(walker.random, ties)
                if draw < count:
                    best_lane, best_gain, rank = lane, gain, draw
        heading += 2 if widest == 1 else 1
    return best_lane, best_gain, rank, best


@inline
def _choose(walker: Walker, mode: int, aspiration: int, distance: int) -> tuple[int, int, int, int]:
    """The best admissible move's lane, gain and rank among ties, and its change of value.

    A tabu move is admissible if it changes the value by `aspiration` or more. That is rare, so it is ruled out first.
    """
    if mode == FREE:
        lane = lane_for(0)
        gain = top_gain(walker.ranking, lane, LOWEST)
        floor = max(gain, aspiration)
        if top_gain(walker.ranking, lane + 1, floor) < floor:
            return lane, gain, below(walker.random, count_ties(walker.ranking, lane, gain)), gain
    return _choose_among_lanes(walker, aspiration, distance)


@kernel
def advance(walker: Walker, most: int) -> int:
    """Make up to `most` of the iterations that are left, and return how many that was."""
    state, variables = walker.state[0], len(walker.spins)
    iterations = min(most, state.left)
    mode, mask, margin = state.mode, state.mask, state.margin
    value, best, epoch, distance = state.value, state.best, state.epoch, state.distance
    for now in range(state.now, state.now + iterations):
        _release(walker, now & mask)
        lane, gain, rank, rise = _choose(walker, mode, best - value + 1, distance)
        move = nth_tie(walker.ranking, lane, gain, rank)
        _forbid(walker, move, now & mask, (now + 1 + state.tenure + below(walker.random, state.spread)) & mask)
        lane_change, variable, partner = 1 - (lane & 1), move, np.int64(-1)
        if move >= variables:
            change(walker.ranking, move, 0, lane_change)
            lane_change = 0
            variable = np.int64(walker.moves.ends[index(2 * (move - variables))])
            partner = np.int64(walker.moves.ends[index(2 * (move - variables) + 1)])
        while variable >= 0:
            flip(walker.ranking, walker.moves, walker.spins, walker.headings, variable, lane_change)
            walker.marks[index(variable)] = epoch * (walker.marks[index(variable)] != epoch)
            variable, partner = partner, np.int64(-1)
        value += rise
        distance += (lane >> 1) - 2
        replaces = (value + walker.prefers_latest > best) | (now < margin)
        best = value if replaces else best
        epoch += replaces
    state.value, state.best, state.epoch, state.distance = value, best, epoch, distance
    state.now += iterations
    state.left -= iterations
    return iterations


@inline
def best_spin(walker: Walker, i: int) -> int:
    return -walker.spins[i] if walker.marks[i] == walker.state[0].epoch else walker.spins[i]


def start(walker: Walker, mode: int, solution: Bits, guide: Bits, iterations: int, tenure: Tenure) -> None:
    """Begin at a solution. Outside the FREE mode, `guide` is the second parent."""
    walker.spins[:], walker.headings[:] = 1 - 2 * solution, solution ^ guide
    begin(walker, mode, iterations, tenure)


def best_solution(walker: Walker) -> Bits:
    return ((walker.spins < 0) ^ (walker.marks == walker.state["epoch"][0])).view(np.int8)
