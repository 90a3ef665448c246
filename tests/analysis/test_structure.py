import json

import numpy as np
import plotly.graph_objects as go
import pytest

from flipbench.analysis.structure import describe, histogram
from flipbench.problems.maxsat import MaxSat
from flipbench.problems.nk import nkq
from flipbench.problems.quadratic import Quadratic


def bars(figure):
    (series,) = figure["data"]
    return {name: count for name, count in zip(series["customdata"], series["y"], strict=True) if count}


def test_a_path_and_a_lone_vertex():
    described = describe(Quadratic("maxcut", "max", 4, [0, 1, 2], [1, 2, 3], [3, -1, 0]))
    expected = {"Edges": 2, "Density": 1 / 3, "Components": 2, "Isolated variables": 1, "Mean degree": 1}
    assert expected.items() <= described["statistics"].items()
    assert bars(described["figures"]["degrees"]) == {"0": 1, "1": 2, "2": 1}
    assert bars(described["figures"]["weights"]) == {"-1": 1, "3": 1}


def test_clauses():
    described = describe(MaxSat.from_clauses(5, [[1, -2], [2, 3], [4]], [5, 7, 1], [False, False, True]))
    expected = {"Soft clauses": 2, "Hard clauses": 1, "Soft weight": 12, "Components": 3, "Unused variables": 1}
    assert expected.items() <= described["statistics"].items()
    assert bars(described["figures"]["weights"]) == {"5": 1, "7": 1}


def test_an_adjacent_nk_landscape_is_a_regular_ring():
    described = describe(nkq(10, 2, model="adjacent"))
    assert {"K": 2, "Components": 1}.items() <= described["statistics"].items()
    assert bars(described["figures"]["degrees"]) == {"3": 10}
    assert all(go.Figure(figure).data for figure in described["figures"].values())


def test_no_edges():
    described = describe(Quadratic("qubo", "min", 1, [], [], [], linear=[2]))
    assert described["figures"]["weights"]["layout"]["meta"]["empty"] == "The instance has no edges."


@pytest.mark.parametrize("values", [np.arange(-127, 128, dtype=np.int8), [0.5, 0.5], [1e-300, 1.0], [2**61, -(2**61)]])
def test_a_histogram_counts_every_value(values):
    figure = json.loads(json.dumps(histogram(np.array(values), "Weight", "Edges"), allow_nan=False))
    assert sum(figure["data"][0]["y"]) == len(values)
    assert len(figure["data"][0]["y"]) <= 60
