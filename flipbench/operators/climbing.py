"""The hill climber: a solution that knows the gain of every flip, and takes uniformly random improving ones.

A flip touches only the subfunctions of its variable, so its cost does not depend on n.
"""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import inline, kernel
from flipbench.operators.objective import Objective, edge_weight
from flipbench.operators.random import GOLDEN, below, mix, new_state
from flipbench.operators.records import records
from flipbench.operators.subfunctions import table_index
from flipbench.problems.base import Array, Bits
from flipbench.problems.landscape import CLAUSES, TABLES, Landscape

TRUE_LITERALS = 2**32 - 1
_ODD, _NOTED = 1, 2


class Climber(NamedTuple):
    solution: Bits
    gains: Array
    """int64[n]"""
    states: Array
    """int64[m]: a table's index in `values`. For a clause, the low half counts its true literals and the high half
    sums their variables, which names the critical one when there is only one."""
    candidates: Array
    """Every improving variable, and some that no longer are. Those are dropped when they are drawn."""
    listed: Array
    """int8[n]: whether a variable is among the candidates."""
    moved: Array
    """The variables flipped since `take_moves` was last called."""
    marks: Array
    """int8[n]: _NOTED for those, and _ODD if they now differ."""
    plan: Array
    """Flips that `move` is to make."""
    random: Array
    tally: Array
    """One record: `score`; `key`, a hash of the solution; the lengths `candidates`, `moved` and `planned`; `kicks`,
    random flips to make; whether it `climbs`; and the effort `spent`, in units of a few ns. Kernels pause at `limit`."""


def new_climber(objective: Objective, generator: np.random.Generator, solution: Bits | None = None) -> Climber:
    """A climber at this solution or a random one. It is ready once `survey` has covered `survey_size` items."""
    size = len(objective.field)
    bits = generator.integers(2, size=size, dtype=np.int8) if solution is None else solution.astype(np.int8)
    tally = records(
        4, "score key candidates moved planned kicks climbs spent limit"
    )  # spares keep threads' lines apart
    tally[0].score, tally[0].candidates = objective.field @ bits, size
    return Climber(
        solution=bits,
        gains=objective.field * (1 - 2 * bits),
        states=np.empty(len(objective.landscape.starts) - 1, np.int64),
        candidates=np.arange(size + 1, dtype=np.int32),
        listed=np.ones(size, np.int8),
        moved=np.empty(size + 1, np.int32),
        marks=np.zeros(size, np.int8),
        plan=np.empty(2 * size + 1, np.int32),
        random=new_state(generator),
        tally=tally,
    )


def survey_size(landscape: Landscape) -> int:
    return len(landscape.starts if landscape.form <= CLAUSES else landscape.use_starts) - 1


@kernel
def survey(landscape: Landscape, climber: Climber, first: int, last: int) -> None:
    """Add what these subfunctions, or these variables' edges, give to the score and the gains."""
    solution, gains, values, tally = climber.solution, climber.gains, landscape.values, climber.tally[0]
    for item in range(first, last):
        if landscape.form > CLAUSES:
            for edge in range(landscape.use_starts[item], landscape.use_starts[item + 1]):
                cut = solution[item] ^ solution[landscape.uses[edge]]
                gains[item] += edge_weight(landscape, edge) * (1 - 2 * cut)
                tally.score += edge_weight(landscape, edge) * cut * solution[item]
            continue
        start, stop = landscape.starts[item], landscape.starts[item + 1]
        if landscape.form == TABLES:
            state = table_index(landscape, item, solution)
            tally.score += values[state]
            for member in range(start, stop):
                gains[landscape.members[member]] += values[state ^ (1 << (member - start))] - values[state]
        else:
            state = 0
            for member in range(start, stop):
                if solution[landscape.members[member]] != landscape.negated[member]:
                    state += (np.int64(landscape.members[member]) << 32) + 1
            if state == 0:
                for member in range(start, stop):
                    gains[landscape.members[member]] += values[item]
            else:
                tally.score += values[item]
                if state & TRUE_LITERALS == 1:
                    gains[state >> 32] -= values[item]
        climber.states[item] = state


@kernel
def move(landscape: Landscape, climber: Climber) -> bool:
    """Make the planned flips, then the kicks, then climb if it `climbs`. Returns False if the effort ran out first."""
    tally = climber.tally[0]
    while tally.spent < tally.limit:
        if tally.planned:
            tally.planned -= 1
            variable = np.int64(climber.plan[tally.planned])
        elif tally.kicks:
            tally.kicks -= 1
            variable = below(climber.random, len(climber.solution))
        elif tally.climbs and tally.candidates:
            drawn = below(climber.random, tally.candidates)
            variable = np.int64(climber.candidates[drawn])
            tally.candidates -= 1
            climber.candidates[drawn] = climber.candidates[tally.candidates]
            climber.listed[variable] = 0
            tally.spent += 4
            if climber.gains[variable] <= 0:
                continue
        else:
            return True

        gain = climber.gains[variable]
        if landscape.form == TABLES:
            _update_tables(landscape, climber, variable)
        elif landscape.form == CLAUSES:
            _update_clauses(landscape, climber, variable)
        else:
            _update_edges(landscape, climber, variable)
        tally.candidates = _add_gain(climber, variable, -gain - climber.gains[variable], tally.candidates)
        climber.solution[variable] ^= 1
        tally.score += gain
        tally.spent += 4
        tally.key ^= np.int64(mix(np.uint64(variable) + GOLDEN))
        climber.moved[tally.moved] = variable
        tally.moved += climber.marks[variable] == 0
        climber.marks[variable] = (climber.marks[variable] ^ _ODD) | _NOTED
    return False


@inline
def take_moves(climber: Climber, differing: Array) -> int:
    """List the variables that differ from when this was last called, and return how many there are."""
    count = 0
    for variable in climber.moved[: climber.tally[0].moved]:
        differing[count] = variable
        count += climber.marks[variable] & _ODD
        climber.marks[variable] = 0
    climber.tally[0].moved = 0
    return count


@inline
def _add_gain(climber: Climber, variable: int, change: int, candidates: int) -> int:
    """Returns the new number of candidates. Whether a gain turns positive is too random to branch on."""
    at = np.uint64(variable)
    gain = climber.gains[at] + change
    climber.gains[at] = gain
    joins = np.int64(gain > 0) & ~np.int64(climber.listed[at])
    climber.candidates[np.uint64(candidates)] = variable
    climber.listed[at] |= joins
    return candidates + joins


@inline
def _update_tables(landscape: Landscape, climber: Climber, variable: int) -> None:
    values, tally = landscape.values, climber.tally[0]
    candidates = tally.candidates
    for use in range(landscape.use_starts[variable], landscape.use_starts[variable + 1]):
        table, width = np.uint64(landscape.uses[use]), np.uint64(landscape.starts[1])
        old = np.uint64(climber.states[table])
        new = old ^ np.uint64(landscape.effects[use])
        climber.states[table] = new
        change = values[new] - values[old]
        for position in range(width):
            bit = np.uint64(1) << position
            member = np.int64(landscape.members[table * width + position])
            candidates = _add_gain(climber, member, values[new ^ bit] - values[old ^ bit] - change, candidates)
        tally.spent += 2 * landscape.starts[1]
    tally.candidates = candidates


@inline
def _update_clauses(landscape: Landscape, climber: Climber, variable: int) -> None:
    tally = climber.tally[0]
    candidates, direction = tally.candidates, 1 - 2 * climber.solution[variable]
    for use in range(landscape.use_starts[variable], landscape.use_starts[variable + 1]):
        clause, step = landscape.uses[use], landscape.effects[use] * direction
        old = climber.states[clause]
        new = old + step * ((variable << 32) + 1)
        climber.states[clause] = new
        others = old if step > 0 else new
        if others == 0:
            for member in landscape.members[landscape.starts[clause] : landscape.starts[clause + 1]]:
                candidates = _add_gain(climber, np.int64(member), -step * landscape.values[clause], candidates)
                tally.spent += 1
        elif others & TRUE_LITERALS == 1:
            candidates = _add_gain(climber, others >> 32, step * landscape.values[clause], candidates)
        tally.spent += 3
    tally.candidates = candidates


@inline
def _update_edges(landscape: Landscape, climber: Climber, variable: int) -> None:
    tally = climber.tally[0]
    candidates, bit = tally.candidates, climber.solution[variable]
    start, stop = landscape.use_starts[variable], landscape.use_starts[variable + 1]
    for edge in range(start, stop):
        neighbour = np.int64(landscape.uses[edge])
        cut = bit ^ climber.solution[np.uint64(neighbour)]
        candidates = _add_gain(climber, neighbour, edge_weight(landscape, edge) * (4 * cut - 2), candidates)
    tally.spent += stop - start
    tally.candidates = candidates
