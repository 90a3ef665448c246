"""Bringing a database's tables up to this release."""

from sqlalchemy import Connection, inspect, text

from flipbench import __version__
from flipbench.errors import InputError
from flipbench_backend.resources import MIGRATIONS
from flipbench_backend.store.database import Database, plain_errors

_MIGRATION_LOCK = 0x666C6970


def is_current(database: Database) -> bool:
    """Whether the tables are this release's. Raises InputError, having changed nothing, if they are a later one's."""
    with database.read() as session:
        connection = session.connection()
        if not inspect(connection).has_table("alembic_version"):
            return False
        revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
    # Files are named after their revision, which spares an ordinary start the import of Alembic.
    known = sorted(path.name.partition("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))
    if revision is not None and revision not in known:
        raise InputError(
            f"This data was written by a newer Flipbench (schema {revision}; version {__version__} knows up to "
            f"{known[-1]}). It has been left as it is. Upgrade Flipbench to use it."
        )
    return revision == known[-1]


@plain_errors()
def migrate(database: Database) -> None:
    """Create or upgrade the tables in one transaction. Several processes may call this at once."""
    current = is_current(database)
    if database.is_sqlite:
        with database.engine.connect() as connection:
            _pragma(connection, "journal_mode = WAL")
    if current:
        return
    with database.engine.execution_options(writes=True).connect() as connection:
        if database.is_sqlite:
            _pragma(connection, "foreign_keys = OFF")  # Altering a table drops it, which must not cascade.
        with connection.begin():
            if not database.is_sqlite:
                connection.execute(text(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})"))
            _upgrade(connection)
        connection.invalidate()


def _pragma(connection: Connection, setting: str) -> None:
    """Straight to the driver, since these settings cannot change inside a transaction."""
    connection.connection.cursor().execute(f"PRAGMA {setting}")


def _upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
