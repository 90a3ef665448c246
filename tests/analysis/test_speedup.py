import pytest

from flipbench.analysis.figures import figure
from flipbench.analysis.view import View
from tests.analysis.made_up import MAX, MIN, hits, notes, part, points, run


def pair(on=MAX):
    """Median times to 10, 20 and 30: A takes 2, 8 and never; B takes 1, 2 and 4."""
    slow = ({1: 10, 6: 20, 9: 30}, {2: 10, 8: 20}, {3: 10})
    fast = ({0.5: 10, 1: 20, 3: 30}, {1: 10, 2: 20, 4: 30}, {2: 10, 5: 20})
    return [run("A", trace, on=on) for trace in slow] + [run("B", trace, on=on) for trace in fast]


@pytest.mark.parametrize(("instance", "values"), [(MAX, [10, 20]), (MIN, [-10, -20])])
def test_the_ratio_of_median_times_goes_against_the_others_time(instance, values):
    drawn = figure("speedup", pair(instance))
    assert points(drawn, "c1-speedup") == [(1, 2), (2, 4)]
    assert part(drawn, "c1-speedup")["customdata"] == values
    assert f"B: 4× at {values[-1]}," in notes(drawn)


def test_the_baseline_can_be_chosen():
    assert points(figure("speedup", pair(), View(baseline="B")), "c0-speedup") == [(2, 0.5), (8, 0.25)]


def test_misses_push_the_median_later():
    assert points(figure("speedup", hits("A", [2, 6, None]) + hits("B", [1, 2, 3])), "c1-speedup")[-1] == (2, 3)


def test_half_of_the_runs_are_not_enough():
    assert points(figure("speedup", hits("A", [2, None]) + hits("B", [1, 1])), "c1-speedup") == [(0.1, 1)]


def test_a_run_that_has_just_begun_changes_nothing():
    runs = [*pair(), run("A", {}, elapsed=0.2, status="running")]
    assert points(figure("speedup", runs), "c1-speedup") == [(1, 2), (2, 4)]


def test_nothing_is_claimed_past_the_value_at_which_a_run_was_stopped():
    stopped = [
        run("A", {time: value}, elapsed=time, stop_reason="target") for time, value in [(1, 90), (2, 95), (9, 95)]
    ]
    drawn = figure("speedup", [*stopped, run("B", {1: 95})])
    assert points(drawn, "c1-speedup") == [(1, 2)]
