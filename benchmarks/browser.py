"""A real server with a real browser in front of it."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

from tests.service.processes import PUPPET, Server


@contextmanager
def dashboard() -> Iterator[tuple[Server, Browser]]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), env=PUPPET) as server, sync_playwright() as play:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        with closing(play.chromium.launch(executable_path=path)) as browser:
            yield server, browser


def open_experiment(page: Page, server: Server, experiment_id: int, view: str = "") -> None:
    """Returns once the plot, the summary and the table of runs are all drawn."""
    page.goto(f"{server.url}/#/experiments/{experiment_id}{view}")
    page.locator(".figure .main-svg").first.wait_for(timeout=120_000)
    expect(page.locator(".loading")).to_have_count(0, timeout=120_000)
