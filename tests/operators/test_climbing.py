import collections

import numpy as np
import pytest

from flipbench.operators.climbing.moves import move, take_moves
from tests.operators.graybox import PROBLEMS, recombiner, score_of


def plain_gains(problem, solution):
    flips = np.eye(problem.variables, dtype=np.int8)
    return [score_of(problem, solution ^ flip) - score_of(problem, solution) for flip in flips]


@pytest.mark.parametrize("kind", PROBLEMS)
def test_score_and_gains_stay_equal_to_full_evaluations(kind):
    problem, random = PROBLEMS[kind](30, 0), np.random.default_rng(0)
    walker = recombiner(problem)
    for flips in (1, 1, 2, 20, 1, 3, 9, 1, 0):
        assert walker.score == score_of(problem, walker.climber.solution)
        assert walker.climber.gains.tolist() == plain_gains(problem, walker.climber.solution)
        walker.flip(random.integers(30, size=flips))


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_climb_ends_at_a_local_optimum(kind):
    problem, random = PROBLEMS[kind](14, 1), np.random.default_rng(0)
    walker = recombiner(problem)
    for _ in range(10):
        walker.flip(random.integers(14, size=6))
        before = walker.score
        walker.climb()
        assert walker.score >= before
        assert max(plain_gains(problem, walker.climber.solution)) <= 0


def test_each_improving_flip_is_equally_likely_and_no_other_is_taken():
    problem, taken = PROBLEMS["nk"](10, 3), collections.Counter()
    walker, start = recombiner(problem), np.zeros(10, np.int8)
    tally = walker.climber.tally[0]
    for _ in range(2000):
        walker.go_to(start)
        while not walker.climber.solution.any():
            tally.limit, tally.climbs = tally.spent + 1, True
            move(walker.landscape, walker.climber)
        taken[walker.climber.solution.argmax()] += 1
    improving = np.flatnonzero(np.array(plain_gains(problem, start)) > 0)
    assert len(improving) > 2
    assert taken == pytest.approx(dict.fromkeys(improving, 2000 / len(improving)), rel=0.2)


def test_moves_are_the_variables_flipped_an_odd_number_of_times():
    walker, differing = recombiner(PROBLEMS["nk"](10, 0)), np.empty(11, np.int32)
    walker.flip(np.array([1, 2, 2, 3, 3, 3]))
    assert sorted(differing[: take_moves(walker.climber, differing)]) == [1, 3]
    assert take_moves(walker.climber, differing) == 0
