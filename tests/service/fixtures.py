"""Fixtures to import into a conftest.py."""

from contextlib import closing

import pytest

from flipbench_backend.settings import Settings
from flipbench_backend.store.database import Database
from flipbench_backend.store.schema import migrate
from tests.service.backends import new_database_url, valkey

__all__ = ["database", "database_url", "redis_url", "settings"]


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    return new_database_url(request.param, tmp_path)


@pytest.fixture
def redis_url():
    with valkey() as url:
        yield url


@pytest.fixture
def settings(tmp_path, database_url, redis_url):
    return Settings(data_dir=tmp_path, database_url=database_url, redis_url=redis_url)


@pytest.fixture
def database(database_url):
    """With its tables, and no rows."""
    with closing(Database(database_url)) as database:
        migrate(database)
        yield database
