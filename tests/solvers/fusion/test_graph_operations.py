import itertools

import numpy as np
import pytest

from flipbench.problems import generators
from flipbench.problems.quadratic import Quadratic
from flipbench.solvers.fusion.components import split
from flipbench.solvers.fusion.contraction import contract, flip_blocks
from flipbench.solvers.fusion.cut import HEADROOM, as_cut, as_solution, cut_weight, lane_of, order_of
from flipbench.solvers.fusion.elites import Child, Elites
from flipbench.solvers.fusion.reduction import expand, reduce
from tests.reference import brute_force, plain_score, random_quadratic

pytestmark = pytest.mark.xdist_group("fusion")


def all_sides(size):
    return [np.array(sides, np.int8) for sides in itertools.product((0, 1), repeat=size)]


def test_a_field_becomes_edges_to_an_anchor():
    graph = random_quadratic("qubo", variables=6).graph
    cut = as_cut(graph)
    for sides in all_sides(7):
        assert cut_weight(cut, sides) == HEADROOM * plain_score(graph, as_solution(sides, 6))


@pytest.mark.parametrize("weights", ["small", "huge", "real"])
@pytest.mark.parametrize("seed", range(12))
def test_reduction_keeps_the_optimum(weights, seed):
    kind = ("maxcut", "qubo")[seed % 2]
    problem = random_quadratic(kind, variables=10, density=0.25 + 0.03 * seed, weights=weights, seed=seed)
    cut = as_cut(problem.graph)
    reduction = reduce(cut)
    candidates = all_sides(order_of(reduction.core))
    offsets = {cut_weight(cut, expand(reduction, sides)) - cut_weight(reduction.core, sides) for sides in candidates}
    best = max(candidates, key=lambda sides: cut_weight(reduction.core, sides))
    found, optimum = problem.evaluate(as_solution(expand(reduction, best), 10)), brute_force(problem)
    assert len(offsets) == 1
    assert abs(found - optimum) <= problem.value_noise


def test_reduction_leaves_no_vertex_of_degree_two():
    core = reduce(as_cut(generators.random_graph(2000, 2400).graph)).core
    assert 0 < order_of(core) < 700
    assert np.diff(core.starts).min() >= 3


@pytest.mark.parametrize("seed", range(5))
def test_a_contraction_holds_its_parents_and_their_gains(seed):
    random = np.random.default_rng(seed)
    cut = as_cut(generators.random_graph(60, 150, weights="integer", seed=seed).graph)
    bits, parents = random.bit_generator.random_raw(60), [63, 5, 17]
    contraction = contract(cut, bits, sum(1 << lane for lane in parents), 63)
    base = lane_of(bits, 63)
    assert order_of(contraction.cut) < 60
    for lane in parents:
        flips = np.zeros(order_of(contraction.cut), np.int8)
        flips[contraction.blocks] = base ^ lane_of(bits, lane)
        assert np.array_equal(flip_blocks(contraction, base, flips), lane_of(bits, lane))
    flips = random.integers(2, size=order_of(contraction.cut), dtype=np.int8)
    gain = cut_weight(cut, flip_blocks(contraction, base, flips)) - cut_weight(cut, base)
    assert gain == cut_weight(contraction.cut, flips)


def test_components_become_parts_whose_cuts_add_up():
    one = generators.torus(5, 5)
    heads, tails = (np.concatenate([2 * ends, 2 * ends + 1]) for ends in (one.heads, one.tails))
    cut = as_cut(Quadratic("maxcut", "max", 50, heads, tails, np.concatenate([one.weights, -one.weights])).graph)
    sides = np.random.default_rng(0).integers(2, size=50, dtype=np.int8)
    parts = split(cut)
    assert [len(vertices) for _, vertices in parts] == [25, 25]
    assert sum(cut_weight(part, sides[vertices]) for part, vertices in parts) == cut_weight(cut, sides)


def test_elites_stay_apart_and_keep_the_best():
    random, elites, offered = np.random.default_rng(0), Elites(20, 6, 0.25), []
    for _ in range(200):
        offered.append(int(random.integers(1000)))
        elites.admit(Child(offered[-1], random.integers(2, size=20, dtype=np.int8)))
        weights = [member.weight for member in elites.members()]
        assert weights == sorted(weights, reverse=True) and weights[0] == max(offered)
        for first, second in itertools.combinations(elites.members(), 2):
            assert 5 <= np.count_nonzero(first.sides != second.sides) <= 15


def test_reducing_a_long_band_takes_linear_memory():
    first = np.arange(3997)
    weights = np.random.default_rng(0).choice([-1, 1], 3 * len(first))
    band = Quadratic("maxcut", "max", 4000, np.tile(first, 3), np.r_[first + 1, first + 2, first + 3], weights)
    assert sum(len(cut.neighbours) for cut, _ in reduce(as_cut(band.graph)).passes) < 5_000_000
