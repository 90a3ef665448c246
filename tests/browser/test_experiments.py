import re

import pytest
from playwright.sync_api import expect

from tests.browser.samples import finished, graph, puppet

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def own(server, tab):
    """A finished experiment of one run, open in the tab."""
    experiment_id, _ = finished(server, "Own", [server.upload(graph(), "own.txt")], [puppet("first")], seeds=[1])
    tab.open(f"/experiments/{experiment_id}")
    return f"/experiments/{experiment_id}"


def test_seeds_configurations_and_imported_traces_are_added_later(tab, own):
    tab.choose("Add", "Seeds…")
    tab.dialog.get_by_label("Seeds").fill("2")
    tab.submit_dialog("Queue")
    tab.choose("Add", "Configurations…")
    tab.click("Puppet")
    tab.dialog.get_by_label("Label").fill("second")
    assert tab.serious_findings() == []
    tab.submit_dialog("Queue")
    expect(tab.page.locator(".details")).to_contain_text("4 succeeded")

    tab.choose("Add", "Traces from another solver…")
    traces = {"name": "theirs.csv", "mimeType": "text/csv", "buffer": b"time,value\n0.01,20\n0.1,60\n"}
    tab.dialog.get_by_label("File").set_input_files(traces)
    tab.dialog.get_by_label("Label").fill("theirs")
    tab.submit_dialog("Import")
    expect(tab.rows("results").filter(has_text="theirs").locator(".tag").first).to_have_text("imported")
    expect(tab.legend().filter(has_text="theirs")).to_be_visible()


def test_the_name_and_notes_are_kept(tab, server, own):
    tab.choose("Edit", "Rename…")
    tab.page.keyboard.type("Renamed\n")
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Renamed")
    tab.click("Edit notes")
    tab.dialog.get_by_label("Notes").fill("One\nTwo")
    tab.submit_dialog("Save")
    expect(tab.page.locator(".notes")).to_have_text("One Two")
    assert server.get(own)["notes"] == "One\nTwo"


def test_nothing_is_deleted_until_it_is_confirmed(tab, server, own):
    tab.tolerate("status of 404")
    tab.choose("Edit", "Delete…")
    tab.page.keyboard.press("Escape")
    assert server.api.get(own).status_code == 200
    tab.choose("Edit", "Delete…")
    tab.submit_dialog("Delete")
    expect(tab.page).to_have_url(re.compile("#/experiments$"))
    tab.open(own)
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Not found")


def test_a_failure_is_shown_with_its_reason_and_can_be_retried(tab, server, study):
    configs = [puppet("faulty", fault="raise")]
    experiment_id, [run] = finished(server, "Faulty", study.instance_ids[:1], configs, seeds=[1])
    tab.open(f"/experiments/{experiment_id}")
    expect(tab.page.get_by_role("alert")).to_contain_text("on purpose")
    with tab.page.expect_response(re.compile("/retry")):
        tab.click("Retry failed")
    assert server.wait_for_run(run["id"])["finished_at"] > run["finished_at"]
