"""Flipping by plan, at random, and uphill."""

import numpy as np

from flipbench.operators.climbing.climber import NOTED, ODD, Climber
from flipbench.operators.climbing.gains import is_positive, survey_tables, update_gains
from flipbench.operators.jit import inline, kernel
from flipbench.operators.prefetch import BATCH, prefetch_uses
from flipbench.operators.random import GOLDEN, below, mix
from flipbench.problems.base import Array
from flipbench.problems.landscape import TABLES, Landscape

_CANDIDATES_PER_DRAW = 32
"""A climb draws several flips at once only from this many times as many, so that its choice stays nearly uniform."""
_UPDATE_COST = 4
"""Updating a table for one flip costs about as much as surveying this many."""
_TABLES_AT_ONCE = 1024


@kernel
def move(landscape: Landscape, climber: Climber) -> bool:
    """Make the planned flips, then the kicks, then climb if it `climbs`. Returns False if the effort ran out first."""
    tally, tables = climber.tally[0], len(climber.states)
    while tally.spent < tally.limit:
        if tally.batched:
            tally.batched -= 1
            _flip(landscape, climber, np.int64(climber.batch[tally.batched]))
            continue
        forced = tally.planned + tally.kicks
        if tally.stale and not forced:
            _refresh(landscape, climber)
            continue
        if not (forced or (tally.climbs and tally.candidates)):
            return True
        if landscape.form == TABLES and tables and _UPDATE_COST * forced * landscape.starts[1] >= len(climber.gains):
            tally.stale = tables
        _draw_batch(climber)
        if tally.batched > 1 and not tally.stale:
            prefetch_uses(landscape, climber.states, climber.gains, climber.batch, tally.batched)
    return False


@inline
def take_moves(climber: Climber, differing: Array) -> int:
    """List the variables that differ from when this was last called, and return how many there are."""
    count = 0
    for at in range(climber.tally[0].moved):
        variable = differing[count] = climber.moved[at]
        count += climber.marks[variable] & ODD
        climber.marks[variable] = 0
    climber.tally[0].moved = 0
    return count


@inline
def _flip(landscape: Landscape, climber: Climber, variable: int) -> None:
    tally = climber.tally[0]
    if tally.optional:
        climber.listed[variable] = 0
        if climber.gains[variable] <= 0:
            return
    if not tally.stale:
        update_gains(landscape, climber, variable)
    climber.solution[variable] ^= 1
    tally.key ^= np.int64(mix(np.uint64(variable) + GOLDEN))
    climber.moved[tally.moved] = variable
    tally.moved += climber.marks[variable] == 0
    climber.marks[variable] = (climber.marks[variable] ^ ODD) | NOTED
    tally.spent += 4


@inline
def _refresh(landscape: Landscape, climber: Climber) -> None:
    """Survey the next tables after so many flips that starting afresh is cheaper than updating."""
    tally, first = climber.tally[0], len(climber.states) - climber.tally[0].stale
    if first == 0:
        tally.score = 0
        for variable in range(len(climber.gains)):
            climber.gains[variable] = 0
    count = min(_TABLES_AT_ONCE, tally.stale)
    survey_tables(landscape, climber, first, first + count)
    tally.stale -= count
    tally.spent += count * landscape.starts[1]
    if not tally.stale:
        count = 0
        for variable in range(len(climber.gains)):
            improves = climber.listed[variable] = is_positive(climber.gains[variable])
            climber.candidates[np.uint64(count)] = variable
            count += improves
        tally.candidates = count


@inline
def _draw_batch(climber: Climber) -> None:
    tally, count = climber.tally[0], 0
    tally.optional = not (tally.planned or tally.kicks)
    if tally.planned:
        count = min(BATCH, tally.planned)
        tally.planned -= count
        for at in range(count):
            climber.batch[at] = climber.plan[tally.planned + at]
    elif tally.kicks:
        count = min(BATCH, tally.kicks)
        tally.kicks -= count
        for at in range(count):
            climber.batch[at] = below(climber.random, len(climber.solution))
    else:
        for _ in range(min(BATCH, 1 + tally.candidates // _CANDIDATES_PER_DRAW)):
            drawn = below(climber.random, tally.candidates)
            variable = climber.batch[count] = climber.candidates[drawn]
            tally.candidates -= 1
            tally.spent += 4
            climber.candidates[drawn] = climber.candidates[tally.candidates]
            improves = climber.listed[variable] = is_positive(climber.gains[variable])
            count += improves
    tally.batched = count
