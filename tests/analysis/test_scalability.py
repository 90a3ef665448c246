from flipbench.analysis.figures import figure
from flipbench.analysis.view import View
from tests.analysis.made_up import MAX, MIN, hits, notes, part, points


def test_medians_and_deciles_go_against_size():
    runs = hits("A", range(1, 11)) + hits("A", [2, 4, 9], on=MIN)
    series = part(figure("scalability", runs), "c0-scalability")
    assert (series["x"], series["y"]) == ([100, 200], [5.5, 4])
    assert series["error_y"]["arrayminus"] == [5.5 - 1.5, 4 - 2]
    assert series["error_y"]["array"] == [9.5 - 5.5, 9 - 4]


def test_a_miss_moves_the_median_and_opens_the_upper_bar():
    series = part(figure("scalability", hits("A", [1]) + hits("A", [2, 4, None], on=MIN)), "c0-scalability")
    assert series["y"] == [1, 4]
    assert series["marker"]["symbol"] == ["circle", "circle-open"]
    assert series["customdata"] == [[1, 1], [2, 3]]


def test_there_is_no_point_where_most_runs_miss():
    drawn = figure("scalability", hits("A", [1]) + hits("A", [2, None, None], on=MIN), View(target_gap=0))
    assert points(drawn, "c0-scalability") == [(100, 1), (200, None)]
    assert "half or more" in notes(drawn)


def test_the_default_is_one_gap_that_every_median_closes_at_every_size():
    drawn = figure("scalability", hits("A", [1], value=99) + hits("A", [3], value=93, on=MIN))
    assert "within 7% of the best known" in drawn["layout"]["title"]["text"]
    assert points(drawn, "c0-scalability") == [(100, 1), (200, 3)]


def test_a_cancelled_run_is_a_miss_as_far_as_it_was_watched():
    # After the hit at 1, three quarters are left, shared by the two still watched at 3: 1/4 + 3/8 passes a half.
    early = hits("A", [1, 3, 5]) + hits("A", [None], elapsed=2, status="cancelled")
    late = hits("A", [1, 3, 5], on=MIN) + hits("A", [None], elapsed=9, status="cancelled", on=MIN)
    assert points(figure("scalability", early + late), "c0-scalability") == [(100, 3), (200, 4)]


def test_one_weak_configuration_does_not_widen_the_default_gap():
    values = {"A": 99, "B": 98, "C": 60}
    runs = [run for label, value in values.items() for on in (MAX, MIN) for run in hits(label, [1], value=value, on=on)]
    assert "within 2%" in figure("scalability", runs)["layout"]["title"]["text"]
