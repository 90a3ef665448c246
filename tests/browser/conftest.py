import shutil
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.samples import finished, graph, puppet
from tests.browser.tab import Tab
from tests.service.processes import PUPPET, Server


# Playwright keeps an event loop running, which would break other packages' tests if it lasted the session.
@pytest.fixture(scope="package")
def browser():
    """Chromium from PATH, or else Playwright's own. With neither, the tests fail."""
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        with closing(playwright.chromium.launch(executable_path=path)) as browser:
            yield browser


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("dashboard"), env=PUPPET) as server:
        yield server


@pytest.fixture(scope="package")
def study(server):
    """A finished experiment that has something for every figure. Tests leave it as it is."""
    instance_ids = [server.upload(graph(size), f"study-{size}.txt") for size in (100, 200)]
    configs = [puppet("slow", pause=0.004), puppet("fast")]
    experiment_id, runs = finished(server, "Study", instance_ids, configs, seeds=range(1, 5))
    return SimpleNamespace(id=experiment_id, path=f"/experiments/{experiment_id}", instance_ids=instance_ids, runs=runs)


@pytest.fixture
def new_tab(browser):
    """Opens tabs, and fails the test if any of them logs an error or breaks the content security policy."""
    with ExitStack() as tabs:
        yield lambda server, **context: tabs.enter_context(closing(Tab(browser, server.url, **context)))


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server)
