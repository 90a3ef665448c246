import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flipbench.analysis.figures import figure
from flipbench.analysis.records import InstanceRecord
from flipbench.analysis.view import View
from tests.analysis.made_up import MAX, MIN, UNKNOWN, notes, part, points, run, value_at


def three_seeds(on=MAX):
    return [run("A", trace, on=on) for trace in ({1: 10, 4: 90}, {2: 20, 5: 80}, {3: 30, 6: 70})]


def convergence(runs, **view):
    return figure("convergence", runs, View(**view))


def test_the_median_starts_when_most_seeds_have_a_value():
    assert points(convergence(three_seeds()), "c0-median") == [(2, 10), (3, 20), (4, 30), (5, 80), (10, 80)]


def test_the_band_starts_when_its_worse_edge_has_a_value():
    drawn = convergence(three_seeds())
    assert points(drawn, "c0-low") == [(3, 10), (4, 20), (5, 30), (6, 70), (10, 70)]
    assert part(drawn, "c0-high")["y"] == [30, 90, 90, 90, 90]


def test_minimisation_mirrors_maximisation():
    drawn = convergence(three_seeds(MIN))
    assert points(drawn, "c0-median") == [(2, -10), (3, -20), (4, -30), (5, -80), (10, -80)]
    assert part(drawn, "best-known")["y"] == [-100, -100]


def test_an_even_count_takes_the_midpoint():
    assert points(convergence([run("A", {1: 10}), run("A", {2: 15})]), "c0-median") == [(2, 12.5), (10, 12.5)]


@pytest.mark.parametrize("instance", [MAX, MIN])
def test_gaps_are_percent_short_of_the_best_known(instance):
    assert part(convergence(three_seeds(instance), y="gap"), "c0-median")["y"] == [90, 80, 70, 20, 20]


def test_without_a_best_known_value_gaps_are_from_the_best_found():
    drawn = convergence([run("A", {1: 40}, on=UNKNOWN), run("B", {1: 50}, on=UNKNOWN)], y="gap")
    assert part(drawn, "c0-median")["y"] == [20, 20]
    assert drawn["layout"]["yaxis"]["title"]["text"] == "Gap to best found (%)"


def test_a_gap_to_zero_falls_back_to_values():
    drawn = convergence([run("A", {1: -5}, on=InstanceRecord(9, "Z", "max", 3, 0))], y="gap")
    assert part(drawn, "c0-median")["y"] == [-5, -5]
    assert "undefined" in notes(drawn)


def test_negative_values_get_a_linear_axis_and_a_note():
    drawn = convergence(three_seeds(MIN), log_y=True)
    assert drawn["layout"]["yaxis"]["type"] == "linear"
    assert "log axis cannot" in notes(drawn)


def test_steps_replace_time():
    assert part(convergence(three_seeds(), x="steps"), "c0-median")["x"] == [200, 300, 400, 500, 1000]


def test_the_median_ends_with_its_shortest_run():
    drawn = convergence([run("A", {1: 10}, elapsed=3), run("A", {1: 20, 8: 99})])
    assert points(drawn, "c0-median") == [(1, 15), (3, 15)]
    assert "shortest run" in notes(drawn)


@pytest.mark.parametrize("reason", ["target", "optimal"])
def test_a_run_that_reached_its_goal_keeps_its_value(reason):
    drawn = convergence([run("A", {1: 100}, elapsed=1, stop_reason=reason), run("A", {1: 20, 8: 90})])
    assert points(drawn, "c0-median") == [(1, 60), (8, 95), (10, 95)]


@pytest.mark.parametrize("status", ["running", "cancelled"])
def test_an_unfinished_run_is_drawn_apart_and_no_further_than_it_got(status):
    unfinished = run("A", {0.1: 5}, elapsed=0.5, status=status)
    drawn = convergence([*three_seeds(), unfinished])
    assert points(drawn, "c0-median") == points(convergence(three_seeds()), "c0-median")
    assert points(drawn, f"c0-run{unfinished.id}") == [(0.1, 5), (0.5, 5)]
    assert f"1 {status}" in notes(drawn)


def test_live_runs_are_folded_while_none_has_finished():
    live = [run("A", {1: 10}, elapsed=4, status="running"), run("A", {1: 20}, elapsed=2, status="running")]
    assert points(convergence(live), "c0-median") == [(1, 15), (2, 15)]


def test_a_failed_run_is_counted_but_its_trace_is_not_believed():
    drawn = convergence([run("A", {1: 10}), run("A", {1: 999}, status="failed")])
    assert part(drawn, "c0-median")["y"] == [10, 10]
    assert "1 failed" in notes(drawn)


def test_infeasible_runs_rank_last():
    drawn = convergence([run("A", {}), run("A", {1: 10}), run("A", {1: 20}), run("B", {}), run("B", {1: 5})])
    assert part(drawn, "c0-median")["y"] == [10, 10]
    assert "Too few runs have a value for a median: B" in notes(drawn)


def test_single_seeds_share_one_legend_entry():
    runs = three_seeds()
    drawn = convergence(runs, seeds="single")
    assert points(drawn, f"c0-run{runs[1].id}") == [(2, 20), (5, 80), (10, 80)]
    assert [series["showlegend"] for series in drawn["data"][:3]] == [True, False, False]


@pytest.mark.parametrize(("instance", "clip"), [(MAX, (94, 100.24)), (MIN, (-100.24, -94))])
def test_a_random_start_does_not_flatten_the_rest(instance, clip):
    drawn = convergence([run("A", {0.001: 2, 0.002: 96, 1: 99}, on=instance)])
    assert tuple(drawn["layout"]["yaxis"]["autorangeoptions"].values()) == pytest.approx(clip)
    assert "off the plot" in notes(drawn)


def test_the_time_axis_starts_just_before_a_curve_comes_into_view():
    runs = [run("A", {0.0001: 2, 0.002: 96, 1: 99}), run("B", {0.0001: 3, 0.001: 50, 0.01: 97})]
    assert convergence(runs)["layout"]["xaxis"]["autorangeoptions"] == {"clipmin": 0.001}
    assert "autorangeoptions" not in convergence(runs, y="gap", log_y=True)["layout"]["xaxis"]


@given(st.integers(0, 1000), st.integers(1, 12), st.booleans())
def test_every_point_of_a_thinned_curve_is_exact(seed, count, log_x):
    random = np.random.default_rng(seed)
    traces = (zip(np.sort(10 ** random.uniform(-3, 1, 900)), range(900), strict=True) for _ in range(count))
    runs = [run("A", dict(trace)) for trace in traces]
    drawn = points(convergence(runs, log_x=log_x), "c0-median")
    assert 50 < len(drawn) < 610
    assert drawn[-1] == (10, 899)
    for x, y in drawn[:: len(drawn) // 25]:
        assert y == np.median([value_at(record, x) for record in runs])
