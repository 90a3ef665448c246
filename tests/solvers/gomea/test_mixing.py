"""Generations of both modes, held against full evaluations and the rules of Algorithms 1 to 3."""

from functools import partial

import numpy as np
import pytest

from flipbench.problems.nk import NkLandscape
from flipbench.problems.quadratic import Quadratic
from flipbench.solvers.gomea.lane_evaluation import SCRATCH_SIZE
from flipbench.solvers.gomea.objective import gain_type, objective_of
from flipbench.solvers.gomea.parallel import CpuPopulation
from flipbench.solvers.gomea.parallel_mixing import score_block
from flipbench.solvers.gomea.serial import SerialPopulation
from tests.reference import plain_score
from tests.solvers.gomea.reference import PROBLEMS, Bench, flat_problem, individuals

pytestmark = pytest.mark.xdist_group("gomea")

KINDS = {
    "serial": partial(SerialPopulation, forced_improvement=False),
    "forced": partial(SerialPopulation, forced_improvement=True),
    "parallel": CpuPopulation,
}


def breed(kind, bench, size, generations):
    population = KINDS[kind](bench.model, size, bench.search)
    for _ in range(generations):
        population.generation(bench.elitist)
    return population


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(("kind", "size"), [("serial", 6), ("forced", 6), ("parallel", 6), ("parallel", 128)])
def test_partial_evaluations_add_up_to_full_ones_and_never_lose(kind, size, name):
    bench = Bench(PROBLEMS[name], coloured=kind != "forced")
    population, history = breed(kind, bench, size, 0), []
    for _ in range(8):
        population.generation(bench.elitist)
        history.append(population.scores.copy())
        for score, solution in zip(population.scores, individuals(population), strict=True):
            assert abs(bench.value_of(score) - bench.problem.evaluate(solution)) <= bench.problem.value_noise
    assert (np.diff(history, axis=0) >= -bench.objective.noise).all()
    assert history[-1].mean() > history[0].mean()
    assert abs(bench.elitist.score - history[-1].max()) <= bench.objective.noise


@pytest.mark.parametrize(("weight", "dtype"), [(7, np.int8), (8, np.int16), (2047, np.int16), (2048, np.int32)])
def test_narrow_lanes_do_not_overflow(weight, dtype):
    weights = np.full(99, weight)
    weights[-1] = 1  # or the weights would be divided by their common factor
    star = Quadratic("maxcut", "max", 100, np.zeros(99, int), np.arange(1, 100), weights)
    graph, solution = objective_of(star).terms, np.eye(100, dtype=np.uint64)[0]
    scores = np.zeros(64, gain_type(graph))
    score_block(graph, solution, np.zeros_like(solution), scores, np.empty(SCRATCH_SIZE, np.int64))
    assert graph.weights.dtype == dtype
    assert scores.tolist() == [plain_score(star.graph, solution)] + [0] * 63


@pytest.mark.parametrize("kind", KINDS)
def test_the_outcome_does_not_depend_on_where_slices_fall(kind):
    benches = [Bench(PROBLEMS["maxcut"], slice_size=size) for size in (3, 10**6)]
    fine, coarse = (individuals(breed(kind, bench, 8, 6)) for bench in benches)
    assert np.array_equal(fine, coarse)
    assert np.array_equal(benches[0].ledger.solution, benches[1].ledger.solution)


def test_threads_breed_the_population_that_one_thread_does():
    one, three = (individuals(breed("parallel", Bench(PROBLEMS["maxcut"], threads=n), 300, 5)) for n in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("kind", ["serial", "parallel"])
def test_equal_moves_are_kept_except_by_the_elitist(kind):
    bench = Bench(flat_problem(70))
    population = breed(kind, bench, 40, 0)
    before = individuals(population)
    bench.elitist.challenge(0, before[3])
    population.generation(bench.elitist)
    expected = 1 - before
    expected[3] = before[3]
    assert np.array_equal(individuals(population), expected)


@pytest.mark.parametrize("kind", ["serial", "parallel"])
def test_a_variable_on_which_all_agree_is_never_changed(kind):
    bench = Bench(PROBLEMS["maxcut"])
    population = breed(kind, bench, 3, 0)
    before = individuals(population)
    agreed = (before == before[0]).all(axis=0)
    population.generation(bench.elitist)
    assert agreed.any()
    assert np.array_equal(individuals(population)[:, agreed], before[:, agreed])


@pytest.mark.parametrize(("kind", "helped"), [("serial", False), ("forced", True)])
def test_forced_improvement_takes_one_gain_from_the_elitist(kind, helped):
    """Two individuals converge at once, having lost the variables that both lacked."""
    bench = Bench(Quadratic("qubo", "max", 70, [], [], [], linear=np.ones(70, int)))
    bench.elitist.challenge(plain_score(bench.problem.graph, np.ones(70)), np.ones(70, np.int8))
    population = breed(kind, bench, 2, 1)
    ones = individuals(population).sum(axis=1)
    assert not population.generation(bench.elitist)
    assert np.array_equal(individuals(population).sum(axis=1), ones + helped)


def test_when_forced_improvement_finds_no_gain_the_elitist_is_copied():
    """Only all ones scores, and no single variable leads there."""
    bench = Bench(NkLandscape(12, [list(range(12))], np.eye(1, 2**12, 2**12 - 1, dtype=int)), largest=1)
    population = breed("forced", bench, 2, 0)
    population._parents[:] = 0
    bench.elitist.challenge(1, np.ones(12, np.int8))
    population.generation(bench.elitist)
    assert population.scores.tolist() == [1, 1]
    assert individuals(population).all()


@pytest.mark.parametrize("kind", ["serial", "parallel"])
def test_adopting_another_model_keeps_the_individuals(kind):
    population = breed(kind, Bench(PROBLEMS["maxcut"]), 70, 1)
    before = individuals(population)
    population.adopt(Bench(PROBLEMS["maxcut"], seed=1).model)
    assert np.array_equal(individuals(population), before)
