import pytest

from flipbench.analysis.figures import figure
from flipbench.analysis.view import View
from tests.analysis.made_up import MAX, MIN, hits, notes, points


def threads(on=MAX):
    serial, two = hits("A", [6, 8, None], on=on), hits("B", [4, 5, 9], threads=2, on=on)
    return serial + two + hits("C", [1, 2, 3], threads=4, on=on)


@pytest.mark.parametrize("instance", [MAX, MIN])
def test_speed_up_and_acceleration_come_from_median_times(instance):
    drawn = figure("scaling", threads(instance))
    assert points(drawn, "c2-speedup-line") == [(1, 1), (2, 1.6), (4, 4)]
    assert points(drawn, "c2-acceleration-line") == [(1, 1), (2, 0.8), (4, 1)]
    assert points(drawn, "ideal1") == [(1, 1), (2, 2), (4, 4)]
    assert drawn["layout"]["meta"]["target"] == instance.best_known


def test_the_default_target_is_the_best_value_that_every_median_reaches():
    drawn = figure("scaling", hits("A", [8], value=70) + hits("B", [2], value=90, threads=2))
    assert drawn["layout"]["meta"]["target"] == 70
    assert points(drawn, "c1-speedup") == [(2, 4)]


def test_a_configuration_that_misses_the_target_is_named():
    drawn = figure("scaling", threads() + hits("D", [1, None, None], threads=8), View(target=100))
    assert points(drawn, "ideal1")[-1] == (4, 4)
    assert "D." in notes(drawn)


def test_teams_are_measured_against_the_solvers_one_member_run():
    runs = hits("A", [8], params={"members": 1, "team": "portfolio"})
    runs += hits("B", [4], params={"members": 4, "team": "portfolio"})
    runs += hits("C", [1], params={"members": 4, "team": "team1"})
    drawn = figure("scaling", runs)
    assert drawn["layout"]["meta"]["scale_by"] == "members"
    assert points(drawn, "c1-acceleration") == [(4, 0.5)]
    assert points(drawn, "c2-acceleration") == [(4, 2)]
    assert "more members than threads" in notes(drawn)


def test_without_a_serial_run_the_ideal_line_starts_at_the_smallest():
    drawn = figure("scaling", hits("A", [6], threads=2) + hits("B", [2], threads=8))
    assert points(drawn, "ideal2") == [(2, 1), (8, 4)]
    assert points(drawn, "c1-acceleration") == [(8, 0.75)]


def test_unrelated_solvers_are_compared_only_on_request():
    runs = hits("A", [6], solver="one") + hits("B", [2], solver="other", threads=2)
    assert figure("scaling", runs)["layout"]["meta"]["empty"]
    assert points(figure("scaling", runs, View(baseline="A")), "c1-speedup") == [(2, 3)]


def test_a_solver_that_is_not_drawn_does_not_lower_the_target():
    assert figure("scaling", threads() + hits("D", [1], value=60, solver="weak"))["layout"]["meta"]["target"] == 100
