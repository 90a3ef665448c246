"""Runs each `device_*.py` on the GPU or in the simulator. That choice is fixed at import, so each needs a process."""

from pathlib import Path

import pytest

from tests.gpu.kit import device_environment, needs_numba_cuda, run_python


@needs_numba_cuda
@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("device_*.py")), ids=lambda path: path.stem)
def test_on_device(path):
    done = run_python("-m", "pytest", "-q", "-p", "no:cacheprovider", path, **device_environment())
    assert done.returncode == 0, done.stdout + done.stderr
