import math

import numpy as np
import pytest

from flipbench.solvers.ges.memory import Found, Incumbent, Memory, generate


def found(score, ones, size=100):
    return Found(score, (np.arange(size) < ones).astype(np.int8))


@pytest.mark.parametrize(
    ("rule", "kept"), [("stay", [1, 1, 1, 1]), ("move", [1, 5, 3, 3]), ("conditional", [1, 5, 5, 5])]
)
def test_the_tie_rules(rule, kept):
    incumbent, seen = Incumbent(rule, 100, False), []
    for score, ones in ((7, 1), (7, 5), (7, 3), (6, 9), (8, 2)):
        incumbent.consider(found(score, ones))
        seen.append(incumbent.solution.sum())
    assert seen == [*kept, 2]


def test_probabilities_are_boltzmann_shares_of_aligned_solutions():
    memory = Memory(4, 100, True)
    memory.add(found(10, 10))
    memory.add(Found(8, 1 - found(8, 20).solution))
    reference = found(10, 10).solution
    assert memory.probabilities(0.0, reference)[[0, 15, 50]] == pytest.approx([0.98, 0.5, 0.02])
    assert memory.probabilities(0.5, reference)[15] == pytest.approx(1 / (1 + math.e))


def test_a_cycle_cools_from_equal_weights_to_the_best_alone():
    memory = Memory(4, 100, False)
    memory.add(found(1000, 10))
    memory.add(found(900, 20))
    shares = [memory.probabilities(memory.coldness(t, 1), found(0, 0).solution)[15] for t in (0, 0.3, 1)]
    assert 0.45 < shares[0] < 0.5 and shares[0] > shares[1] > shares[2] == pytest.approx(0.02)


def test_the_memory_keeps_the_best_distinct_solutions():
    memory = Memory(2, 100, True)
    for score in (3, 5, 5, 1, 4, 2):
        memory.add(found(score, score))
    memory.add(Found(5, 1 - found(5, 5).solution))
    assert [entry.score for entry in memory.entries] == [5, 4, 3, 2]
    memory.keep_elite()
    assert [entry.score for entry in memory.entries] == [5, 4]


def test_a_restart_forgets_and_prohibits_the_surroundings():
    memory = Memory(2, 100, False)
    memory.add(found(1, 20))
    memory.restart(found(1, 20).solution)
    assert not memory.entries
    assert memory.prohibits(found(1, 29).solution) and not memory.prohibits(found(1, 30).solution)


def test_generation_changes_no_more_than_allowed_and_favours_no_position():
    random, centre = np.random.default_rng(0), np.zeros(100, np.int8)
    starts = np.array([generate(centre, np.repeat([0.0, 1.0], 50), 10, random) for _ in range(500)])
    assert (starts.sum(axis=1) == 10).all() and not starts[:, :50].any()
    assert np.abs(starts[:, 50:].mean(axis=0) - 0.2).max() < 0.08
