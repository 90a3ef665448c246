import numpy as np
import pytest

from flipbench.operators.crossover.workspace import CROSSOVERS
from flipbench.operators.jit import kernel
from flipbench.operators.random import new_state
from flipbench.problems.nk import NkLandscape, nkq
from flipbench.solvers.ea import loop
from flipbench.solvers.ea.evolve import SELECTIONS, plan_mutation, select
from flipbench.solvers.graybox import sliced
from tests.landscapes import random_maxsat, random_nk
from tests.operators.graybox import recombiner
from tests.reference import brute_force, run_solver

pytestmark = pytest.mark.xdist_group("graybox")


@kernel
def count_selections(scores, selection, random, counts):
    for _ in range(40_000):
        counts[select(scores, selection, random)] += 1


@pytest.mark.parametrize(
    ("selection", "scores", "shares"),
    [
        ("tournament", [9, 2, 1, 0], [7, 5, 3, 1]),
        ("rank", [9, 2, 1, 0], [4, 3, 2, 1]),
        ("roulette", [9, 4, 2, 1], [9, 4, 2, 1]),
        ("roulette", [3, 0, -1, -2], [5, 2, 1, 0]),
        ("roulette", [0, 0, 0, 0], [1, 1, 1, 1]),
    ],
)
def test_parents_are_selected_in_the_right_proportions(selection, scores, shares):
    counts = np.zeros(4)
    count_selections(np.array(scores), SELECTIONS[selection], new_state(np.random.default_rng(0)), counts)
    assert counts / counts.sum() == pytest.approx(np.array(shares) / sum(shares), abs=0.01)


@pytest.mark.parametrize("chance", [0, 0.1, 0.5])
@np.errstate(over="ignore")
def test_mutation_flips_each_bit_with_the_given_chance(chance):
    climber, counts = recombiner(nkq(5, 1)).climber, np.zeros(5)
    for _ in range(5000):
        climber.tally[0].planned = 0
        plan_mutation(climber, chance)
        counts[climber.plan[: climber.tally[0].planned]] += 1
    assert counts / 5000 == pytest.approx([chance] * 5, abs=0.025)


@pytest.mark.parametrize("selection", SELECTIONS)
@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_every_crossover_and_selection_reaches_small_optima(crossover, selection):
    for problem in (random_nk(8, 3), random_maxsat(8, hard=6)):
        params = {"crossover": crossover, "selection": selection, "population": 10, "mutation": 0.4}
        assert run_solver(problem, "ea", params, max_steps=8000).best == brute_force(problem)


def test_children_replace_only_the_worst_and_scores_stay_true(monkeypatch):
    problem, evolve, replaced = nkq(200, 2), loop.evolve, []

    def evolve_once(landscape, climber, space, population, _):
        before = population.scores.tolist()
        done = evolve(landscape, climber, space, population, 1)
        if done:
            child = int(climber.tally[0].score)
            replaced.append(child > before[-1])
            assert population.scores.tolist() == sorted([*before, child], reverse=True)[:-1]
            assert population.scores.tolist() == [
                problem.evaluate(population.solutions[row]) for row in population.rows
            ]
        return done

    monkeypatch.setattr(loop, "evolve", evolve_once)
    run_solver(problem, "ea", {"population": 6}, max_steps=150)
    assert set(replaced) == {True, False}


def test_without_mutation_dpx_gathers_the_best_of_the_population():
    problem = NkLandscape(100, np.arange(100)[:, None], [[0, 1]] * 100)
    assert run_solver(problem, "ea", {"mutation": 0, "population": 40}, max_steps=300).best == 100


@pytest.mark.parametrize("threads", [1, 2])
def test_the_outcome_does_not_depend_on_where_slices_fall(monkeypatch, threads):
    first = run_solver(nkq(200, 3), "ea", max_steps=100, threads=threads)
    monkeypatch.setattr(sliced, "_EFFORT_PER_UNIT", 1)
    monkeypatch.setattr(sliced, "_MOST_EFFORT", 700)
    second = run_solver(nkq(200, 3), "ea", max_steps=100, threads=threads)
    assert (first.best, first.steps, first.solution.tolist()) == (second.best, 100, second.solution.tolist())
