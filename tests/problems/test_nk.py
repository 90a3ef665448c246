import itertools

import numpy as np
import pytest

from flipbench.errors import InputError
from flipbench.operators.subfunctions import landscape_score
from flipbench.problems.nk import NkLandscape, nkq
from flipbench.problems.storage import dump_problem, load_problem
from tests.landscapes import random_nk


def test_the_first_member_is_the_least_significant_bit():
    problem = NkLandscape(3, [[2, 0]], [[10, 11, 12, 13]])
    assert (problem.evaluate([0, 0, 1]), problem.evaluate([1, 0, 0])) == (11, 12)


@pytest.mark.parametrize("weights", ["small", "huge", "real"])
def test_scores_stand_for_values(weights):
    problem = random_nk(6, weights=weights)
    for bits in itertools.product((0, 1), repeat=6):
        score = landscape_score(problem.landscape, np.array(bits, np.int8))
        assert abs(problem.value_of(score) - problem.evaluate(bits)) <= problem.value_noise


def test_the_fingerprint_ignores_the_order_of_tables_and_of_their_variables():
    first = NkLandscape(3, [[0, 1], [1, 2]], [[1, 2, 3, 4], [5, 6, 7, 8]])
    assert first.fingerprint == NkLandscape(3, [[2, 1], [0, 1]], [[5, 7, 6, 8], [1, 2, 3, 4]]).fingerprint
    assert first.fingerprint != NkLandscape(3, [[2, 1], [0, 1]], [[5, 6, 7, 8], [1, 2, 3, 4]]).fingerprint


def test_storage_keeps_the_problem():
    problem = random_nk(weights="real")
    assert load_problem(dump_problem(problem)).fingerprint == problem.fingerprint


def test_adjacent_tables_wrap_round():
    assert nkq(4, 2, model="adjacent").members.tolist() == [[0, 1, 2], [1, 2, 3], [2, 3, 0], [3, 0, 1]]


def test_random_tables_hold_their_own_variable_and_values_below_q():
    problem = nkq(500, 3, q=5)
    assert (problem.members[:, 0] == np.arange(500)).all()
    assert set(problem.tables.ravel()) == set(range(5))


def test_random_tables_draw_every_other_variable_equally_often():
    offsets = np.concatenate([(nkq(6, 3, seed=seed).members[:, 1:].T - np.arange(6)) % 6 for seed in range(300)])
    assert np.bincount(offsets.ravel()) / offsets.size == pytest.approx([0] + [0.2] * 5, abs=0.015)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: NkLandscape(2, [[0, 0]], [[1, 2, 3, 4]]), "twice"),
        (lambda: NkLandscape(2, [[0, 2]], [[1, 2, 3, 4]]), "from 0 to 1"),
        (lambda: NkLandscape(2, [[0, 1]], [[1, 2]]), "4 values"),
        (lambda: nkq(3, 3), "K must be"),
        (lambda: nkq(10**6, 20), "limit"),
    ],
)
def test_bad_problems_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
