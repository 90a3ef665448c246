import json

import plotly.graph_objects as go
import pytest

from flipbench.analysis.figures.run import run_figures
from tests.analysis.made_up import MIN, part, points, run

RUN = run("A", {1: 10, 2: 30}, on=MIN)
DETAILS = {
    "diversity": [{"generation": 0, "within": 50, "between": None}, {"generation": 1, "within": 20, "between": None}],
    "members": [
        {"time": 1, "member": 1, "value": -10},
        {"time": 1.5, "member": 2, "value": -5},
        {"time": 2, "member": 1, "value": -30},
    ],
    "exchanges": [{"time": 3, "source": 1, "receiver": 2, "value": -30}],
    "network": {
        "counts": {"Nodes": 3},
        "nodes": [
            {"id": 0, "value": -10, "iteration": 0},
            {"id": 1, "value": None, "iteration": 1},
            {"id": 2, "value": -30, "iteration": 1},
        ],
        "edges": [
            {"source": 0, "target": 1, "kind": "perturbation"},
            {"source": 0, "target": 2, "kind": "crossover"},
            {"source": 1, "target": 2, "kind": "crossover"},
        ],
        "truncated": False,
    },
}


@pytest.fixture(scope="module")
def figures():
    return run_figures(RUN, DETAILS)


def test_plotly_accepts_them_all(figures):
    assert list(figures) == ["trace", "diversity", "members", "network"]
    assert all(go.Figure(json.loads(json.dumps(drawn, allow_nan=False))).data for drawn in figures.values())


def test_the_trace_runs_to_the_end_of_the_run(figures):
    assert points(figures["trace"], "c0-trace") == [(1, -10), (2, -30), (10, -30)]


def test_a_failed_run_still_shows_its_trace():
    assert part(run_figures(run("A", {1: 5}, status="failed"), {})["trace"], "c0-trace")["y"] == [5, 5]


def test_one_island_has_no_distance_between_islands(figures):
    assert [(series["name"], series["y"]) for series in figures["diversity"]["data"]] == [("Within islands", [50, 20])]


def test_a_member_jumps_to_what_it_receives(figures):
    assert points(figures["members"], "member2") == [(1.5, -5), (3, -30), (10, -30)]
    assert points(figures["members"], "sent1") == [(3, 1), (3, 2), (None, None)]


def test_network_edges_are_classed_in_the_problems_sense(figures):
    series = {series["name"]: series for series in figures["network"]["data"]}
    assert {name: len(series[name]["x"]) // 4 for name in series if "," in name} == {
        "Crossover, improving": 2,
        "Perturbation, worsening": 1,
    }
    assert series["Best"]["text"] == ["-30 at iteration 1"]
    assert len(set(zip(series["Local optimum"]["x"], series["Local optimum"]["y"], strict=True))) == 3
    assert figures["network"]["layout"]["meta"]["counts"] == {"Nodes": 3}


def test_a_plug_ins_data_under_one_of_our_names_is_no_crash():
    assert "not in the form" in run_figures(RUN, {"members": [1, 2]})["members"]["layout"]["meta"]["empty"]
