import pytest

from tests.api.client import cut_of, refusal

HARD_AND_SOFT = "h 1 2 0\n3 -1 0\n4 -2 0\n"


def test_renaming_leaves_the_best_known_value(api):
    instance = api.upload(best_known="6")

    changed = api.patch(f"/instances/{instance['id']}", name=" <b>New</b> ")

    assert (changed["name"], changed["best_known"]) == ("<b>New</b>", 6)


def test_an_instance_with_runs_is_deleted_only_on_demand(api):
    instance = api.upload()
    experiment = api.queue_experiment(instance_ids=[instance["id"]], seeds=[1, 2])

    assert "2 runs" in refusal(api.http.delete(f"/instances/{instance['id']}"), 409)
    assert api.get("/runs")["total"] == 2

    assert api.http.delete(f"/instances/{instance['id']}?delete_runs=true").status_code == 204
    assert api.get("/runs")["total"] == 0
    assert api.get(f"/experiments/{experiment['id']}")["instances"] == []
    assert "deleted" in refusal(api.http.post(f"/experiments/{experiment['id']}/clone"), 409)


@pytest.mark.parametrize("sense, order", [("max", ["late", "low"]), ("min", ["low", "late"])])
def test_the_leaderboard_follows_the_sense_and_leaves_out_failed_runs(api, sense, order):
    instance = api.upload(problem="maxcut", sense=sense)
    for label, value, status in [("low", 2, "succeeded"), ("low", 3, "succeeded"), ("late", 5, "cancelled")]:
        api.work(api.queue_run(instance, label=label), [(1.0, 1, value)], status=status)
    api.work(api.queue_run(instance, label="broken"), [(1.0, 1, 7 if sense == "max" else 0)], status="failed")

    standings = api.get(f"/instances/{instance['id']}/leaderboard")["items"]

    assert [standing["label"] for standing in standings] == order
    best = 5 if sense == "max" else 2
    assert standings[0]["best"] == api.get(f"/instances/{instance['id']}")["best"] == best
    assert api.get(f"/instances/{instance['id']}/solution")["solution"] == cut_of(best)


def test_the_best_run_is_told_exactly_above_two_to_the_53(api):
    instance = api.upload(f"3 2\n1 2 {2**54}\n2 3 1\n")
    api.work(api.queue_run(instance), [(1.0, 1, 2**54)], solution=[0, 1, 1])
    api.work(api.queue_run(instance), [(1.0, 1, 2**54 + 1)], solution=[0, 1, 0])

    assert api.get(f"/instances/{instance['id']}")["best"] == 2**54 + 1
    assert api.get(f"/instances/{instance['id']}/solution")["value"] == 2**54 + 1


@pytest.mark.parametrize("value, beaten", [(6, False), (7, True)])
def test_beating_the_best_known_value_is_flagged_with_a_certificate_that_checks(api, value, beaten):
    instance = api.upload(name="path", best_known="6")
    run = api.queue_run(instance)
    api.work(run, [(1.0, 1, value)])

    certificate = api.http.get(f"/instances/{instance['id']}/solution/file")
    checked = api.send_file(f"/instances/{instance['id']}/check", certificate.content).json()

    assert f'filename="path_{value}.csv"' in certificate.headers["content-disposition"]
    assert (checked["value"], checked["beats_best_known"]) == (value, beaten)
    assert api.get(f"/runs/{run['id']}")["beats_best_known"] is beaten
    assert api.get(f"/instances/{instance['id']}")["beats_best_known"] is beaten


def test_rounding_does_not_beat_a_real_best_known_value(sqlite_api):
    instance = sqlite_api.upload("3 2\n1 2 0.1\n2 3 0.2\n", best_known="0.3")

    checked = sqlite_api.send_file(f"/instances/{instance['id']}/check", "010").json()

    assert checked["value"] > 0.3 and not checked["beats_best_known"]


def test_an_infeasible_solution_has_no_value(sqlite_api):
    path = f"/instances/{sqlite_api.upload(HARD_AND_SOFT, 'small.wcnf', best_known='1')['id']}/check"

    feasible, infeasible = (sqlite_api.send_file(path, bits).json() for bits in ("10", "00"))

    assert (feasible["value"], feasible["cost"], feasible["feasible"]) == (4, 3, True)
    assert (infeasible["value"], infeasible["feasible"], infeasible["beats_best_known"]) == (None, False, False)


def test_a_solution_of_the_wrong_length_is_refused(sqlite_api):
    assert "4 variables" in refusal(sqlite_api.send_file(f"/instances/{sqlite_api.upload()['id']}/check", "0\n1\n1\n"))


def test_an_instance_without_results_has_no_solution(sqlite_api):
    assert "No run" in refusal(sqlite_api.http.get(f"/instances/{sqlite_api.upload()['id']}/solution"), 404)


def test_structure_is_gone_with_its_instance(sqlite_api):
    path = f"/instances/{sqlite_api.upload()['id']}"

    structure = sqlite_api.get(f"{path}/structure")
    sqlite_api.http.delete(path)

    assert structure["facts"]["Edges"] == 3 and {"degrees", "weights"} <= structure["figures"].keys()
    assert sqlite_api.http.get(f"{path}/structure").status_code == 404
