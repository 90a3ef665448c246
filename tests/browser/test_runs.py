import re

import pytest
from playwright.sync_api import expect

from tests.browser.samples import puppet

pytestmark = pytest.mark.xdist_group("browser")


def test_the_table_sorts_filters_and_pages_through_the_address(tab, study):
    tab.open(study.path)
    expect(tab.rows("runs")).to_have_count(15)
    tab.click("Next page")
    expect(tab.rows("runs")).to_have_count(1)
    tab.page.get_by_label("Filter runs").fill("fast")
    expect(tab.rows("runs")).to_have_count(8)
    for _ in range(2):
        tab.click("Seed")
        expect(tab.page.get_by_role("columnheader", name="Seed")).to_have_attribute("aria-sort", re.compile("ing"))
    tab.page.reload()
    expect(tab.rows("runs").locator("td:nth-child(6)")).to_have_text(list("44332211"))


def test_ticked_runs_are_compared(tab, study):
    tab.open("/runs?q=study-100&sort=id")
    for label in ("slow", "fast"):
        tab.rows("runs").filter(has_text=label).first.get_by_role("checkbox").check()
    tab.click("Compare", role="link")
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Comparison of 2 runs")
    expect(tab.rows("results")).to_contain_text(["slow", "fast"])


def test_the_run_page_has_what_is_needed_to_repeat_it(tab, study):
    run = study.runs[0]
    tab.open(f"/runs/{run['id']}")
    expect(tab.stat("Best")).to_have_text(str(run["best"]))
    for text in (run["command"], run["hardware"], "pause0.004"):
        expect(tab.main).to_contain_text(text)
    assert tab.plotted(f"data.some((trace) => trace.y.at(-1) === {run['best']})")


def test_a_run_says_that_it_is_compiling(tab, server, study):
    tab.open("/workers")
    config = puppet("compiler", compile_seconds=6)
    run = server.post("/runs", instance_id=study.instance_ids[0], max_steps=1, **config)
    tab.page.goto(f"{server.url}/#/runs/{run['id']}")
    expect(tab.page.locator(".notice")).to_contain_text(re.compile("compil", re.IGNORECASE))


def test_a_gpu_run_with_no_gpu_worker_says_why_it_waits_and_can_be_cancelled(tab, server, study):
    run = server.post("/runs", instance_id=study.instance_ids[0], solver="puppet", device="cuda")
    tab.open(f"/runs/{run['id']}")
    expect(tab.page.locator(".notice")).to_contain_text("GPU")
    tab.click("Cancel")
    expect(tab.page.locator(".page-title .status")).to_have_text("Cancelled")


def test_a_run_that_breaks_a_hard_clause_is_marked_infeasible(tab, server):
    instance_id = server.upload("h 1 0\nh -1 0\n3 2 0\n", "impossible.wcnf")
    run = server.post("/runs", instance_id=instance_id, solver="gomea", max_steps=500)
    server.wait_for_run(run["id"], "succeeded")
    tab.open(f"/runs/{run['id']}")
    expect(tab.page.locator(".stat").first).to_contain_text("infeasible")


def test_the_workers_page_shows_the_device_and_load(tab, server, study):
    tab.open("/workers")
    [worker] = server.get("/workers")["items"]
    for text in ("Online", "CPU", worker["hardware"], f"of {worker['threads']} threads"):
        expect(tab.rows("workers")).to_contain_text(text)
