"""Folders that ship inside the wheel but stand at the top of a checkout."""

from pathlib import Path


def _folder(name: str) -> Path:
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parents[1] / name


FRONTEND = _folder("frontend")
MIGRATIONS = _folder("migrations")
