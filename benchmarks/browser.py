"""A real server with a real browser in front of it."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tests.service.processes import PUPPET, Server

# Playwright's own waits poll ever more slowly, which would add to the time measured.
UNTIL_DRAWN = """async () => {
    while (!document.querySelector(".figure .main-svg") || document.querySelector(".loading")) {
        if (performance.now() > 120000) throw new Error(`The page was not drawn: ${document.body.innerText}`);
        await new Promise((resolve) => setTimeout(resolve, 10));
    }
}"""


@contextmanager
def dashboard() -> Iterator[tuple[Server, Browser]]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), env=PUPPET) as server, sync_playwright() as play:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        with closing(play.chromium.launch(executable_path=path)) as browser:
            yield server, browser


def open_experiment(page: Page, server: Server, experiment_id: int, view: str = "") -> None:
    """Returns once the plot, the summary and the table of runs are all drawn."""
    page.goto(f"{server.url}/#/experiments/{experiment_id}{view}")
    page.evaluate(UNTIL_DRAWN)
