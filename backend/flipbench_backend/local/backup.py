"""Backups. One is a data folder with a single SQLite file, whichever database it came from."""

import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from flipbench.errors import InputError
from flipbench_backend.local.folder import locked_folder
from flipbench_backend.settings import SQLITE_NAME, Settings
from flipbench_backend.store.copying import copy_rows, count_contents
from flipbench_backend.store.database import Database
from flipbench_backend.store.schema import is_current, migrate


def back_up(settings: Settings, folder: Path) -> dict[str, int]:
    """Gives the numbers of things copied. The file gets its name only once it is whole."""
    url = settings.effective_database_url
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty. Name a new folder for the backup.")
    if url.startswith("sqlite") and not settings.sqlite_file.is_file():
        raise InputError(f"There is no Flipbench data at {settings.sqlite_file}. Give the server's --data-dir.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="unfinished-", dir=folder) as scratch:
        file = Path(scratch) / SQLITE_NAME
        with closing(Database(url)) as source, closing(Database(f"sqlite:///{file}")) as copy:
            if source.is_sqlite:
                _copy_sqlite(settings.sqlite_file, file)
            elif is_current(source):
                migrate(copy)
                copy_rows(source, copy)
            else:
                raise InputError(
                    "The database has no tables of this version. Back it up with the version that runs it."
                )
            with copy.read() as session:
                counts = count_contents(session)
        file.rename(folder / SQLITE_NAME)
    return counts


def restore(settings: Settings, folder: Path) -> dict[str, int]:
    """Fill the empty database of `settings` from a backup, which may be an earlier release's and is not changed."""
    if not (folder / SQLITE_NAME).is_file():
        raise InputError(f"{folder} is not a backup: it has no {SQLITE_NAME}.")
    with ExitStack() as stack:
        source = stack.enter_context(closing(Database(f"sqlite:///{folder / SQLITE_NAME}")))
        if not is_current(source):
            file = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flipbench-"))) / SQLITE_NAME
            _copy_sqlite(folder / SQLITE_NAME, file)
            source = stack.enter_context(closing(Database(f"sqlite:///{file}")))
            migrate(source)
        if settings.database_url is None:
            stack.enter_context(locked_folder(settings))
        target = stack.enter_context(closing(Database(settings.effective_database_url)))
        migrate(target)
        copy_rows(source, target)
        with target.read() as session:
            return count_contents(session)


def _copy_sqlite(source: Path, target: Path) -> None:
    """SQLite's own copy reads one moment and blocks no writer. Out of WAL mode, it opens on a read-only disk."""
    try:
        with closing(sqlite3.connect(source, timeout=60)) as live, closing(sqlite3.connect(target)) as copy:
            live.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.Error as error:
        raise InputError(f"Cannot copy {source}: {error}.") from None
