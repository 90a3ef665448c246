import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import event, text

from flipbench.errors import InputError
from flipbench_backend.store import lifecycle
from flipbench_backend.store.database import Database, DatabaseUnavailable
from flipbench_backend.store.experiments import insert_runs
from flipbench_backend.store.models import Run
from tests.service.rows import add_runs, get, start


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_runs_are_queued_and_claimed_without_the_returning_that_older_sqlite_lacks(database):
    (earlier,) = add_runs(database)
    fields = {"instance_id": get(database, Run, earlier).instance_id, "label": "a", "solver": "puppet"}
    statements = []
    event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    with database.write() as session:
        run_ids = insert_runs(session, experiment_id=None, runs=[fields | {"seed": seed} for seed in (7, 8)])
    attempt = start(database, run_ids[0])
    with database.write() as session:
        assert lifecycle.heartbeat(session, attempt).status == "running"
    assert [get(database, Run, run_id).seed for run_id in run_ids] == [7, 8]
    assert any(statement.startswith("UPDATE") for statement in statements)
    assert not any("RETURNING" in statement for statement in statements)


def test_a_sqlite_that_is_too_old_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 26, 0))
    with pytest.raises(InputError, match=r"3\.32 or later"):
        Database(f"sqlite:///{tmp_path}/old.db")


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
def test_a_read_only_database_counts_as_away_and_is_written_to_once_it_recovers(database, database_url):
    attempt = start(database, *add_runs(database))

    def set_read_only(state):
        with database.write() as session:
            name = session.scalar(text("SELECT current_database()"))
            session.execute(text(f'ALTER DATABASE "{name}" SET default_transaction_read_only = {state}'))

    set_read_only("on")
    with closing(Database(database_url)) as worker:
        with pytest.raises(DatabaseUnavailable, match="read-only"), worker.write() as session:
            lifecycle.heartbeat(session, attempt)
        set_read_only("off")
        with worker.write() as session:
            assert lifecycle.heartbeat(session, attempt) is not None
