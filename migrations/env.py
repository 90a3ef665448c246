"""Alembic's entry point. `store.schema.migrate` passes a connection; the `alembic` command uses the settings."""

from typing import Any, Literal

from alembic import context
from sqlalchemy import Connection, TypeDecorator

from flipbench_backend.settings import Settings
from flipbench_backend.store.database import Database
from flipbench_backend.store.models import Base


def render_item(kind: str, item: Any, _: Any) -> str | Literal[False]:
    """Write our column types as the SQL types beneath, so that old migrations never import changing code."""
    return f"sa.{item.impl!r}" if kind == "type" and isinstance(item, TypeDecorator) else False


def run_migrations(connection: Connection) -> None:
    context.configure(connection, target_metadata=Base.metadata, render_as_batch=True, render_item=render_item)
    with context.begin_transaction():
        context.run_migrations()


if "connection" in context.config.attributes:
    run_migrations(context.config.attributes["connection"])
else:
    with Database(Settings().effective_database_url).engine.begin() as own_connection:
        run_migrations(own_connection)
