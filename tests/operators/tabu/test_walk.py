from collections import Counter

import numpy as np
import pytest

from flipbench.operators.tabu.buckets import Buckets
from flipbench.operators.tabu.scan import Scan
from flipbench.operators.tabu.terrain import Terrain
from flipbench.operators.tabu.tree import Tree
from flipbench.operators.tabu.walk import BETWEEN, FREE, RELINK, Tenure, advance, best_solution, start
from flipbench.problems import generators
from flipbench.problems.graph import dense_weights
from flipbench.problems.quadratic import Quadratic
from tests.reference import plain_score, random_quadratic

pytestmark = pytest.mark.xdist_group("tabu")

SETUPS = [
    (Buckets, "one-flip", "small"),
    (Buckets, "two-flip", "small"),
    (Tree, "one-flip", "huge"),
    (Tree, "two-flip", "small"),
    (Tree, "two-flip", "real"),
    (Scan, "one-flip", "small"),
    (Scan, "one-flip", "real"),
]
every_setup = pytest.mark.parametrize(("kind", "local_search", "weights"), SETUPS)


def terrain_with(kind, problem, local_search):
    terrain = Terrain(problem.graph, local_search)
    terrain.kind = kind
    return terrain


def begun(terrain, mode, iterations, tenure=0.2, seed=0, **options):
    random = np.random.default_rng(seed)
    walker = terrain.new_walker(random, **options)
    origin, guide = random.integers(2, size=(2, terrain.variables), dtype=np.int8)
    start(walker, mode, origin, guide, iterations, Tenure(tenure, 0.0))
    return walker, origin, guide


def current(walker):
    return (walker.spins < 0).astype(np.int8)


def every_move(terrain):
    """One row of flips for each move, from the graph alone."""
    singles = np.eye(terrain.variables, dtype=np.int8)
    heads, tails = np.nonzero(np.triu(dense_weights(terrain.graph, float)) * terrain.two_flip)
    return np.concatenate([singles, singles[heads] | singles[tails]])


def whole_scorer(terrain):
    graph = terrain.graph._replace(weights=terrain.whole(terrain.graph.weights))
    matrix = dense_weights(graph, np.int64)
    return lambda points: ((points @ matrix) * (1 - points)).sum(axis=-1) + points @ terrain.field


def stored_gains(walker):
    ranking, moves = walker.ranking, np.arange(len(walker.latest))
    if isinstance(ranking, Buckets):
        return ranking.homes.astype(int) % (1 << ranking.shift) - ranking.zero
    return ranking.gains[ranking.lanes, len(moves) + moves] if isinstance(ranking, Tree) else ranking.gains[moves]


@every_setup
@pytest.mark.parametrize("mode", [FREE, BETWEEN])
@pytest.mark.parametrize("tenure", [0.0, 0.5])
def test_each_move_is_the_best_admissible_one_by_a_plain_scan(kind, local_search, weights, mode, tenure):
    terrain = terrain_with(kind, random_quadratic("ising", "min", 60, density=0.08, weights=weights), local_search)
    kappa = terrain.whole_kappa(0.7) * (mode == BETWEEN)
    walker, origin, guide = begun(terrain, mode, 400, tenure, kappa=kappa)
    flips, score, span = every_move(terrain), whole_scorer(terrain), np.count_nonzero(origin != guide)
    allowed = ~(flips & (origin == guide)).any(axis=1) | (mode == FREE)

    def value(points):
        away = (points != origin).sum(axis=-1)
        return score(points) + (kappa * np.minimum(away, span - away)).astype(np.int64)

    shortest = min(int(tenure * allowed.sum()), allowed.sum() - 10)
    made_at, best, first_best = np.full(len(flips), -(10**6)), value(origin), origin
    for now in range(400):
        before = current(walker)
        reached = value(before ^ flips)
        assert np.array_equal(stored_gains(walker)[allowed], (score(before ^ flips) - score(before))[allowed])
        assert advance(walker, 1) == 1
        (move,) = np.flatnonzero((flips == before ^ current(walker)).all(axis=1))
        age, tabu = now - made_at, walker.latest != 0
        tabu[move] = age[move] <= shortest
        assert tabu[age <= shortest].all() and not tabu[age > shortest + 9].any()
        admissible = allowed & (~tabu | (reached > best))
        assert admissible[move] and reached[move] == reached[admissible].max()
        made_at[move] = now
        if reached[move] > best:
            best, first_best = reached[move], current(walker)
    assert np.array_equal(best_solution(walker), first_best)
    assert walker.state["best"][0] == best - (score(origin) if mode == BETWEEN else 0)
    assert advance(walker, 1) == 0


@pytest.mark.parametrize("kind", [Buckets, Tree, Scan])
def test_a_tabu_move_is_made_when_it_beats_the_best(kind):
    terrain = terrain_with(kind, random_quadratic("qubo", "max", 200, density=0.1), "one-flip")
    walker = begun(terrain, FREE, 150, tenure=0.9)[0]
    made, repeats = set(), 0
    for _ in range(150):
        before, best = current(walker), walker.state["best"][0]
        advance(walker, 1)
        move = (before ^ current(walker)).argmax()
        if move in made:
            repeats += 1
            assert walker.state["value"][0] > best
        made.add(move)
    assert repeats > 0


@pytest.mark.parametrize("kind", [Buckets, Tree, Scan])
@pytest.mark.parametrize("mode", [FREE, BETWEEN])
def test_ties_are_broken_uniformly(kind, mode):
    size, draws = 150, 3000
    winners = np.arange(3, size, 10)
    problem = Quadratic("qubo", "max", size, [], [], [], linear=np.where(np.isin(np.arange(size), winners), 2, -1))
    walker = terrain_with(kind, problem, "one-flip").new_walker(np.random.default_rng(0))
    zeros, counts = np.zeros(size, np.int8), Counter()
    for _ in range(draws):
        start(walker, mode, zeros, 1 - zeros, 1, Tenure(0.0, 0.0))
        advance(walker, 1)
        counts[current(walker).argmax()] += 1
    expected = draws / len(winners)
    assert sorted(counts) == list(winners)
    assert sum((count - expected) ** 2 / expected for count in counts.values()) < 36  # chi-squared, p = 0.001


@every_setup
def test_path_relinking_returns_the_best_point_in_the_middle_of_a_greedy_path(kind, local_search, weights):
    terrain = terrain_with(kind, random_quadratic("qubo", "max", 60, density=0.08, weights=weights), local_search)
    walker, origin, guide = begun(terrain, RELINK, 0)
    score, span, path = whole_scorer(terrain), np.count_nonzero(origin != guide), [origin]
    while advance(walker, 1):
        onward = path[-1] ^ np.eye(terrain.variables, dtype=np.int8)[path[-1] != guide]
        path.append(current(walker))
        assert (onward == path[-1]).all(axis=1).any() and score(path[-1]) == score(onward).max()
    middle = [point for steps, point in enumerate(path) if 10 * min(steps, span - steps) >= 3 * span]
    assert len(middle) == sum(10 * min(steps, span - steps) >= 3 * span for steps in range(span))
    assert np.array_equal(best_solution(walker), max(middle, key=score))


@every_setup
def test_the_outcome_does_not_depend_on_where_the_search_is_paused(kind, local_search, weights):
    problem = random_quadratic("qubo", "max", 150, density=0.03, weights=weights)
    terrain = terrain_with(kind, problem, local_search)
    whole, paused = (begun(terrain, FREE, 20_000, 0.05)[0] for _ in range(2))
    advance(whole, 10**9)
    while advance(paused, 37):
        pass
    assert np.array_equal(whole.spins, paused.spins)
    assert np.array_equal(best_solution(whole), best_solution(paused))
    true_score = plain_score(problem.graph, terrain.expand(best_solution(whole)))
    assert abs(terrain.score_of(whole.state["best"][0]) - true_score) <= problem.score_noise


def test_an_equal_solution_replaces_the_best_only_on_request():
    terrain = Terrain(generators.torus(10, 10).graph, "one-flip")
    terrain.kind = Buckets
    first, latest = (begun(terrain, FREE, 5000, 0.1, prefers_latest=prefers)[0] for prefers in (False, True))
    advance(first, 5000)
    advance(latest, 5000)
    score = whole_scorer(terrain)
    assert score(best_solution(first)) == score(best_solution(latest)) == latest.state["best"][0]
    assert not np.array_equal(best_solution(first), best_solution(latest))


def test_identical_parents_leave_nothing_to_search():
    terrain = Terrain(generators.torus(4, 4).graph, "two-flip")
    walker, parent = terrain.new_walker(np.random.default_rng(0)), np.ones(16, np.int8)
    for mode in (BETWEEN, RELINK):
        start(walker, mode, parent, parent, 50, Tenure(0.1, 0.0))
        assert advance(walker, 50) == 0
        assert np.array_equal(best_solution(walker), parent)
