"""Fusing solutions: contract what they agree on, reduce exactly, and anneal and fuse whatever is left."""

from collections.abc import Sequence

import numpy as np

from flipbench.problems.base import Array, Bits
from flipbench.solvers.fusion.annealing import Annealer, Schedule, Task
from flipbench.solvers.fusion.contraction import contract, flip_blocks
from flipbench.solvers.fusion.cut import Cut, cut_weight, lane_of, order_of, set_lane
from flipbench.solvers.fusion.reduction import expand, reduce

INNER_PARENTS = 6
DEEPEST = 4
SMALL_CORE = 60
"""The best of 64 replicas is all but sure to be optimal on so few vertices."""
SHRINKAGE = 0.8
"""A core that keeps more than this share of its graph is not worth fusing again."""
FEWEST_SWEEPS = 40
SWEEPS_PER_VERTEX = 4

_CALL_WORK = 300_000
_CONTRACTION_WORK, _REDUCTION_WORK, _LAYOUT_WORK = 10, 20, 40  # for each edge


def fuse(
    task: Task, cut: Cut, bits: Array, parents: Sequence[int], schedule: Schedule, work: int = 0, depth: int = 0
) -> Bits:
    """A solution that takes the best of each region from the lanes `parents`, and is no worse than the first.

    A core that does not reduce away is annealed on `schedule`, lengthened to use up `work` if it is large enough.
    """
    task.search.check()
    contraction = contract(cut, bits, sum(1 << int(lane) for lane in parents), int(parents[0]))
    reduction = reduce(contraction.cut)
    task.work += _CALL_WORK + _CONTRACTION_WORK * len(cut.neighbours) + _REDUCTION_WORK * reduction.work
    task.search.advance(contractions=1)
    core = reduction.core
    flips = np.zeros(order_of(core), np.int8)
    if len(flips):
        again = depth < DEEPEST and SMALL_CORE < len(flips) < SHRINKAGE * order_of(cut)
        flips = _solve_core(task, core, schedule, work, depth + 1 if again else None)
    return flip_blocks(contraction, lane_of(bits, parents[0]), expand(reduction, flips))


def _solve_core(task: Task, core: Cut, schedule: Schedule, work: int, next_depth: int | None) -> Bits:
    """Sides with a cut of at least 0, which is what leaving the base solution alone gives."""
    annealer = Annealer(core, task.search)
    task.work += _CALL_WORK + _LAYOUT_WORK * len(core.neighbours)
    sweeps = min(max(schedule.sweeps, work // annealer.sweep_work), SWEEPS_PER_VERTEX * order_of(core) ** 2 // 100)
    bits, ranked = annealer.anneal(task, schedule._replace(sweeps=max(FEWEST_SWEEPS, sweeps)))
    unchanged = np.zeros(order_of(core), np.int8)
    best = lane_of(bits, ranked[0])
    gains = cut_weight(core, best) >= 0
    if next_depth is None:
        return best if gains else unchanged
    set_lane(bits, ranked[-1], unchanged)
    parents = [*ranked[:INNER_PARENTS], ranked[-1]] if gains else [ranked[-1], *ranked[:INNER_PARENTS]]
    return fuse(task, core, bits, parents, schedule._replace(sweeps=FEWEST_SWEEPS), depth=next_depth)
