import typing

import pytest

from flipbench.analysis.exports import ExportName
from flipbench.analysis.view import FigureKind
from tests.api.client import refusal

TRACES = "time,value\n0.5,2\n4,6\n"


@pytest.fixture
def experiment(api):
    """`fast` does in a quarter of the time what `slow` does."""
    configs = [{"label": "slow"}, {"label": "fast", "threads": 2}]
    experiment = api.queue_experiment(name='../"Q"\r\nX: 1', configs=configs, seeds=[1, 2, 3])
    for run in api.runs_of(experiment):
        pace = 4 if run["label"] == "slow" else 1
        api.work(run, [(0.25 * pace, 1, 3), (1.0 * pace, 5, 7)])
    return experiment


def test_the_speed_up_is_read_off_against_the_chosen_baseline(api, experiment):
    def ratios(**query):
        curves = api.get(f"/experiments/{experiment['id']}/figures/speedup", **query)["data"]
        return {ratio for curve in curves for ratio in curve["y"] if ratio not in (None, 1)}

    assert ratios() == {4}
    assert ratios(baseline="fast") == {0.25}
    assert "slow, fast" in refusal(api.http.get(f"/experiments/{experiment['id']}/summary?baseline=none"))


def test_every_figure_and_export_has_defaults_before_and_after_results(api, experiment):
    for chosen in (experiment, api.queue_experiment()):
        for kind in typing.get_args(FigureKind):
            assert {"data", "layout"} <= api.get(f"/experiments/{chosen['id']}/figures/{kind}").keys()
        for name in typing.get_args(ExportName):
            response = api.http.get(f"/experiments/{chosen['id']}/exports/{name}")
            assert response.status_code == 200 or (chosen is not experiment and response.status_code == 422)
            assert not response.is_success or response.headers["content-disposition"].endswith(f'{name}"')


def test_the_summary_takes_the_view(api, experiment):
    rows = api.get(f"/experiments/{experiment['id']}/summary", time=2)["rows"]

    assert {row["label"]: row["median"] for row in rows} == {"slow": 3, "fast": 7}


def test_any_runs_compare_across_experiments(api, experiment):
    instance = experiment["instances"][0]
    single, _ = api.queue_run(instance, label="single"), api.queue_run(instance, label="left out")
    api.work(single, [(1.0, 1, 5)])
    query = {"experiment_id": experiment["id"], "run_id": f"{single['id']},{api.runs_of(experiment)[0]['id']}"}

    chosen, summary = api.get("/compare", **query), api.get("/compare/summary", **query)

    assert (chosen["runs"], chosen["instances"]) == (7, [instance])
    assert {row["label"]: row["best"] for row in summary["rows"]} == {"slow": 7, "fast": 7, "single": 5}
    assert api.get("/compare", instance_id=instance["id"])["runs"] == 8


def test_a_comparison_of_nothing_or_of_a_deleted_run_is_refused(sqlite_api):
    assert "run_id" in refusal(sqlite_api.http.get("/compare/summary"))
    assert refusal(sqlite_api.http.get("/compare/summary?run_id=99999"), 404) == "There is no run 99999."


def test_imported_traces_join_an_experiments_plots_but_claim_no_record(api, experiment):
    instance_id = experiment["instance_ids"][0]
    api.patch(f"/instances/{instance_id}", best_known=7)

    response = api.send_file("/imports", TRACES + "5,99\n", "mine.csv", experiment_id=str(experiment["id"]))

    (run,) = response.json()["items"]
    assert (run["label"], run["imported"], run["best"], run["beats_best_known"]) == ("mine", True, 99, False)
    assert run["colour"] not in [config["colour"] for config in experiment["configs"]]
    assert api.get(f"/instances/{instance_id}")["best"] == 7
    configs = api.get(f"/experiments/{experiment['id']}/summary")["configs"]
    assert [config["imported"] for config in configs] == [False, False, True]
    assert "imported" in refusal(api.http.get(f"/runs/{run['id']}/solution"), 404)


def test_exported_traces_import_again_onto_the_instance_they_name(api, experiment):
    exported = api.http.get(f"/experiments/{experiment['id']}/exports/traces.csv").content

    imported = api.send_file("/imports", exported, "traces.csv").json()["items"]

    def traces(runs):
        return {(run["label"], run["seed"], run["instance_id"]): api.get(f"/runs/{run['id']}/trace") for run in runs}

    assert traces(imported) == traces(api.runs_of(experiment))


@pytest.mark.parametrize(
    "content, cause",
    [(TRACES, "instance_id"), ("instance,time,value\nG99,1,1\n", "'G99'"), ("time,value\n1,1\n2,x\n", "line 3")],
)
def test_a_bad_import_stores_nothing(sqlite_api, content, cause):
    assert cause in refusal(sqlite_api.send_file("/imports", content, "mine.csv"))
    assert sqlite_api.get("/runs")["total"] == 0
