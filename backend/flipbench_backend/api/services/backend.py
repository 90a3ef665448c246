"""What one API process holds open."""

from dataclasses import dataclass
from typing import Self

from flipbench_backend.queue.run_queue import RunQueue
from flipbench_backend.settings import Settings
from flipbench_backend.store.database import Database


@dataclass(frozen=True)
class Backend:
    settings: Settings
    database: Database
    queue: RunQueue

    @classmethod
    def open(cls, settings: Settings) -> Self:
        database = Database(settings.effective_database_url)
        return cls(settings, database, RunQueue(settings, database))

    def close(self) -> None:
        self.queue.close()
        self.database.close()
