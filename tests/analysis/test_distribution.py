from flipbench.analysis.figures import figure
from flipbench.analysis.view import View
from tests.analysis.made_up import MIN, finals, notes, part, run


def five_numbers(drawn):
    return [part(drawn, "c0-box")[name][0] for name in ("lowerfence", "q1", "median", "q3", "upperfence")]


def test_the_box_has_the_range_and_quartiles():
    assert five_numbers(figure("distribution", finals("A", [10, 40, 20, 80]))) == [10, 15, 30, 60, 80]
    assert five_numbers(figure("distribution", finals("A", [10, 40, 20, 80], on=MIN))) == [-80, -60, -30, -15, -10]


def test_values_are_taken_at_the_chosen_time():
    runs = [run("A", {1: 10, 2: 20, 3: 30}), run("A", {1: 15, 2.1: 99})]
    assert part(figure("distribution", runs, View(time=2)), "c0-runs")["y"] == [15, 20]


def test_a_live_run_counts_once_it_has_passed_that_time():
    runs = [run("A", {1: 10}), run("A", {1: 20}, elapsed=3, status="running")]
    assert part(figure("distribution", runs, View(time=2)), "c0-runs")["y"] == [10, 20]
    assert part(figure("distribution", runs, View(time=4)), "c0-runs")["y"] == [10]


def test_runs_without_a_value_are_counted_and_get_no_box():
    drawn = figure("distribution", finals("A", [10, 20, None]))
    assert drawn["layout"]["xaxis"]["ticktext"] == ["A<br>2 of 3 runs"]
    assert all(series["type"] != "box" for series in drawn["data"])


def test_a_time_past_the_end_is_pointed_out():
    assert "2 runs ended before 60 s" in notes(figure("distribution", finals("A", [1, 2]), View(time=60)))


def test_final_values_after_unequal_time_limits_carry_a_note():
    runs = finals("A", [50], elapsed=2.0, stop_reason="time_limit") + finals("B", [60], elapsed=60.0, imported=True)
    assert "from 2 to 60 s" in notes(figure("distribution", runs))
