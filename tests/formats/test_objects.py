from fractions import Fraction

import dimod
import networkx
import numpy as np
import pytest
from scipy import sparse

from flipbench import InputError, from_dimod, from_matrix, from_networkx
from tests.formats.samples import pairs

FORMS = [np.array, lambda matrix: np.array(matrix).tolist(), sparse.csr_array, sparse.coo_matrix]


@pytest.mark.filterwarnings("ignore:The diagonal was added up")
@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_is_its_quadratic_form(form):
    matrix = np.random.default_rng(0).integers(-127, 128, (4, 4), dtype=np.int8)
    qubo, ising = (from_matrix(form(matrix), kind, "min") for kind in ("qubo", "ising"))
    for bits in np.ndindex(2, 2, 2, 2):
        x, s = np.array(bits), 2 * np.array(bits) - 1
        assert (qubo.evaluate(x), ising.evaluate(x)) == (x @ matrix @ x, s @ matrix @ s)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("half", [np.array, np.triu, np.tril])
def test_an_adjacency_matrix_may_be_symmetric_or_triangular(form, half):
    graph = from_matrix(form(half([[0, 2, 0], [2, 0, 0.5], [0, 0.5, 0]])), "maxcut", labels="abc")
    assert (graph.sense, pairs(graph)) == ("max", {("a", "b"): 2, ("b", "c"): 0.5})


@pytest.mark.parametrize("form", FORMS)
def test_arcs_are_summed_with_a_warning(form):
    with pytest.warns(UserWarning, match="not symmetric"):
        assert pairs(from_matrix(form([[0, 2], [3, 0]]), "maxcut")) == {(1, 2): 5}


def test_a_problem_does_not_change_with_the_array_it_came_from():
    matrix = np.array([[0.5, 1.5], [0, 0.25]])
    problem = from_matrix(matrix, "qubo", "min")
    matrix[:] = 0
    assert problem.evaluate([1, 1]) == 2.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 2]], "maxcut"), "square"),
        (([[1, 2], [3]], "maxcut"), "square"),
        (([[np.nan]], "maxcut"), "finite"),
        (([["a"]], "maxcut"), "real numbers"),
        ((np.zeros((0, 0)), "maxcut"), "empty"),
        (([[1]], "qubo"), "sense"),
        (([[1]], "nk", "max"), "problem is one of"),
    ],
)
def test_a_bad_matrix_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        from_matrix(*arguments)


def test_a_networkx_graph_keeps_its_nodes_and_has_its_cuts():
    graph = networkx.grid_2d_graph(2, 3)
    graph.add_edge((0, 0), "extra", weight=Fraction(5, 2))
    graph.add_node("alone")
    problem = from_networkx(graph)
    assert problem.labels == list(graph)
    for bits in np.random.default_rng(0).integers(2, size=(20, 8)):
        side = [node for node, bit in zip(problem.labels, bits, strict=True) if bit]
        assert problem.evaluate(bits) == networkx.cut_size(graph, side, weight="weight")


def test_parallel_edges_and_loops_are_repaired_with_warnings():
    with pytest.warns(UserWarning) as caught:
        problem = from_networkx(networkx.MultiDiGraph([("a", "b"), ("b", "a"), ("a", "a")]))
    assert (pairs(problem), len(caught)) == ({("a", "b"): 2}, 2)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, object])
def test_a_dimod_model_keeps_its_labels_and_energies(vartype, dtype):
    model = dimod.BQM({"z": 1.5, 3: -2, ("a",): 0}, {("z", 3): 4, (3, ("a",)): -0.25}, 7, vartype, dtype=dtype)
    problem = from_dimod(model)
    for state, energy in dimod.ExactSolver().sample(model).data(["sample", "energy"]):
        assert problem.evaluate([state[label] == 1 for label in problem.labels]) == energy
