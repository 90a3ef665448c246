"""Flipbench as users get it: installed outside the checkout, into an environment that has nothing else.

By default this installs a wheel for the running Python. TEST_INSTALL_SOURCE and TEST_INSTALL_PYTHON choose otherwise,
such as git+file:///path/to/clone and python3.13.
"""

import os
import subprocess
import sys
from pathlib import Path

import httpx

from tests.service.backends import wait_for
from tests.service.processes import Program

ROOT = Path(__file__).parents[1]
UV = (sys.executable, "-m", "uv", "--quiet")


def install(folder):
    source = os.environ.get("TEST_INSTALL_SOURCE")
    if source is None:
        subprocess.run([*UV, "build", "--wheel", "--no-build-isolation", "-o", folder / "dist", ROOT], check=True)
        [source] = (folder / "dist").glob("*.whl")
    prefix = folder / "environment"
    subprocess.run([*UV, "venv", "--python", os.environ.get("TEST_INSTALL_PYTHON", sys.executable), prefix], check=True)
    pinned = ["-c", ROOT / "constraints.txt", "--link-mode", "copy"]
    subprocess.run([*UV, "pip", "install", "--python", prefix / "bin" / "python", *pinned, source], check=True)
    return prefix


def listing(prefix):
    return {path for path in prefix.rglob("*") if path.is_file() and path.suffix != ".pyc"}


def test_an_install_serves_pages_and_finishes_a_run_without_writing_to_itself(tmp_path):
    prefix = install(tmp_path)
    files = listing(prefix)
    # With this PATH there is no Node and no compiler.
    bare = {"PATH": str(prefix / "bin"), "PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""}
    bare["FLIPBENCH_CACHE_DIR"] = str(tmp_path / "cache")
    command = [prefix / "bin" / "flipbench", "serve", "--port", 0, "--data-dir", tmp_path / "data"]
    with Program(command, tmp_path / "elsewhere", bare) as server:
        url = server.wait_for_log(r"Flipbench is at (http://\S+:\d+)").group(1)
        with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
            assert "<title>Flipbench" in client.get("/").text
            assert client.get("/vendor/plotly.min.js").status_code == 200
            triangle = {"file": ("triangle.txt", "3 3\n1 2 1\n2 3 1\n1 3 1\n")}
            [instance] = client.post("/api/v1/instances", files=triangle).json()["items"]
            run = client.post("/api/v1/runs", json={"instance_id": instance["id"], "time_limit": 0.1}).json()

            def ended():
                current = client.get(f"/api/v1/runs/{run['id']}").json()
                return current["status"] not in ("queued", "running") and current

            finished = wait_for(ended, "the run to end", timeout=300)
    assert (finished["status"], finished["best"]) == ("succeeded", 2)
    assert listing(prefix) == files
    assert not list(prefix.rglob("numba_cuda"))
