"""Computing the gains, and keeping them right as variables flip."""

import numpy as np

from flipbench.operators.climbing.climber import TRUE_LITERALS, Climber
from flipbench.operators.jit import inline, kernel
from flipbench.operators.objective import edge_weight, table_value
from flipbench.problems.landscape import CLAUSES, TABLES, Landscape


def survey_size(landscape: Landscape) -> int:
    return len(landscape.starts if landscape.form <= CLAUSES else landscape.use_starts) - 1


@kernel
def survey(landscape: Landscape, climber: Climber, first: int, last: int) -> None:
    """Add what these subfunctions, or these variables' edges, give to the score and the gains."""
    solution, gains, tally = climber.solution, climber.gains, climber.tally[0]
    if landscape.form == TABLES:
        survey_tables(landscape, climber, first, last)
    elif landscape.form == CLAUSES:
        for clause in range(first, last):
            start, stop, state = landscape.starts[clause], landscape.starts[clause + 1], np.int64(0)
            for at in range(start, stop):
                if solution[landscape.members[at]] != landscape.negated[at]:
                    state += (np.int64(landscape.members[at]) << 32) + 1
            for at in range(start, start if state else stop):
                gains[landscape.members[at]] += landscape.values[clause]
            if state & TRUE_LITERALS == 1:
                gains[state >> 32] -= landscape.values[clause]
            tally.score += landscape.values[clause] * (state != 0)
            climber.states[clause] = state
    else:
        for variable in range(first, last):
            for edge in range(landscape.use_starts[variable], landscape.use_starts[variable + 1]):
                cut, weight = solution[variable] ^ solution[landscape.uses[edge]], edge_weight(landscape, edge)
                gains[variable] += weight * (1 - 2 * cut)
                tally.score += weight * cut * solution[variable]


@inline
def survey_tables(landscape: Landscape, climber: Climber, first: int, last: int) -> None:
    score, width = 0, landscape.starts[min(1, last)]
    for table in range(first, last):
        state = table << width
        for position in range(width):
            state += climber.solution[landscape.members[np.uint64(table * width + position)]] << position
        climber.states[np.uint64(table)], value = state, table_value(landscape, state)
        score += value
        for position in range(width):
            member = landscape.members[np.uint64(table * width + position)]
            climber.gains[member] += table_value(landscape, state ^ (1 << position)) - value
    climber.tally[0].score += score


@inline
def update_gains(landscape: Landscape, climber: Climber, variable: int) -> None:
    """Account for a flip that is about to be made."""
    tally, gain = climber.tally[0], climber.gains[variable]
    start, stop = np.uint64(landscape.use_starts[variable]), np.uint64(landscape.use_starts[variable + 1])
    candidates, effort, bit = tally.candidates, np.int64(stop - start), climber.solution[variable]
    if landscape.form == TABLES:
        width = landscape.starts[np.int64(effort > 0)]
        effort *= 2 * width
        for use in range(start, stop):
            table = landscape.uses[use]
            old = climber.states[table]
            new = climber.states[table] = old ^ landscape.effects[use]
            change = table_value(landscape, new) - table_value(landscape, old)
            for position in range(width):
                member, mask = np.int64(landscape.members[np.uint64(table * width + position)]), 1 << position
                shift = table_value(landscape, new ^ mask) - table_value(landscape, old ^ mask) - change
                candidates = _add_gain(climber, member, shift, candidates)
    elif landscape.form == CLAUSES:
        effort *= 3
        for use in range(start, stop):
            clause, step = landscape.uses[use], landscape.effects[use] * (1 - 2 * bit)
            old = climber.states[clause]
            new = climber.states[clause] = old + step * ((variable << 32) + 1)
            others = old if step > 0 else new
            if others == 0:
                for at in range(np.uint64(landscape.starts[clause]), np.uint64(landscape.starts[clause + 1])):
                    member = np.int64(landscape.members[at])
                    candidates = _add_gain(climber, member, -step * landscape.values[clause], candidates)
                    effort += 1
            elif others & TRUE_LITERALS == 1:
                candidates = _add_gain(climber, others >> 32, step * landscape.values[clause], candidates)
    else:
        for use in range(start, stop):
            member = np.int64(landscape.uses[use])
            shift = edge_weight(landscape, np.int64(use)) * (4 * (bit ^ climber.solution[member]) - 2)
            candidates = _add_gain(climber, member, shift, candidates)
    tally.candidates = _add_gain(climber, variable, -gain - climber.gains[variable], candidates)
    tally.score += gain
    tally.spent += effort


@inline
def is_positive(gain: int) -> np.int64:
    """As arithmetic, because the compiler turns a comparison into a branch, and this one is too random to predict."""
    return np.int64(np.uint64(-gain) >> np.uint64(63))


@inline
def _add_gain(climber: Climber, variable: int, change: int, candidates: int) -> int:
    """Returns the new number of candidates."""
    at = np.uint64(variable)
    gain = climber.gains[at] + change
    climber.gains[at] = gain
    joins = is_positive(gain) & ~np.int64(climber.listed[at])
    climber.candidates[np.uint64(candidates)] = variable
    climber.listed[at] |= joins
    return candidates + joins
