"""A container's health check: exits with 0 if a worker on this host is online, and otherwise says what is wrong."""

import socket
import sys

from flipbench_backend.settings import load_settings
from flipbench_backend.store.database import Database, DatabaseUnavailable
from flipbench_backend.store.workers import list_workers


def complaint() -> str | None:
    settings, host = load_settings(), socket.gethostname()
    try:
        with Database(settings.effective_database_url).read() as session:
            workers = list_workers(session, settings)
    except DatabaseUnavailable as error:
        return str(error)
    if any(state.online and state.worker.name.startswith(f"{host}:") for state in workers):
        return None
    return f"No worker on {host} is online."


if __name__ == "__main__":
    sys.exit(complaint())
