from flipbench.analysis.figures import figure
from flipbench.analysis.view import View
from tests.analysis.made_up import MIN, hits, notes, points, run


def test_pairs_are_pooled_over_instances_and_senses():
    # Of the targets 90, 95, 98, 99, ..., 100, the value 95 meets two, 99 four, and 100 all eleven.
    runs = [run("A", {1: 95, 3: 100}), run("A", {2: 99}, on=MIN)]
    assert points(figure("ecdf", runs), "c0-ecdf") == [(1, 2 / 22), (2, 6 / 22), (3, 15 / 22), (10, 15 / 22)]


def test_misses_and_infeasible_runs_stay_in_the_denominator():
    drawn = figure("ecdf", [*hits("A", [2, 4, None]), run("A", {})], View(target_gap=0))
    assert points(drawn, "c0-ecdf") == [(0.1, 0), (2, 0.25), (4, 0.5), (10, 0.5)]


def test_a_cross_marks_the_first_run_that_ended_with_targets_left():
    drawn = figure("ecdf", hits("A", [2]) + hits("A", [None], elapsed=3, status="cancelled"), View(target=100))
    assert points(drawn, "c0-censored") == [(3, 0.5)]


def test_a_configuration_that_lacks_an_instance_is_named():
    assert "others: B." in notes(figure("ecdf", hits("A", [1]) + hits("A", [1], on=MIN) + hits("B", [1])))
