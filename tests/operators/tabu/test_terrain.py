import numpy as np
import pytest

from flipbench.operators.tabu.buckets import Buckets
from flipbench.operators.tabu.scan import Scan
from flipbench.operators.tabu.tenure import TenureRule
from flipbench.operators.tabu.terrain import Terrain
from flipbench.operators.tabu.tree import Tree
from flipbench.problems import generators
from flipbench.problems.quadratic import Quadratic


@pytest.mark.parametrize(
    ("problem", "kind", "two_flip"),
    [
        (generators.torus(40, 40), Buckets, True),
        (generators.torus(40, 40, weights="gaussian"), Tree, True),
        (generators.random_graph(1000, 6000), Buckets, False),
        (generators.complete_graph(200), Scan, False),
        (generators.complete_graph(200, weights="gaussian"), Scan, False),
    ],
)
def test_the_ranking_and_the_neighbourhood_follow_the_structure(problem, kind, two_flip):
    terrain = Terrain(problem.graph, "auto")
    assert (terrain.kind, terrain.two_flip) == (kind, two_flip)


def test_the_density_threshold_counts_both_triangles_and_the_diagonal():
    graph = generators.torus(5, 5).graph
    assert [Terrain(graph, "auto", threshold).two_flip for threshold in (5, 5.1)] == [False, True]


def test_a_hub_rules_out_two_flips_unless_they_are_asked_for():
    star = Quadratic("maxcut", "max", 500, np.zeros(499, int), np.arange(1, 500), np.ones(499))
    assert not Terrain(star.graph, "auto").two_flip
    assert Terrain(star.graph, "two-flip").move_count == 999


def test_variables_in_no_term_are_left_out_and_put_back():
    terrain = Terrain(Quadratic("ising", "max", 5, [1], [4], [1], linear=[0, 0, 3, 0, 0]).graph, "auto")
    assert terrain.graph.neighbours.tolist() == [2, 0]
    assert terrain.expand(np.ones(3, np.int8)).tolist() == [0, 1, 1, 0, 1]


def test_a_given_tenure_is_used_as_it_is_and_only_the_default_varies():
    terrain, random = Terrain(generators.torus(5, 5).graph, "auto"), np.random.default_rng(0)
    assert TenureRule.of(terrain, 0.04, None).draw(random, 2).tolist() == [[0.04, 0], [0.04, 0]]
    assert len(np.unique(TenureRule.of(terrain, None, None).draw(random, 5)[:, 0])) == 5
