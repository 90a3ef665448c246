from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import delete, text

from flipbench.errors import InputError
from flipbench_backend.store.database import Database
from flipbench_backend.store.models import Base, Instance, Run, Trace
from flipbench_backend.store.schema import is_current, migrate
from tests.service.rows import add_runs, get, result_after, start


def test_migrations_make_the_tables_of_the_models(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_migrating_again_keeps_the_rows(database):
    [run_id] = add_runs(database)
    migrate(database)
    assert get(database, Run, run_id).status == "queued"


def test_two_servers_may_migrate_at_once(database_url):
    with closing(Database(database_url)) as first, closing(Database(database_url)) as second:
        assert not is_current(first)
        with ThreadPoolExecutor() as pool:
            list(pool.map(migrate, [first, second]))
        assert is_current(first)


def test_a_newer_schema_is_refused(database):
    with database.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer Flipbench"):
        migrate(database)


def test_deleting_cascades_and_frees_no_id(database):
    [first] = add_runs(database)
    start(database, first, result_after(3))
    with database.write() as session:
        session.execute(delete(Instance))
    assert get(database, Trace, first) is None
    assert add_runs(database) == [first + 1]
