import csv
import itertools

import numpy as np
import pytest

from flipbench.errors import InputError
from flipbench.formats import read
from flipbench.operators.crossover.workspace import CROSSOVERS
from flipbench.problems.base import Shape
from flipbench.problems.generators import torus
from flipbench.problems.maxsat import MaxSat
from flipbench.problems.nk import nkq
from flipbench.solvers.drils import loop
from flipbench.solvers.drils.network import describe_network
from flipbench.solvers.graybox import sliced
from flipbench.solvers.registry import make_solver
from tests.landscapes import random_maxsat, random_nk
from tests.reference import brute_force, random_quadratic, run_solver

pytestmark = pytest.mark.xdist_group("graybox")


def drils(problem, max_steps, threads=1, target=None, **params):
    return run_solver(problem, "drils", params, max_steps=max_steps, threads=threads, target=target)


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_every_crossover_reaches_small_optima(crossover):
    for problem in (random_nk(10, 3), random_maxsat(10, hard=6), random_quadratic("ising", "min", 10, weights="real")):
        assert drils(problem, 300, crossover=crossover).best == pytest.approx(brute_force(problem))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("crossover", ["dpx", "ux"])
def test_the_outcome_does_not_depend_on_where_slices_fall(monkeypatch, crossover, threads):
    monkeypatch.setattr(loop, "_SHORTEST_ROUND", 50_000)
    first = drils(nkq(300, 3), 100, threads, crossover=crossover)
    monkeypatch.setattr(sliced, "_EFFORT_PER_UNIT", 1)
    monkeypatch.setattr(sliced, "_MOST_EFFORT", 700)
    second = drils(nkq(300, 3), 100, threads, crossover=crossover)
    assert (first.best, first.steps, first.solution.tolist()) == (second.best, 100, second.solution.tolist())


@pytest.mark.parametrize("problem", [nkq(400, 2), random_maxsat(300, 1200, hard=50), torus(15, 15)], ids=repr)
def test_every_logged_optimum_has_its_true_score(monkeypatch, problem):
    """This covers going back to x from its saved gains."""
    seen = []

    def iterate_once(landscape, climber, space, walk, _):
        done = iterate(landscape, climber, space, walk, 1)
        if done:
            seen.append(problem.value_of(climber.tally[0].score) == problem.evaluate(climber.solution))
            assert climber.gains.max() <= 0
        return done

    iterate = loop.iterate
    monkeypatch.setattr(loop, "iterate", iterate_once)
    drils(problem, 60)
    assert seen[10:] == [True] * 50


def test_gray_box_crossovers_beat_blind_ones():
    best = {crossover: drils(nkq(2000, 2), 200, crossover=crossover).best for crossover in ("dpx", "px", "ux")}
    assert best["dpx"] > best["px"] > best["ux"]


def test_walkers_that_recombine_beat_one_with_as_many_iterations_each(monkeypatch):
    monkeypatch.setattr(loop, "_SHORTEST_ROUND", 200_000)
    monkeypatch.setattr(loop, "_ROUND_PER_MEETING", 0)
    problem = nkq(20_000, 2)
    assert drils(problem, 4 * 40, 4, alpha=0.02).best > drils(problem, 2 * 40, alpha=0.02).best


@pytest.mark.parametrize(
    ("problem", "chosen"),
    [
        (nkq(10_000, 2), {"beta": 1, "alpha": 0.2219}),
        (nkq(10_000, 5), {"beta": 3, "alpha": 0.0462}),
        (random_maxsat(500, 900, weights="unit"), {"beta": 4, "alpha": 0.0582}),
        (random_maxsat(500, 900), {"beta": 2, "alpha": 0.1832}),
    ],
    ids=repr,
)
def test_defaults_are_the_papers_on_its_kinds_of_instance(problem, chosen):
    assert drils(problem, 1).details["chosen"] == {**chosen, "budget": 10**6}


def test_only_the_default_perturbation_shrinks_while_crossovers_are_over_budget():
    default, given = (drils(nkq(5000, 2), 60, budget=300, alpha=alpha) for alpha in (None, 0.2219))
    assert given.counters["fallbacks"] > 2 * default.counters["fallbacks"] > 0


def test_an_infeasible_problem_has_no_best_value():
    result = drils(MaxSat.from_clauses(2, [[1], [-1], [2]], hard=[True, True, False]), 20)
    assert (result.best, result.trace, result.facts["feasible"]) == (None, [], False)


def test_the_largest_weights_stay_exact():
    assert drils(MaxSat.from_clauses(2, [[1, 2], [-1], [-2]], [2**63 - 4, 2, 1]), 20).best == 2**63 - 2


def test_a_problem_without_clauses_is_solved():
    assert drils(MaxSat.from_clauses(3, []), 5).best == 0


def test_published_values_are_reached(published):
    with (published / "formats" / "index.csv").open() as index:
        rows = [row for row in csv.DictReader(index) if row["best_known"] and row["problem"].endswith(("maxsat", "nk"))]
    assert len(rows) >= 9
    for row, seed in itertools.product(rows, range(3)):
        problem, known = read(published / "formats" / row["path"]), float(row["best_known"])
        result = run_solver(problem, "drils", max_steps=20_000, target=known - 1e-12, seed=seed)
        assert result.best == pytest.approx(known, abs=1e-12), row["path"]


@pytest.mark.parametrize("threads", [1, 2])
def test_iterated_dpx_proves_the_optimum_of_a_narrow_problem(threads):
    problem = nkq(13, 2, model="adjacent")
    result = drils(problem, 50, threads, mode="idpx")
    assert (result.best, result.stop_reason, result.steps) == (brute_force(problem), "optimal", threads)


@pytest.mark.parametrize("params", [{"beta": 1}, {"budget": 10}])
def test_iterated_dpx_claims_no_proof_when_it_cut_corners(params):
    result = drils(nkq(13, 4), 20, mode="idpx", **params)
    assert (result.stop_reason, result.steps) == ("max_steps", 20)
    assert result.counters["fallbacks"] == 20 * ("budget" in params)


def test_iterated_dpx_proves_a_long_chain_and_drils_does_not_beat_it():
    problem = nkq(70_000, 2, model="adjacent")
    proof = drils(problem, 3, mode="idpx")
    assert proof.stop_reason == "optimal"
    assert proof.best >= drils(problem, 5).best


@pytest.mark.parametrize("k", [1, 3, 5])
def test_iterated_dpx_proves_adjacent_landscapes_with_a_beta_of_twice_k(k):
    result = drils(nkq(100, k, model="adjacent"), 1, mode="idpx", beta=2 * k)
    assert (result.stop_reason, result.counters) == ("optimal", {"log2_explored": 100, "certified": 1, "fallbacks": 0})


def test_iterated_dpx_calls_no_infeasible_solution_optimal():
    result = drils(MaxSat.from_clauses(1, [[1], [-1]], hard=[True, True]), 5, mode="idpx")
    assert (result.best, result.stop_reason) == (None, "finished")


def test_iterated_dpx_counts_its_larger_default_budget_in_its_memory():
    shape = Shape("nk", 10**6, 10**6)
    default, given = (make_solver("drils", {"mode": "idpx", "budget": budget}) for budget in (None, 20 * 10**6))
    assert default.memory(shape, 4) == given.memory(shape, 4) > make_solver("drils", {}).memory(shape, 4)


def test_iterated_dpx_refuses_parameters_that_it_would_ignore():
    with pytest.raises(InputError, match="always uses crossover dpx"):
        make_solver("drils", {"mode": "idpx", "crossover": "px"})


def test_the_network_counts_distinct_optima_and_edges():
    a, b, c, d = (1, 10), (2, 8), (3, 12), (4, 12)
    network = describe_network(np.array([[a, b, c], [c, d, d], [d, a, a], [a, b, c], [c, b, d]]), lambda score: -score)
    assert list(network["counts"].values()) == [5, 4, 3, 1, 0, 0, 1, 3]
    assert [(node["value"], node["iteration"]) for node in network["nodes"]] == [(-10, 0), (-8, 1), (-12, 1), (-12, 2)]
    assert {"source": 3, "target": 0, "kind": "perturbation"} in network["edges"]
    assert (len(network["edges"]), network["truncated"]) == (8, False)


def test_the_network_is_recorded_on_request_and_changes_nothing():
    plain, recorded = (drils(nkq(500, 2), 400, network=network) for network in (False, True))
    network = recorded.details["network"]
    assert "network" not in plain.details
    assert max(node["value"] for node in network["nodes"]) == recorded.best == plain.best
    assert (network["counts"]["Iterations recorded"], network["counts"]["Worsening crossover edges"]) == (400, 0)
    assert network["truncated"]
    assert len(network["nodes"]) <= 102


def test_the_network_stops_growing(monkeypatch):
    monkeypatch.setattr(loop, "MOST_ITERATIONS", 30)
    assert drils(nkq(100, 2), 100, network=True).details["network"]["counts"]["Iterations recorded"] == 30
