"""Whole runs."""

import tracemalloc

import numpy as np
import pytest

from flipbench.errors import InputError
from flipbench.problems.generators import torus
from flipbench.problems.maxsat import MaxSat
from flipbench.problems.quadratic import Quadratic
from flipbench.solvers.gomea import Gomea
from tests.landscapes import random_maxsat, random_nk
from tests.reference import brute_force, random_quadratic, run_solver

pytestmark = pytest.mark.xdist_group("gomea")

MODES = [
    {"mode": "parallel"},
    {"mode": "parallel", "population_size": 5, "multi_start": False},
    {"mode": "serial"},
    {"mode": "serial", "order": "colour-groups", "forced_improvement": False},
]
LINKAGES = ["univariate", "fixed-tree", "bounded-tree", "learned-tree"]


@pytest.fixture(scope="module")
def solved():
    problems = random_quadratic("qubo", "min", 13), random_maxsat(12, 60, hard=8), random_nk(12, 3)
    return [(problem, brute_force(problem)) for problem in problems]


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("linkage", LINKAGES)
def test_reaches_the_brute_force_optimum(solved, mode, linkage):
    params = mode | {"linkage": linkage, "max_set_size": 3}
    for problem, optimum in solved:
        assert run_solver(problem, "gomea", params, target=optimum, time_limit=60).best == optimum


@pytest.mark.parametrize("mode", ["serial", "parallel"])
@pytest.mark.parametrize("linkage", LINKAGES)
def test_survives_one_variable_and_no_terms(mode, linkage):
    cases = (Quadratic("qubo", "max", 1, [], [], [], linear=[1]), 1), (MaxSat.from_clauses(3, []), 0)
    for problem, optimum in cases:
        assert run_solver(problem, "gomea", {"mode": mode, "linkage": linkage}, max_steps=500).best == optimum


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("linkage", ["fixed-tree", "learned-tree"])
def test_spends_exactly_its_step_budget_and_repeats(mode, linkage):
    params = mode | {"linkage": linkage}
    first, second = (run_solver(torus(12, 12), "gomea", params, max_steps=100_003) for _ in range(2))
    assert first.steps == second.steps == 100_003
    assert np.array_equal(first.solution, second.solution)


@pytest.mark.parametrize("mode", ["serial", "parallel"])
@pytest.mark.parametrize("linkage", ["fixed-tree", "learned-tree"])
def test_trees_solve_what_single_flips_cannot(mode, linkage):
    """Tied triples gain from all being 1, but any one of a triple that moves alone loses."""
    heads = np.flatnonzero(np.arange(180) % 3 < 2)
    problem = Quadratic("ising", "max", 180, heads, heads + 1, np.full(120, 7), linear=np.ones(180, int))
    optimum = problem.evaluate(np.ones(180))
    tree, single = (
        run_solver(problem, "gomea", {"mode": mode, "linkage": model}, max_steps=10**6, target=optimum).best
        for model in (linkage, "univariate")
    )
    assert single < tree == optimum


def test_populations_stay_within_their_memory():
    """With no terms, a population ends after a few generations, so the doubling soon reaches the limit."""
    problem = Quadratic("maxcut", "max", 1000, [], [], [])
    run_solver(problem, "gomea", max_steps=10**5)
    tracemalloc.start()
    result = run_solver(problem, "gomea", {"population_memory": 1}, max_steps=10**8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.counters["populations"] > 10
    assert peak < 1.3 * 2**20


@pytest.mark.parametrize("params", [{"forced_improvement": True}, {"order": "random"}])
def test_serial_options_are_refused_in_parallel_mode(params):
    with pytest.raises(InputError, match="needs mode=serial"):
        run_solver(torus(3, 3), "gomea", params)


@pytest.mark.parametrize(
    ("params", "reason"), [({"mode": "serial"}, "Serial"), ({"linkage": "learned-tree"}, "learns")]
)
def test_what_a_gpu_cannot_run_is_refused_with_the_reason(params, reason):
    with pytest.raises(InputError, match=reason):
        run_solver(torus(3, 3), "gomea", params, device="cuda")


def test_a_learned_tree_that_cannot_fit_is_known_beforehand():
    shape = torus(1000, 1000).shape
    assert Gomea().memory(shape, 2) < 10**9 < 10**12 < Gomea(linkage="learned-tree").memory(shape, 2)
