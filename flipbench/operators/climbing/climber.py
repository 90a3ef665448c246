"""The climber's state."""

from typing import NamedTuple

import numpy as np

from flipbench.operators.objective import Objective
from flipbench.operators.prefetch import BATCH
from flipbench.operators.random import new_state
from flipbench.operators.records import Records, records
from flipbench.problems.base import Array, Bits

TRUE_LITERALS = 2**32 - 1
ODD, NOTED = 1, 2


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
    """int8[n]: NOTED for those, and ODD if they now differ."""
    plan: Array
    """Flips that `move` is to make."""
    batch: Array
    """The next few flips, drawn together so that their memory can be fetched together."""
    random: Array
    tally: Records
    """One record: `score`; `key`, a hash of the solution; the lengths `candidates`, `moved`, `planned` and `batched`;
    `kicks`, random flips to make; whether it `climbs`, and whether the batch is `optional` because it is climbing;
    the tables that are `stale`, as yet missing from the score and gains;
    and the effort `spent`, in units of a few ns. Kernels pause when that reaches `limit`."""


def new_climber(objective: Objective, generator: np.random.Generator, solution: Bits | None = None) -> Climber:
    """A climber at this solution or a random one. It is ready once `survey` has covered `survey_size` items."""
    size = len(objective.field)
    bits = generator.integers(2, size=size, dtype=np.int8) if solution is None else solution.astype(np.int8)
    # The spare records keep the tallies of two threads out of one cache line.
    tally = records(4, "score key candidates moved planned batched kicks climbs optional stale spent limit")
    tally[0].score, tally[0].candidates = objective.field @ bits, size
    return Climber(
        solution=bits,
        gains=objective.field * (1 - 2 * bits),
        states=np.empty(len(objective.landscape.starts) - 1, np.int64),
        candidates=np.arange(size + 1, dtype=np.uint32),
        listed=np.ones(size, np.int8),
        moved=np.empty(size + 1, np.uint32),
        marks=np.zeros(size, np.int8),
        plan=np.empty(2 * size + 1, np.uint32),
        batch=np.empty(BATCH + 1, np.uint32),
        random=new_state(generator),
        tally=tally,
    )
