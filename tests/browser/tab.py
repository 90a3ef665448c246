"""A browser tab on the dashboard, which remembers every complaint of the browser's."""

import re
from pathlib import Path

from playwright.sync_api import expect

from flipbench_backend.resources import FRONTEND
from tests.service.backends import wait_for

PATIENCE_MS = 120_000
AXE = FRONTEND / "node_modules" / "axe-core" / "axe.min.js"
REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation",
    (event) => console.error(`CSP: ${event.violatedDirective} blocked ${event.blockedURI}`))"""

expect.set_options(timeout=PATIENCE_MS)


class Tab:
    def __init__(self, browser, url, **context):
        self.url = url
        self.context = browser.new_context(**{"viewport": {"width": 1280, "height": 900}, **context})
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(REPORT_VIOLATIONS)
        self.page = self.context.new_page()
        self.main = self.page.get_by_role("main")
        self.dialog = self.page.get_by_role("dialog")
        self.canvas = self.page.locator(".figure .canvas")
        self._complaints, self._tolerated = [], []
        self.page.on("console", lambda message: message.type == "error" and self._complaints.append(message.text))
        self.page.on("pageerror", lambda error: self._complaints.append(error.stack or error.message))
        self.page.on("request", self._check_host)

    def _check_host(self, request):
        if not request.url.startswith((self.url, "blob:", "data:")):
            self._complaints.append(f"A request went to another host: {request.url}")

    def tolerate(self, pattern):
        """Chromium logs each failed request as an error, including those that a test provokes."""
        self._tolerated.append(pattern)

    def close(self):
        unexpected = [text for text in self._complaints if not any(re.search(p, text) for p in self._tolerated)]
        self.context.close()
        assert not unexpected

    def open(self, path):
        """Go to a page, and wait until nothing on it is still loading."""
        self.page.evaluate("document.querySelector('h1')?.remove()")
        self.page.goto(f"{self.url}/#{path}")
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()
        expect(self.page.locator(".loading")).to_have_count(0)

    def click(self, name, within=None, role="button"):
        (within or self.page).get_by_role(role, name=name, exact=True).click()

    def choose(self, menu, item):
        self.click(menu, self.page.locator(".page-header"))
        self.click(item, self.page.locator(".menu:popover-open"))

    def submit_dialog(self, action):
        self.click(action, self.dialog)
        expect(self.dialog).to_have_count(0)

    def drop(self, files):
        """Drop files, given as {name: text or bytes}, on the window."""
        contents = [[name, list(data.encode() if isinstance(data, str) else data)] for name, data in files.items()]
        self.page.evaluate(
            """(files) => {
                const dataTransfer = new DataTransfer();
                for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
                document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
            }""",
            contents,
        )

    def download(self, act):
        """The name and bytes of the file that `act` saves."""
        with self.page.expect_download() as saving:
            act()
        return saving.value.suggested_filename, Path(saving.value.path()).read_bytes()

    def rows(self, label):
        return self.page.get_by_role("group", name=f"Table of {label}").locator("tbody tr")

    def stat(self, name):
        return self.page.locator(".stat").filter(has=self.page.get_by_text(name, exact=True)).locator("strong")

    def legend(self):
        return self.canvas.locator(".legendtext")

    def plotted(self, expression):
        """The value of a JavaScript expression over the main plot's `data` and `layout`."""
        return self.canvas.evaluate(f"({{ data = [], layout = {{}} }}) => {expression}")

    def wait_for_plot(self, expression):
        return wait_for(lambda: self.plotted(expression), f"the plot to have {expression}", PATIENCE_MS / 1000)

    def zoom(self):
        self.canvas.scroll_into_view_if_needed()
        area = self.canvas.bounding_box()
        self.page.mouse.move(area["x"] + 0.3 * area["width"], area["y"] + 0.3 * area["height"])
        self.page.mouse.down()
        self.page.mouse.move(area["x"] + 0.6 * area["width"], area["y"] + 0.6 * area["height"], steps=4)
        self.page.mouse.up()
        expect(self.page.get_by_role("button", name="Reset zoom")).to_be_visible()

    def serious_findings(self):
        """What axe-core holds against the page, at the levels serious and critical."""
        assert AXE.exists(), "axe-core is missing. `make test` installs it, as does `npm --prefix frontend install`."
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE.read_text())
        violations = self.page.evaluate("axe.run({ resultTypes: ['violations'] }).then((found) => found.violations)")
        return [
            f"{violation['id']}: {node['html'][:150]} {node['failureSummary']}"
            for violation in violations
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"]
        ]
