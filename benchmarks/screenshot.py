"""Makes docs/images/dashboard.png from a real experiment: `python -m benchmarks.screenshot [SECONDS A RUN]`."""

import sys

from benchmarks.browser import dashboard, open_experiment
from benchmarks.common import INSTANCES, ROOT
from tests.service.processes import Server

PICTURE = ROOT / "docs" / "images" / "dashboard.png"
WIDTH, HEIGHT = 1280, 800
CONFIGS = [
    {"label": "GOMEA serial", "solver": "gomea", "params": {"mode": "serial"}},
    {"label": "GOMEA parallel", "solver": "gomea", "params": {"mode": "parallel"}},
    {"label": "LPI", "solver": "lpi"},
    {"label": "Fusion", "solver": "fusion"},
]


def add_instance(server: Server) -> int:
    """G55, or a torus where the published instances are not at hand."""
    g55 = INSTANCES / "gset" / "G55.txt"
    if g55.exists():
        return server.upload(g55.read_bytes(), g55.name)
    return server.post("/instances/generate", generator="torus", params={"rows": 70, "columns": 70})["id"]


def main(seconds: float) -> None:
    with dashboard() as (server, browser):
        experiment = server.post(
            "/experiments",
            name="GOMEA, LPI and Fusion",
            instance_ids=[add_instance(server)],
            configs=CONFIGS,
            seeds=[1, 2, 3, 4, 5],
            time_limit=seconds,
        )
        runs = server.wait_for_experiment(experiment["id"], timeout=600 + 20 * seconds)
        if errors := {run["error"] for run in runs if run["status"] != "succeeded"}:
            raise SystemExit(f"Some runs failed: {errors}")
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, device_scale_factor=1.5)
        open_experiment(page, server, experiment["id"], "?y=gap&log_y=true&target_gap=3")
        summary = page.locator(".figure + .card").bounding_box()
        assert summary is not None
        bottom = summary["y"] + summary["height"] + 15
        page.screenshot(path=PICTURE, full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom})
    print(f"Wrote {PICTURE}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 5)
