import pytest

from tests.api.client import refusal


@pytest.fixture
def runs(api):
    """Labelled b, A, 100% and unfinished, with values that sort wrongly as text."""
    instance = api.upload("3 2\n1 2 9\n2 3 1\n", name="Tiny")
    for label, value, solution in [("b", 10, [0, 1, 0]), ("A", 9, [0, 1, 1]), ("100%", 1, [0, 0, 1])]:
        api.work(api.queue_run(instance, label=label), [(1.0, 1, value)], solution=solution)
    api.queue_run(api.upload(name="other"), label="unfinished", solver="gomea")
    return api


def labels(api, **query):
    return [run["label"] for run in api.get("/runs", **query)["items"]]


def test_pages_count_all_matches_and_start_with_the_newest(runs):
    page = runs.get("/runs", limit=2, offset=1)

    assert ([run["label"] for run in page["items"]], page["total"]) == (["100%", "A"], 4)


def test_values_sort_as_numbers_with_missing_ones_last(runs):
    assert labels(runs, sort="best") == ["100%", "A", "b", "unfinished"]
    assert labels(runs, sort="-best") == ["b", "A", "100%", "unfinished"]


def test_names_sort_whatever_their_case(runs):
    assert labels(runs, sort="label") == ["100%", "A", "b", "unfinished"]
    assert [item["name"] for item in runs.get("/instances", sort="name")["items"]] == ["other", "Tiny"]


def test_filters_combine_and_take_several_values(runs):
    assert labels(runs, status="queued") == labels(runs, solver="gomea") == ["unfinished"]
    assert labels(runs, status=["queued", "succeeded"], label=["A", "unfinished"]) == ["unfinished", "A"]
    ids = ",".join(str(item["id"]) for item in runs.get("/instances")["items"])
    assert runs.get("/runs", instance_id=ids)["total"] == 4


def test_search_text_is_no_pattern(runs):
    assert labels(runs, q="%") == ["100%"]
    assert runs.get("/runs", q="tINY")["total"] == 3


@pytest.mark.parametrize("path", ["/instances", "/runs", "/experiments"])
def test_every_sort_that_an_error_offers_works(api, path):
    api.queue_experiment()

    offered = (
        refusal(api.http.get(path, params={"sort": "colour"})).partition("Choose from ")[2].rstrip(".").split(", ")
    )

    assert len(offered) >= 3
    assert all(api.get(path, sort=f"-{field}")["total"] == 1 for field in offered)
