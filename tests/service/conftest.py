from contextlib import closing

import pytest

from flipbench_backend.queue.run_queue import RunQueue
from tests.service.fixtures import database, database_url, redis_url, settings

__all__ = ["database", "database_url", "redis_url", "settings"]


@pytest.fixture
def run_queue(settings, database):
    quick = settings.model_copy(update={"heartbeat_interval": 0.01, "heartbeat_timeout": 0.05})
    with closing(RunQueue(quick, database)) as run_queue:
        yield run_queue
